package local

import (
	"iter"
	"math/bits"
)

// A set has a bit for each member.
type set []uint64

func setWords(members int) int { return (members + 63) / 64 }

func (s set) has(i int) bool { return s[uint(i)/64]>>(uint(i)%64)&1 == 1 }

func (s set) isEmpty() bool { return s.next(0, 64*len(s)) == 64*len(s) }

func (s set) put(i int, in bool) {
	word, bit := &s[uint(i)/64], uint64(1)<<(uint(i)%64)
	*word &^= bit
	if in {
		*word |= bit
	}
}

func (s set) addAll(other set) {
	for w, word := range other {
		s[w] |= word
	}
}

// emptied returns an empty set with room for so many members, in the memory of s.
func (s set) emptied(members int) set { return append(s[:0], make(set, setWords(members))...) }

// next returns the least member from from to to-1, or else to.
func (s set) next(from, to int) int {
	for ; from < to; from = from | 63 + 1 {
		if word := s[uint(from)/64] >> (uint(from) % 64); word != 0 {
			return min(from+bits.TrailingZeros64(word), to)
		}
	}
	return to
}

// members yields the members, which the caller may take out meanwhile.
func (s set) members() iter.Seq[int] { return s.within(s) }

// within yields the members that another set has too.
func (s set) within(other set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w := range s {
			for word := s[w] & other[w]; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
