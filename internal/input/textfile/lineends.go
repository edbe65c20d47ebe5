package textfile

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/input/scan"
)

// lineEnds turns the line ends of a text into LF. A lone CR is one only until the
// text shows that it uses LF, and is then kept, as progress bars write it. What
// has been read so far decides, so a live stream never waits for the answer.
type lineEnds struct {
	byLF, keptCR bool

	sawCR, sawLF, quoted bool // while learning
	afterCR              bool // which has been turned into LF

	crs, lfs scan.Marks
}

// learn looks for an LF with text after it. Files whose lines end in CR may have
// one at their very end, or within a quoted cell.
func (e *lineEnds) learn(text []byte) {
	for i := 0; i < len(text) && !e.byLF; i++ {
		e.byLF = e.sawLF
		switch text[i] {
		case '"':
			e.quoted = !e.quoted
		case '\r':
			e.sawCR = true
		case '\n':
			e.sawLF = !e.quoted || !e.sawCR
		}
	}
}

// onlyCRLF marks the CRs of text, and reports whether an LF follows each.
func (e *lineEnds) onlyCRLF(text []byte) bool {
	e.crs.Find(text, '\r', '\r', 0)
	e.lfs.Find(text, '\n', '\n', 0)
	var alone uint64
	for i, crs := range e.crs[:len(e.crs)-1] {
		alone |= crs &^ (e.lfs[i]>>1 | e.lfs[i+1]<<63)
	}
	return alone == 0
}

// convert works in place.
func (e *lineEnds) convert(text []byte) []byte {
	if len(text) == 0 {
		return text
	}
	n, rest := 0, text
	if e.afterCR && rest[0] == '\n' {
		rest = rest[1:]
	}
	e.afterCR = !e.byLF && text[len(text)-1] == '\r'
	if len(rest) == len(text) && bytes.IndexByte(text, '\r') < 0 {
		return text
	} else if len(rest) == len(text) && e.onlyCRLF(text) {
		return e.crs.Remove(text)
	}
	for {
		start := bytes.IndexByte(rest, '\r')
		if start < 0 {
			return text[:n+copy(text[n:], rest)]
		}
		end := start + 1
		for end < len(rest) && rest[end] == '\r' {
			end++
		}
		kept := end
		switch {
		case end < len(rest) && rest[end] == '\n': // converting a CRLF twice doubles its CR
			kept = start
		case e.byLF:
			e.keptCR = true
		default:
			for i := start; i < end; i++ {
				rest[i] = '\n'
			}
		}
		n += copy(text[n:], rest[:kept])
		rest = rest[end:]
	}
}
