package format

import (
	"bytes"
	"math"
	"regexp"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A TextLog makes a record of each line that is not blank.
type TextLog struct {
	// Pattern, if not nil, selects the lines, and its named groups are fields.
	Pattern *regexp.Regexp
	// Multiline adds a line that does not match Pattern to the record above.
	Multiline bool
	// Columns names the words of each line.
	Columns []string

	driver driver
}

// Joins reports whether a record may have several lines. Then Cut holds back the
// last record until it sees that no more of it follows.
func (t *TextLog) Joins() bool { return t.Multiline || t.driver != noDriver }

// Lookahead returns how much text Cut may need to find the end of a record.
func (t *TextLog) Lookahead(maxRecord int) int {
	if t.Joins() && maxRecord < math.MaxInt/4 {
		return 2*maxRecord + 1
	}
	return maxRecord
}

// Cut implements Format.
func (t *TextLog) Cut(text []byte, seen int, line int64, end bool) (n int, _ *observe.Problem) {
	whole, _ := byLine{}.Cut(text, seen, line, end)
	switch {
	case end:
		return len(text), nil
	case !t.Joins():
		return whole, nil
	case t.driver == noDriver:
		for whole > seen {
			start := bytes.LastIndexByte(text[:whole-1], '\n') + 1
			if last := text[start : whole-1]; !isBlank(last) && t.Pattern.Match(last) {
				return start, nil
			}
			whole = start
		}
		return 0, nil
	}
	before := 0
	for l := range t.driver.lines(text[:whole], line) {
		if !t.Multiline {
			n = max(n, l.after)
		} else if before > 0 && !l.unfinished && t.Pattern.Match(l.text) {
			n = before
		}
		before = l.after
	}
	return n, nil
}

// NewParser implements Format.
func (t *TextLog) NewParser(sink *observe.Sink) Parser {
	p := newLineParser(t, sink)
	if t.Joins() {
		return func(chunk []byte, first int64) { t.join(p, chunk, first) }
	}
	return func(chunk []byte, first int64) {
		for text, line := range lines(chunk, first) {
			if match, ok := p.match(text); !ok {
				p.unmatched(text, line)
			} else if p.record(text, len(text), match, line); sink.Failed() {
				return
			}
		}
	}
}

// join parses a chunk whose records may have several lines.
func (t *TextLog) join(p *lineParser, chunk []byte, first int64) {
	var open struct {
		text  []byte
		first int // the length of its first line
		match []int
		line  int64
	}
	finish := func() {
		if len(open.text) > 0 {
			p.record(open.text, open.first, open.match, open.line)
		}
	}
	limit := p.sink.Plan().MaxRecord
	for l := range t.driver.lines(chunk, first) {
		if l.unfinished {
			p.sink.Count(warning.Malformed, "split line%s read without a last piece", l.number, l.text)
		}
		switch match, ok := p.match(l.text); {
		case ok && !t.Multiline && len(l.text) <= limit:
			p.record(l.text, len(l.text), match, l.number)
		case ok:
			finish()
			open.text, open.first, open.match, open.line = append(open.text[:0], l.text...), len(l.text), match, l.number
		case len(open.text) > 0:
			open.text = append(append(open.text, '\n'), l.text...)
		default:
			p.unmatched(l.text, l.number)
		}
		if len(open.text) > limit {
			p.sink.Fail(observe.TooLong(open.line, open.text, limit))
		}
		if p.sink.Failed() {
			return
		}
	}
	finish()
}
