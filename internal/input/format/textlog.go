package format

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// openLog opens a text log. That may prove to be JSON which is not laid out in lines, or a
// table whose columns the user has named.
func openLog(s *Start) (*Opened, error) {
	if s.Records != "" {
		return openJSON(s)
	}
	if len(s.Columns) > 0 && len(s.Pattern) == 0 {
		if s.awaitsLine() {
			return nil, ErrMore
		}
		if t, rowsAt := newHeadlessTable(s); t != nil {
			return t.opened(s, rowsAt)
		}
	}
	byLines := len(s.Pattern)+len(s.Columns) > 0 || s.Hints.isField(record.LineField) || s.Hints.NoFields
	if !byLines && (jsonStart().Match(s.glance()) || string(s.firstLine()) == "[") {
		opened, err := openJSON(s)
		if err != nil {
			return nil, err
		}
		if _, isLines := opened.Reader.(jsonLines); !isLines {
			return opened, nil
		}
	}
	if s.awaitsLine() {
		return nil, ErrMore
	}
	t := &textLog{options: s.Options, driver: findDriver(s.Text)}
	return &Opened{Reader: t, Format: s.Format, KeepsCR: true, Joins: t.joins()}, nil
}

// HidesFields reports whether Hints.LineFieldsOnly makes a difference to the start of a text log.
func HidesFields(opened *Opened, s *Start) bool {
	if _, isLog := opened.Reader.(*textLog); !isLog || !s.Hints.LineFieldsOnly {
		return false
	}
	for text, line := range lines(s.Text, 1) {
		if line > proseLines {
			break
		}
		if isStructured(bytes.TrimSpace(text), &Hints{}) || startsTable().Match(text) {
			return true
		}
	}
	return false
}

// A textLog makes a record of each line that is not blank.
type textLog struct {
	options *Options
	driver  driver
}

// joins reports whether a record may have several lines.
func (t *textLog) joins() bool { return t.options.Multiline || t.driver != noDriver }

func (t *textLog) startsRecord(line []byte) bool {
	return slices.ContainsFunc(t.options.patterns, func(p *regexp.Regexp) bool { return p.Match(line) })
}

// Cut implements Reader.
func (t *textLog) Cut(text []byte, seen int, line int64, end bool) (n int, _ *record.Problem) {
	whole, _ := byLine{}.Cut(text, seen, line, end)
	switch {
	case end:
		return len(text), nil
	case !t.joins():
		return whole, nil
	case t.driver == noDriver:
		for whole > seen {
			start := bytes.LastIndexByte(text[:whole-1], '\n') + 1
			if last := text[start : whole-1]; !isBlank(last) && t.startsRecord(last) {
				return start, nil
			}
			whole = start
		}
		return 0, nil
	}
	before := 0
	for l := range t.driver.lines(text[:whole], line) {
		if !t.options.Multiline {
			n = max(n, l.after)
		} else if before > 0 && !l.unfinished && t.startsRecord(l.text) {
			n = before
		}
		before = l.after
	}
	return n, nil
}

// NewParser implements Reader.
func (t *textLog) NewParser(consumer record.Consumer) Parser {
	p := newLineParser(newOutput(consumer, t.options), t.driver)
	return func(chunk Chunk) {
		p.table.said = &chunk.State.directives
		if t.joins() {
			t.parseJoined(p, chunk)
			return
		}
		for text, line := range lines(chunk.Text, chunk.Line) {
			if m, ok := p.groups.match(text); ok {
				p.read(&logEntry{text, len(text), m, line})
			} else {
				p.unmatched(text, line)
			}
			if consumer.Failed() {
				return
			}
		}
	}
}

var unfinishedLine = warning.Malformed.Cause("split line", "read without a last piece")

// parseJoined parses a chunk whose records may have several lines.
func (t *textLog) parseJoined(p *lineParser, chunk Chunk) {
	var open logEntry
	finish := func() {
		if len(open.text) > 0 {
			p.read(&open)
		}
	}
	limit := t.options.RecordLimit()
	for l := range t.driver.lines(chunk.Text, chunk.Line) {
		if l.unfinished {
			p.consumer.Count(unfinishedLine, l.number, l.text)
		}
		switch m, ok := p.groups.match(l.text); {
		case ok && !t.options.Multiline && len(l.text) <= limit:
			p.read(&logEntry{l.text, len(l.text), m, l.number})
		case ok:
			finish()
			open = logEntry{append(open.text[:0], l.text...), len(l.text), m, l.number}
		case len(open.text) > 0:
			open.text = append(append(open.text, '\n'), l.text...)
		default:
			p.unmatched(l.text, l.number)
		}
		if len(open.text) > limit {
			p.fail(record.TooLong(open.line, open.text, limit))
		}
		if p.consumer.Failed() {
			return
		}
	}
	finish()
}
