package discover

import (
	"cmp"
	"iter"
	"slices"
)

// An eventLog has the events of each case side by side. An event is known by its place there.
type eventLog struct {
	sources []*source
	cases   []logCase
	// These are by place. Times is empty if the log has none, and kindAt is nil for an event of no searched kind.
	caseOf []int32
	times  []int64
	kindAt []*Kind
	fields []*field

	kinds     []*Kind
	moreKinds int
	// exclusive says that no event is of two kinds.
	exclusive bool
	families  []*family
	// isCut says that logs start and stop in the middle of cases, and mayBeCut that only luck may have spared this one.
	isCut, mayBeCut bool
}

// A source is a file, or several that are merged.
type source struct {
	name   string
	events int
	// first is its earliest time, and last the time that passes for all its cases if they are left open.
	first, last int64
	// disorder is the most that an event is earlier than one before it.
	highest, disorder int64
}

// see takes the time of the latest event to be counted.
func (s *source) see(time int64) {
	if s.events == 1 {
		s.first, s.highest = time, time
	}
	s.first, s.highest = min(s.first, time), max(s.highest, time)
	s.disorder = max(s.disorder, s.highest-time)
}

func (s *source) span() int64 { return s.last - s.first }

// A logCase has the places in [from, to).
type logCase struct {
	id                        string
	source                    *source
	from, to                  int32
	firstArrival, lastArrival int32
	// atEdge says that it lies so near an end of the log that it may have been cut short.
	atEdge bool
}

// A field has a hash of each event's value, by place.
type field struct {
	name          string
	values        []uint64
	mayNamePeople bool
}

const missing = uint64(0)

// A Kind is the events of one name.
type Kind struct {
	Name string
	// Cases counts those that have it, RepeatedIn those that have it again, and LastIn those that end with it.
	Cases, RepeatedIn, LastIn int

	places []int32
	family *family
	// position is the mean number of events before the first in a case.
	position float64
	// order is its place among the kinds, as a case has them.
	order int
	// together counts, for each kind that has any, the cases that have both.
	together map[*Kind]int
	// forerunners has those that nearly always come before it, in such a case.
	forerunners []*Kind
	// variety is the number of kinds that come just before it, or just after it if those are fewer.
	// It is high for a line that may be written at any point.
	variety int
	// wholeCases counts its cases that are at no edge.
	wholeCases int
}

func (k *Kind) repeats() bool { return len(k.places) > k.Cases }

// Excludes reports whether two kinds belong to the same sort of case, and yet no case has both.
func (k *Kind) Excludes(other *Kind) bool { return k.family == other.family && k.together[other] == 0 }

// byCase yields each case that has some of the places, with those.
func (l *eventLog) byCase(places []int32) iter.Seq2[*logCase, []int32] {
	return func(yield func(*logCase, []int32) bool) {
		for len(places) > 0 {
			c := &l.cases[l.caseOf[places[0]]]
			n := 1
			for n < len(places) && places[n] < c.to {
				n++
			}
			if !yield(c, places[:n]) {
				return
			}
			places = places[n:]
		}
	}
}

// placesOf returns the places of the events of any of the kinds.
func placesOf(kinds []*Kind) []int32 {
	switch len(kinds) {
	case 0:
		return nil
	case 1:
		return kinds[0].places
	}
	a, b := placesOf(kinds[:len(kinds)/2]), placesOf(kinds[len(kinds)/2:])
	places := make([]int32, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if a[0] > b[0] {
			a, b = b, a
		}
		places, a = append(places, a[0]), a[1:]
	}
	return slices.Compact(append(append(places, a...), b...))
}

// index works out what is known of each kind, and orders the kinds as a case has them.
func (l *eventLog) index() {
	l.kindAt = make([]*Kind, len(l.caseOf))
	firsts := make([][]firstEvent, len(l.cases))
	for i, k := range l.kinds {
		for c, places := range l.byCase(k.places) {
			k.Cases++
			if len(places) > 1 {
				k.RepeatedIn++
			}
			if places[len(places)-1] == c.to-1 {
				k.LastIn++
			}
			k.position += float64(places[0] - c.from)
			firsts[l.caseOf[c.from]] = append(firsts[l.caseOf[c.from]], firstEvent{int32(i), places[0]})
		}
		k.position /= float64(k.Cases)
		for _, place := range k.places {
			l.kindAt[place] = k
		}
	}
	for _, k := range l.kinds {
		l.findPartners(k, firsts)
		k.variety = l.varietyAround(k)
	}
	l.findFamilies()
	l.orderKinds()
}

// A firstEvent is the first of a kind in a case.
type firstEvent struct{ kind, place int32 }

func (l *eventLog) findPartners(k *Kind, firsts [][]firstEvent) {
	var shared, earlier [mostKinds]int
	for c, places := range l.byCase(k.places) {
		for _, other := range firsts[l.caseOf[c.from]] {
			shared[other.kind]++
			if other.place < places[0] {
				earlier[other.kind]++
			}
		}
	}
	k.together = map[*Kind]int{}
	for i, other := range l.kinds {
		if shared[i] > 0 && other != k {
			k.together[other] = shared[i]
		}
		if 10*earlier[i] > 9*shared[i] {
			k.forerunners = append(k.forerunners, other)
		}
	}
}

// orderKinds goes by position, but puts a kind after its forerunners, which may be rare and of long cases.
func (l *eventLog) orderKinds() {
	waiting := slices.Clone(l.kinds)
	slices.SortStableFunc(waiting, func(a, b *Kind) int {
		return cmp.Or(cmp.Compare(a.family.rank, b.family.rank), cmp.Compare(a.position, b.position))
	})
	placed := map[*Kind]bool{}
	isReady := func(k *Kind) bool { return all(k.forerunners, func(f *Kind) bool { return placed[f] }) }
	for order := range l.kinds {
		next := max(0, slices.IndexFunc(waiting, isReady))
		k := waiting[next]
		l.kinds[order], k.order, placed[k] = k, order, true
		waiting = slices.Delete(waiting, next, next+1)
	}
}

func (l *eventLog) varietyAround(k *Kind) int {
	before, after := map[*Kind]bool{}, map[*Kind]bool{}
	for c, places := range l.byCase(k.places) {
		for _, place := range places {
			if place > c.from {
				before[l.kindAt[place-1]] = true
			}
			if place+1 < c.to {
				after[l.kindAt[place+1]] = true
			}
		}
	}
	return max(1, min(len(before), len(after)))
}
