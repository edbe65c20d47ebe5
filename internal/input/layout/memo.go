package layout

import (
	"encoding/binary"
	"slices"
)

// A Memo spares a line the search for its parts if an earlier line has started alike: with the
// same bytes, but for the values of its digits, as far as that line's reader had to look. It is
// a trie over words of eight bytes, in one table. The zero Memo is ready for one goroutine.
type Memo struct {
	steps    *[1 << memoBits]step
	taken    int
	stencils []stencil
}

// A step leads from a node, by a word, to the node that has the step's place in the table plus 1.
type step struct {
	word uint64
	from int32
	// stencil counts from 1 where a line's start ends here, and is -1 where it goes on. It is 0 in a free place.
	stencil int32
}

// A stencil says where the parts of a line lie. The last is the message, which goes to the end.
type stencil struct {
	layout *Layout
	parts  []stencilPart
}

type stencilPart struct {
	field      Field
	start, end int
}

const (
	memoBits = 14
	// longestStart bounds the steps for one line.
	longestStart = 256
)

// blurred returns the first word of text with '0' for each digit.
func blurred(text []byte) uint64 {
	word := binary.LittleEndian.Uint64(text)
	x := word ^ lowBits*'0'
	digits := ^((x&^highBits + lowBits*(0x80-10)) | x) & highBits
	return word &^ (digits >> 7 * 0x0f)
}

// find returns the place of a step, or the free place where it belongs.
func find(steps *[1 << memoBits]step, from int32, word uint64) uint64 {
	at := (word + uint64(from)) * 0x9e3779b97f4a7c15 >> (64 - memoBits)
	for (steps[at].word != word || steps[at].from != from) && steps[at].stencil != 0 {
		at = (at + 1) % (1 << memoBits)
	}
	return at
}

// Recall fills a line as the one that it starts like was filled, and reports whether there is one.
func (m *Memo) Recall(l *Line, text []byte) bool {
	if m.steps == nil {
		return false
	}
	found := walk(m.steps, text)
	if found > 0 {
		m.stencils[found-1].fill(l, text)
	}
	return found > 0
}

// walk returns the stencil of the last step that text takes.
func walk(steps *[1 << memoBits]step, text []byte) (stencil int32) {
	for i, from := 0, int32(0); i+8 <= len(text); i += 8 {
		at := find(steps, from, blurred(text[i:i+8:i+8]))
		stencil, from = steps[at].stencil, int32(at+1)
		if stencil >= 0 {
			break
		}
	}
	return stencil
}

func (s *stencil) fill(l *Line, text []byte) {
	l.Clear()
	l.Layout, l.Parts = s.layout, slices.Grow(l.Parts, len(s.parts))[:len(s.parts)]
	for i, part := range s.parts {
		l.Parts[i].Field, l.Parts[i].Text = part.field, text[part.start:part.end]
	}
	last := len(s.parts) - 1
	l.Payload = text[s.parts[last].start:]
	l.Parts[last].Text = l.Payload
}

// Learn takes a line that has just been read, from text or from an end of text. It passes over
// one whose reader has not said how far it looked, or has spelt a part in its own way.
func (m *Memo) Learn(l *Line, text []byte) {
	message := len(text) - len(l.Payload)
	words := (message + l.lookedAhead + 7) / 8
	if l.lookedAhead == 0 || len(l.room) > 0 || 8*words > min(len(text), longestStart) || m.taken+words > 1<<memoBits/2 {
		return
	}
	if m.steps == nil {
		m.steps = new([1 << memoBits]step)
	}
	s := stencil{layout: l.Layout}
	for _, part := range l.Parts {
		start := cap(text) - cap(part.Text)
		s.parts = append(s.parts, stencilPart{part.Field, start, min(start+len(part.Text), message)})
	}
	from := int32(0)
	for i := range words {
		word := blurred(text[8*i:])
		at := find(m.steps, from, word)
		if m.steps[at].stencil == 0 {
			m.steps[at], m.taken = step{word, from, -1}, m.taken+1
		}
		from = int32(at + 1)
	}
	m.stencils = append(m.stencils, s)
	m.steps[from-1].stencil = int32(len(m.stencils))
}
