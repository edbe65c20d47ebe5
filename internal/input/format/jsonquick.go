package format

import (
	"encoding/binary"
	"math/bits"
)

// quickMembers reads members that come as they last did, and whose values are
// Booleans, short whole numbers or strings without escapes. It returns where it
// stopped, with no guess if that is after the object. It makes no calls, so its state
// stays in registers.
func (p *jsonParser) quickMembers(text []byte, i int, expected *guess) (int, *guess) {
	for m := expected[0]; m != nil && i+len(window{}) <= len(text); m = expected[0] {
		w, size := (*window)(text[i:i+len(window{}):i+len(window{})]), uint(len(m.spelling))
		if size > longestQuick || !w.starts(m) || size > 16 && !w.goesOn(m) {
			break
		}
		start, word := i+int(size), binary.LittleEndian.Uint64(w[size:])
		end := start + 1
		if byte(word) == '"' {
			stops := p.stops.Near(end)
			for ; stops == 0 && end+64 < len(text); stops = p.stops.Near(end) {
				end += 64
			}
			end += bits.TrailingZeros64(stops)
			if end >= len(text) || text[end] != '"' {
				break
			}
			end++
		} else if isTrue := word >> 4 & 1; word&booleans[isTrue].mask == booleans[isTrue].word {
			end = start + len("false") - int(isTrue) // which it is cannot be predicted
		} else {
			digits := uint(bits.TrailingZeros64(nonDigits(word))) / 8
			after := byte(word >> (8 * digits & 63))
			if digits == 0 || after != ',' && after != '}' || byte(word) == '0' && digits > 1 {
				break
			}
			end = start + int(digits)
		}
		if n := len(p.hits); m.column >= 0 {
			if n == cap(p.hits) {
				break
			}
			p.hits = p.hits[:n+1]
			p.hits[n] = hit{m.column, start, end}
		}
		i, expected = end, &m.next
		if uint(i) < uint(len(text)) && text[i] == '}' {
			return i + 1, nil
		}
	}
	return i, expected
}

// A window is as much as quickMembers looks at with one bounds check: the spelling of
// a member, and a word of its value.
type window [longestQuick + 1 + 8]byte

const longestQuick = 31

// starts compares the first 16 bytes of a spelling, and goesOn the next. Apart, each can be inlined.
func (w *window) starts(m *member) bool {
	le := binary.LittleEndian
	return (le.Uint64(w[:])^m.words[0])&m.masks[0]|(le.Uint64(w[8:])^m.words[1])&m.masks[1] == 0
}

func (w *window) goesOn(m *member) bool {
	le := binary.LittleEndian
	return (le.Uint64(w[16:])^m.words[2])&m.masks[2]|(le.Uint64(w[24:])^m.words[3])&m.masks[3] == 0
}

var booleans = [2]struct{ word, mask uint64 }{
	{0x65736c6166, 1<<40 - 1}, // false
	{0x65757274, 1<<32 - 1},   // true
}
