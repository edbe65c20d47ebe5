package expr

// Bits has one bit for each observation, set if that holds.
type Bits []uint64

// Set sets a bit.
func (b Bits) Set(bit int) { b[bit>>6] |= 1 << (bit & 63) }

func (b Bits) unset(bit int) { b[bit>>6] &^= 1 << (bit & 63) }

// Has reports whether a bit is set.
func (b Bits) Has(bit int) bool { return b[bit>>6]>>(bit&63)&1 != 0 }

// Add sets the bits that other has. other must not be longer than b.
func (b Bits) Add(other Bits) {
	for i, word := range other {
		b[i] |= word
	}
}

// Clear unsets all bits. b must have at least one word, and it is quickest if that is all.
func (b Bits) Clear() {
	b[0] = 0
	if len(b) > 1 {
		clear(b)
	}
}

// Meets reports whether b and other have a bit in common. other must not be shorter than b.
func (b Bits) Meets(other Bits) bool {
	for i, word := range b {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}
