package expr

// A Set is all the tests on one field. It is immutable, and so safe to share.
type Set struct {
	Tests []*Test
	// OfItems has those of the tests that are for each item of a list. Mark leaves them out.
	OfItems []*Test

	// ReadsNumber and ReadsTime say that some test can use that form of a value.
	ReadsNumber, ReadsTime bool
	// ReadsItemNumbers says that a test of OfItems has a number.
	ReadsItemNumbers bool
	// HeedsPadding says that a text may get another result if it is Exact, even without padding of its own.
	HeedsPadding bool
	// These say that some test has no meaning without that form.
	NeedsNumber, NeedsTime, NeedsAddress bool

	// Mark evaluates the scanned tests one by one. The others are in the index or in the search.
	scanned []*Test
	index   *equalityIndex
	search  *search
}

// NewSet gathers tests.
func NewSet(tests []*Test) *Set {
	s := &Set{Tests: tests}
	var equalities, searched []*Test
	for _, t := range tests {
		s.ReadsNumber = s.ReadsNumber || t.HasNumbers() && !t.OfItems
		s.ReadsItemNumbers = s.ReadsItemNumbers || t.HasNumbers() && t.OfItems
		s.HeedsPadding = s.HeedsPadding || t.heedsPadding
		s.ReadsTime = s.ReadsTime || t.HasTimes()
		s.NeedsNumber = s.NeedsNumber || t.needsNumber
		s.NeedsTime = s.NeedsTime || t.needsTime
		s.NeedsAddress = s.NeedsAddress || t.needsAddress
		switch {
		case t.OfItems:
			s.OfItems = append(s.OfItems, t)
		case t.Relation == equal && t.matches == nil && t.index == nil && len(t.booleans)+len(t.times) == 0:
			equalities = append(equalities, t)
		case t.needles != nil:
			searched = append(searched, t)
		default:
			s.scanned = append(s.scanned, t)
		}
	}
	if len(equalities) > mostScanned {
		s.index = newEqualityIndex(equalities...)
	} else {
		s.scanned = append(s.scanned, equalities...)
	}
	if worthSearching(searched) {
		s.search = newSearch(searched)
	} else {
		s.scanned = append(s.scanned, searched...)
	}
	return s
}

// Mark sets the bit of each test that holds of a value as a whole.
func (s *Set) Mark(v *Value, bits Bits) {
	for _, t := range s.scanned {
		if t.Holds(v) {
			bits.Set(t.Bit)
		}
	}
	if s.search != nil {
		s.search.mark(v, bits)
	}
	if s.index != nil {
		var room [8]int
		for _, bit := range s.index.appendBits(room[:0], v) {
			bits.Set(bit)
		}
	}
}

// MarkItem sets the bit of each test of OfItems that holds of one item.
func (s *Set) MarkItem(item *Value, bits Bits) {
	for _, t := range s.OfItems {
		if t.Holds(item) {
			bits.Set(t.Bit)
		}
	}
}

// TellsApart reports whether some test holds of only one of two values.
func (s *Set) TellsApart(a, b *Value) bool {
	for _, t := range s.Tests {
		if t.Holds(a) != t.Holds(b) {
			return true
		}
	}
	return false
}
