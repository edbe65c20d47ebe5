package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/source"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// chunkSize keeps a chunk and its events within a core's cache.
const chunkSize = 256 << 10

// GuessedEncoding is the warning for the first line that is not UTF-8.
const GuessedEncoding = "this line is not UTF-8, so it is read as Windows-1252; if the file has another encoding, name it with --encoding"

var (
	errClosed     = errors.New("the reader is closed")
	errUnfinished = errors.New("the file was rotated") // in the middle of a line
)

// split feeds the pipeline with one file, or with each that takes its place.
func (p *Pipeline) split() {
	defer close(p.work)
	s := &splitter{Pipeline: p, name: p.config.Format}
	for s.take() {
		err := s.file()
		if errors.Is(err, errClosed) {
			return
		}
		if !endsFile(err) || !p.source.Restart() {
			s.chunk.End = err
			s.pass()
			return
		}
		switch {
		case errors.Is(err, io.EOF):
			s.note(0, false, "the file was rotated; following the new one from its line 1")
		case len(s.chunk.text) > 0:
			s.note(s.line, true, err.Error()+", and this unfinished record is lost: "+observe.Excerpt(s.chunk.text))
		default:
			s.note(0, false, err.Error()+"; following it from its line 1")
		}
		s.pass()
	}
}

// endsFile reports whether err is an end after which a followed file may go on.
func endsFile(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, source.ErrTruncated) || errors.Is(err, errUnfinished)
}

// A splitter cuts text into chunks.
type splitter struct {
	*Pipeline
	name     format.Name
	previous *format.Table // of the file before a rotation or a truncation

	chunk  *Chunk // whose text is what has been read and not yet sent
	rest   []byte
	reader *textfile.Reader
	err    error // that ended the text
	line   int64 // where the chunk starts
	offset int64
}

// take gets an empty chunk, unless the reader is closed.
func (s *splitter) take() bool {
	select {
	case c := <-s.free:
		c.Reset()
		c.Notes, c.text, c.textEnd, c.format = nil, c.text[:0], nil, nil
		s.chunk = c
		return true
	case <-s.closed:
		return false
	}
}

func (s *splitter) note(line int64, warning bool, text string) {
	s.chunk.Notes = append(s.chunk.Notes, Note{line, warning, text})
}

// pass sends the chunk on without parsing it.
func (s *splitter) pass() {
	s.chunk.parsed <- struct{}{}
	s.ordered <- s.chunk
}

// send sends the first n bytes to a parser, if there is one, and
// starts a chunk with the others.
func (s *splitter) send(n int, f format.Format, parser chan<- *Chunk) bool {
	c := s.chunk
	if at := s.reader.GuessedAt() - s.offset; at >= 0 && at < int64(n) {
		s.note(s.line+format.CountLines(c.text[:at]), true, GuessedEncoding)
	}
	s.rest = append(s.rest[:0], c.text[n:]...)
	c.text, c.line, c.format = c.text[:n], s.line, f
	s.advance(c.text)
	if parser == nil {
		s.pass()
	} else {
		s.ordered <- c
		parser <- c
	}
	if !s.take() {
		return false
	}
	s.chunk.text = append(s.chunk.text, s.rest...)
	return true
}

func (s *splitter) advance(text []byte) {
	s.line, s.offset = s.line+format.CountLines(text), s.offset+int64(len(text))
}

// read adds to the chunk: what has arrived if the input is live, and else a fixed
// amount. It stops one byte past MaxRecord, so no longer record is ever whole.
func (s *splitter) read() {
	text, plan := s.chunk.text, s.config.Plan
	size := max(len(text), chunkSize/min(max(1, plan.Words/4), 64))
	size = min(size-1, plan.MaxRecord-len(text)) + 1
	text = slices.Grow(text, size+1)
	for full := len(text) + size; len(text) < full && s.err == nil; {
		var n int
		n, s.err = s.reader.Read(text[len(text):full])
		if text = text[:len(text)+n]; s.source.Live {
			break
		}
	}
	if s.ended() && len(text) > 0 && text[len(text)-1] != '\n' {
		if s.source.Follows() {
			s.err = errUnfinished
		} else {
			text = append(text, '\n')
		}
	}
	s.chunk.text = text
}

func (s *splitter) ended() bool { return errors.Is(s.err, io.EOF) }

func (s *splitter) full() bool { return !s.ended() && len(s.chunk.text) > s.config.Plan.MaxRecord }

func (s *splitter) tooLong() error {
	return observe.TooLong(s.line, s.chunk.text, s.config.Plan.MaxRecord)
}

// file reads up to an end of the source, and returns why it stopped.
func (s *splitter) file() error {
	unpacked, err := s.source.Unpack()
	if err != nil {
		return err
	}
	defer unpacked.Close()
	s.reader, s.err, s.line, s.offset = textfile.NewReader(unpacked, s.config.Encoding), nil, 1, 0
	f, err := s.identify()
	switch {
	case err != nil:
		return err
	case f == nil:
		return s.xes()
	}
	if warning := format.Mismatch(s.name, s.chunk.text); warning != "" && s.config.Pattern == nil {
		s.note(0, true, warning)
	}
	for seen, first := 0, true; ; first = false {
		if s.reader.KeptCR() {
			format.EndLinesAtCR(f, s.chunk.text[seen:])
		}
		n, problem := f.Cut(s.chunk.text, seen, s.line, s.ended())
		seen = len(s.chunk.text) - n
		// The first chunk goes even if it is empty, to have its header checked.
		if (n > 0 || first) && !s.send(n, f, s.work) {
			return errClosed
		}
		switch {
		case problem != nil:
			return problem
		case s.full():
			return s.tooLong()
		case s.err != nil:
			return s.stopped()
		}
		s.read()
	}
}

// stopped returns the error that ended the text, with its line if it has one.
func (s *splitter) stopped() error {
	if endsFile(s.err) {
		return s.err
	}
	return &observe.Problem{Line: s.line + format.CountLines(s.chunk.text), Err: s.err}
}

func (s *splitter) xes() error {
	chunks := make(chan *Chunk, cap(s.free))
	defer close(chunks)
	go s.parseXES(chunks, s.line)
	for ; ; s.read() {
		if s.chunk.textEnd = s.err; !s.send(len(s.chunk.text), nil, chunks) {
			return errClosed
		}
		if s.err != nil {
			return s.stopped()
		}
	}
}

// identify reads as much as it takes to know the format, which is nil for XES.
func (s *splitter) identify() (format.Format, error) {
	guessed := s.config.Format == ""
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
		if seen = len(text); len(text) == 0 && all {
			return nil, s.stopped()
		}
		if len(text) == 0 {
			continue
		}
		if s.name == "" {
			if s.name = format.Guess(text, all, s.config.Plan); s.name == "" {
				continue
			}
			s.note(0, false, fmt.Sprintf("reading it as %s; --format overrides this guess", s.name))
		}
		switch s.name {
		case format.XES:
			return nil, nil
		case format.Trace:
			return &format.Cells{Guessed: guessed}, nil
		case format.Log:
			return &format.TextLog{Pattern: s.config.Pattern}, nil
		case format.JSON, format.JSONL:
			if f := format.FindJSON(s.name, text, all); f != nil {
				return f, nil
			}
		default:
			if f, err := s.table(all); f != nil || err != nil {
				return f, err
			}
		}
	}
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
			s.note(s.line, false, "this line is not a header, so the earlier one still holds")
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
		s.note(table.HeaderLine, false, "this line is taken for the header, and those above it for a title")
	}
	if err := table.CheckWidth(); err != nil {
		return nil, err
	}
	if s.previous = table; !s.send(rowsAt, nil, nil) {
		return nil, errClosed
	}
	return table, nil
}
