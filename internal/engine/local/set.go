package local

import (
	"iter"
	"math/bits"
)

// A set has a bit for each member.
type set []uint64

func setWords(members int) int { return (members + 63) / 64 }

func (s set) has(i int) bool { return s[uint(i)/64]>>(uint(i)%64)&1 == 1 }

func (s set) put(i int, in bool) {
	word, bit := &s[uint(i)/64], uint64(1)<<(uint(i)%64)
	*word &^= bit
	if in {
		*word |= bit
	}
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
