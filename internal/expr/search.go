package expr

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/needle"
)

// A search evaluates many tests of one text in a single pass. It runs a test's own
// matcher only where one of the test's needles is found, and that does not decide it.
type search struct {
	scanner *needle.Scanner
	tests   []*Test
	// opposites has the bits of the tests that hold where there is no match, by word.
	opposites []wordOfBits
}

type wordOfBits struct {
	word int
	bits uint64
}

// fewSearches is how many plain literals are as quick to look for one by one.
const fewSearches = 3

// worthSearching reports whether a search is faster than the matchers of some tests.
func worthSearching(tests []*Test) bool {
	literals := 0
	for _, t := range tests {
		if slices.ContainsFunc(t.needles, func(n needle.Needle) bool { return !n.Decides || n.AnyCase }) {
			return true
		}
		literals += len(t.needles)
	}
	return literals > fewSearches
}

func newSearch(tests []*Test) *search {
	s := &search{tests: tests}
	var needles [][]needle.Needle
	for _, t := range tests {
		needles = append(needles, t.needles)
		if t.Relation == equal {
			continue
		}
		if last := len(s.opposites) - 1; last < 0 || s.opposites[last].word != t.Bit/64 {
			s.opposites = append(s.opposites, wordOfBits{word: t.Bit / 64})
		}
		s.opposites[len(s.opposites)-1].bits |= 1 << (t.Bit % 64)
	}
	s.scanner = needle.NewScanner(needles)
	return s
}

// mark sets the bit of each test that holds. Until its end, a test's bit says that the text may match.
func (s *search) mark(v *Value, bits Bits) {
	for _, o := range s.opposites {
		bits[o.word] &^= o.bits
	}
	doubtful := make([]*Test, 0, 16)
	for i, sure := range s.scanner.Scan(v.Text) {
		t := s.tests[i]
		if !sure && !bits.Has(t.Bit) {
			doubtful = append(doubtful, t)
		}
		bits.Set(t.Bit)
	}
	for _, t := range doubtful {
		if !t.matches(v) {
			bits.unset(t.Bit)
		}
	}
	for _, o := range s.opposites {
		bits[o.word] ^= o.bits
	}
}
