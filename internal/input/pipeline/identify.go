package pipeline

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// identify reads as much as it takes to know the format, which is nil for XES.
func (s *splitter) identify() (format.Format, error) {
	for seen := 0; ; s.read() {
		// Past the first few bytes, only the end of a line can tell more.
		if text := s.chunk.text; seen > format.Glance && s.err == nil && !s.full() && bytes.IndexByte(text[seen:], '\n') < 0 {
			seen = len(text)
			continue
		}
		if n := format.Undecided(s.name, s.chunk.text); n > 0 && !s.send(n, format.EmptyCells, s.work) {
			return nil, errClosed
		}
		text := s.chunk.text
		all := s.err != nil || s.full()
		seen = len(text)
		if len(text) == 0 && all {
			return nil, s.stopped()
		}
		if len(text) == 0 {
			continue
		}
		if s.name == "" {
			s.name = s.guess(all)
			if s.name == "" {
				continue
			}
			s.note(0, "", fmt.Sprintf("reading it as %s; --format overrides this guess", s.name))
		}
		if err := s.checkOptions(); err != nil || s.name == format.XES {
			return nil, err
		}
		if f, err := s.find(all); f != nil || err != nil {
			return f, err
		}
	}
}

func (s *splitter) guess(all bool) format.Name {
	switch {
	case s.config.Records != "":
		return format.JSON
	case len(s.config.Columns) == 0:
		return format.Guess(s.chunk.text, all, s.config.Plan)
	case wholeLines(s.chunk.text) == 0 && !all:
		return ""
	}
	if table, _ := format.NewTable("", s.config.Columns, s.chunk.text); table == nil {
		return format.Log
	}
	return format.CSV
}

// checkOptions refuses those that the format has no use for.
func (s *splitter) checkOptions() error {
	c, isLog := &s.config, s.name == format.Log
	switch {
	case c.Records != "" && (len(c.Columns) > 0 || c.Pattern != nil):
		return errors.New("--records is for JSON, and --columns and --pattern are for lines; leave one of them out")
	case c.Records != "" && !isLog && s.name != format.JSON && s.name != format.JSONL:
		return fmt.Errorf("--records is for JSON, and this is read as %s; give --format json, or leave it out", s.name)
	case len(c.Columns) > 0 && !isLog && s.name != format.CSV && s.name != format.TSV:
		return fmt.Errorf("--columns is for tables, and this is read as %s; give --format csv, or leave it out", s.name)
	}
	return nil
}

// find returns neither a format nor an error if it needs more text.
func (s *splitter) find(all bool) (format.Format, error) {
	c, text := &s.config, s.chunk.text
	switch {
	case s.name == format.Trace:
		return &format.Cells{Guessed: c.Format == ""}, nil
	case s.name == format.JSON, s.name == format.JSONL, c.Records != "":
		return format.FindJSON(s.name, c.Records, text, all, c.Plan), nil
	case len(c.Columns) > 0 && c.Pattern == nil:
		if wholeLines(text) == 0 && !all {
			return nil, nil
		}
		if table, rowsAt := format.NewTable(s.name, c.Columns, text); table != nil {
			return s.startRows(table, rowsAt)
		}
	case s.name != format.Log:
		directed, decided := format.HasDirectives(text)
		if !decided && !all {
			return nil, nil
		} else if !directed {
			return s.table(all)
		}
		s.name = format.Log
	}
	return format.FindLog(format.TextLog{Pattern: c.Pattern, Multiline: c.Multiline, Columns: c.Columns}, text, all, c.Plan), nil
}

// table drops the header of a table and all above it. It returns neither a
// format nor an error if it needs more text.
func (s *splitter) table(all bool) (format.Format, error) {
	text := s.chunk.text
	if s.previous != nil {
		resumed, decided := s.previous.Resume(text, all, s.config.Plan)
		if !decided {
			return nil, nil
		} else if resumed != nil {
			s.note(s.line, "", "this line is not a header, so the earlier one still holds")
			return resumed, nil
		}
	}
	table, rowsAt := format.FindTable(s.name, text, s.line, all, s.config.Plan)
	switch {
	case table == nil && s.full():
		return nil, s.tooLong()
	case table == nil && s.ended() && bytes.ContainsRune(text, '"'):
		return nil, observe.Problemf(s.line, "a double quote in the header is never closed: %s", observe.Excerpt(text))
	case table == nil && all:
		return nil, s.stopped()
	case table == nil:
		return nil, nil
	case table.Titled:
		s.note(table.HeaderLine, "", "this line is taken for the header, and those above it for a title")
	}
	return s.startRows(table, rowsAt)
}

// startRows drops the text above the rows.
func (s *splitter) startRows(table *format.Table, rowsAt int) (format.Format, error) {
	if err := table.CheckWidth(); err != nil {
		return nil, err
	}
	s.previous, s.origin.Header = table, bytes.Clone(s.chunk.text[:rowsAt])
	if !s.send(rowsAt, nil, nil) {
		return nil, errClosed
	}
	return table, nil
}
