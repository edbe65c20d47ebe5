package format

import (
	"bytes"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/needle"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/layout"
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
	byLines := len(s.Pattern)+len(s.Columns)+len(s.Layout) > 0 || s.Hints.isField(record.LineField) || s.Hints.NoFields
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
	t := &textLog{dissector: dissector{options: s.Options, driver: findDriver(s.Text)}}
	var err error
	t.layouts, err = chooseLayouts(s, t.driver)
	if err != nil {
		return nil, err
	}
	opened := &Opened{Reader: t, Format: s.Format, KeepsCR: true, Joins: t.patience()}
	if t.layouts.found != nil {
		opened.Layout = t.layouts.found.Name
	}
	return opened, nil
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

// A textLog makes a record of each line that is not blank, or of several that belong together.
type textLog struct {
	// The dissector and the view are for Cut.
	dissector
	view lineView
}

// patience returns [Opened].Joins. A logger writes a stack trace together with its message,
// but nothing is known of the lines that a pattern joins.
func (t *textLog) patience() time.Duration {
	switch {
	case t.options.Multiline || t.driver != noDriver:
		return time.Second
	case t.joinsTraces():
		return 200 * time.Millisecond
	}
	return 0
}

// joinsTraces reports whether the layouts say which lines belong together.
func (t *textLog) joinsTraces() bool {
	return len(t.options.patterns) == 0 && !t.layouts.aside && slices.ContainsFunc(t.layouts.set, (*layout.Layout).MayGoOn)
}

// look reports whether a line is sure to start a record, and whether a later line may then belong to it.
func (t *textLog) look(line []byte) (starts, mayGoOn bool) {
	switch {
	case isBlank(line):
		return false, false
	case t.options.Multiline:
		starts = slices.ContainsFunc(t.options.patterns, func(p needle.Regexp) bool { return p.Match(line) })
		return starts, starts
	case t.joinsTraces():
		t.dissect(&t.view, line)
		return t.view.startsRecord(), t.view.mayGoOn()
	}
	return true, false
}

// Cut implements Reader.
func (t *textLog) Cut(text []byte, seen int, line int64, end bool) (int, *record.Problem) {
	whole, _ := byLine{}.Cut(text, seen, line, end)
	switch {
	case end:
		return len(text), nil
	case t.driver != noDriver:
		return t.cutPieces(text[:whole], line), nil
	}
	for lineEnd := whole; lineEnd > seen; {
		start := bytes.LastIndexByte(text[:lineEnd-1], '\n') + 1
		if starts, mayGoOn := t.look(text[start : lineEnd-1]); mayGoOn {
			return start, nil
		} else if starts {
			return whole, nil
		}
		lineEnd = start
	}
	if whole > 0 {
		if _, held := t.look(firstLine(text)); held {
			return 0, nil
		}
	}
	return whole, nil
}

func (t *textLog) cutPieces(text []byte, line int64) (n int) {
	before, held := 0, false
	for l := range t.driver.lines(text, line) {
		if starts, mayGoOn := t.look(l.text); starts && !l.unfinished {
			n, held = max(n, before), mayGoOn
		}
		if !held {
			n = max(n, l.after)
		}
		before = l.after
	}
	return n
}

// NewParser implements Reader.
func (t *textLog) NewParser(consumer record.Consumer) Parser {
	p := newLineParser(newOutput(consumer, t.options), dissector{options: t.options, driver: t.driver, layouts: t.layouts})
	j := &joiner{lineParser: p, next: new(logEntry), open: new(logEntry), joinsTraces: t.joinsTraces(), limit: t.options.RecordLimit()}
	rows := &layoutRows{lineParser: p}
	return func(chunk Chunk) {
		p.table.said, j.holds = &chunk.State.directives, false
		if p.decodes && rows.isOfUse(chunk.Text) {
			j.addWithRows(rows, chunk.Text, chunk.Line)
		} else {
			j.addLines(chunk.Text, chunk.Line)
		}
		if !consumer.Failed() {
			j.finish()
		}
	}
}

var unfinishedLine = warning.Malformed.Cause("split line", "read without a last piece")

// A joiner holds a record back while the next line may belong to it.
type joiner struct {
	*lineParser
	joinsTraces bool
	limit       int

	// open is the record that is held back, if holds is set.
	open, next *logEntry
	holds      bool
}

func (j *joiner) addLines(text []byte, line int64) {
	for l := range j.dissector.driver.lines(text, line) {
		if l.unfinished {
			j.consumer.Count(unfinishedLine, l.number, l.text)
		}
		j.add(l.text, l.number)
		if j.consumer.Failed() {
			return
		}
	}
}

// addWithRows is addLines, but offers the lines to the fast path first.
func (j *joiner) addWithRows(rows *layoutRows, text []byte, line int64) {
	finish := j.finish
	for start, plain := 0, 0; start < len(text) && !j.consumer.Failed(); {
		if plain == 0 && !j.table.active() {
			start, line, plain = rows.read(text, start, line, finish)
			continue
		}
		next := firstLine(text[start:])
		if !isBlank(next) {
			j.add(next, line)
		}
		start, line, plain = start+len(next)+1, line+1, max(0, plain-1)
	}
}

// add takes a line, whose text must last as long as its chunk.
func (j *joiner) add(text []byte, line int64) {
	matches := j.begin(j.next, text, line)
	switch {
	case !matches && !j.holds:
		j.unmatched(text, line)
	case !matches:
		j.open.extend(text)
	case j.holds && j.joinsTraces && j.open.goesOnWith(&j.next.lineView):
		j.open.extend(text)
		j.open.more = append(append(j.open.more, '\n'), j.next.written...)
	default:
		j.finish()
		j.open, j.next, j.holds = j.next, j.open, true
	}
	switch {
	case !j.holds:
	case len(j.open.text) > j.limit:
		j.fail(record.TooLong(j.open.number, j.open.text, j.limit))
	case j.options.Multiline, j.joinsTraces && j.open.mayGoOn():
	default:
		j.finish()
	}
}

func (j *joiner) finish() {
	if j.holds {
		j.holds = false
		j.read(j.open)
	}
}
