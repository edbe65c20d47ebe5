package format

import (
	"bytes"
	"math/bits"

	"github.com/rulerunner/rulerunner/internal/input/scan"
)

// tableMarks has where the fields and the lines of some rows end.
type tableMarks struct {
	fieldEnds, lineEnds, quotes scan.Marks
	// These say that there are quotes, and that one may be doubled.
	quoted, doubled bool
}

// find marks text, which starts a row. The marks are right up to the place that it
// returns: that of the first quote which is neither at an end of its field nor doubled,
// or of a line end within quotes.
func (m *tableMarks) find(text []byte, separator byte) int {
	m.fieldEnds.Find(text, separator, '\n', 0)
	m.lineEnds.Find(text, '\n', '\n', 0)
	m.quoted, m.doubled = bytes.IndexByte(text, '"') >= 0, false
	if !m.quoted {
		return len(text)
	}
	m.quotes.Find(text, '"', '"', 0)
	var inside, closing uint64 // of the word before
	edges := uint64(1 << 63)
	for i, quotes := range m.quotes {
		afterEdge, afterClosing := edges>>63, closing>>63
		inside = parities(quotes ^ inside>>63)
		edges, closing = m.fieldEnds[i]|quotes, quotes&^inside
		afterEdge, afterClosing = edges<<1|afterEdge, closing<<1|afterClosing
		m.fieldEnds[i] &^= inside
		if quotes&afterClosing != 0 {
			m.doubled = true
		}
		if wrong := quotes&inside&^afterEdge | afterClosing&^edges | inside&m.lineEnds[i]; wrong != 0 {
			return 64*i + bits.TrailingZeros64(wrong)
		}
	}
	return len(text)
}

// parities sets each bit to the parity of the bits up to it.
func parities(word uint64) uint64 {
	word ^= word << 1
	word ^= word << 2
	word ^= word << 4
	word ^= word << 8
	word ^= word << 16
	return word ^ word<<32
}
