package pipeline

import (
	"errors"
	"io"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/source"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// These keep a chunk and its events within a core's cache.
const (
	chunkSize  = 256 << 10
	chunkLines = 8 << 10
)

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
	p.source.OnLoss(s.warn)
	if header := p.config.Header; len(header) > 0 {
		s.previous, _ = format.FindTable(s.name, header, 1, true, p.config.Plan)
		s.origin.Header = header
	}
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
			s.note(0, "", "the file was rotated; following the new one from its line 1")
		case len(s.chunk.text) > 0:
			s.note(s.line, warning.Lost, err.Error()+", and this unfinished record is lost: "+observe.Excerpt(s.chunk.text))
		}
		if errors.Is(err, source.ErrTruncated) {
			s.note(0, warning.Lost, "the file was truncated, so lines written just before may be lost; following it from its line 1. "+
				"Rotation by renaming, without copytruncate, loses none")
		}
		s.pass()
		s.origin.File++
	}
}

// warn sends a chunk of its own, since the splitter's may wait long for text.
func (s *splitter) warn(text string) {
	if own := (splitter{Pipeline: s.Pipeline, origin: s.origin}); own.take() {
		own.note(0, warning.Lost, text)
		own.pass()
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
	origin   Origin

	chunk     *Chunk // whose text is what has been read and not yet sent
	rest      []byte
	arrived   []byte // see readOrRelease
	reader    *textfile.Reader
	err       error // that ended the text
	line      int64 // where the chunk starts
	offset    int64
	guessedAt int64 // as the reader last told
	room      int   // how much text may wait for the end of a record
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

func (s *splitter) note(line int64, kind warning.Kind, text string) {
	s.chunk.Notes = append(s.chunk.Notes, Note{line, kind, text})
}

// pass sends the chunk on without parsing it.
func (s *splitter) pass() {
	s.chunk.Origin = s.origin
	s.chunk.parsed <- struct{}{}
	s.ordered <- s.chunk
}

// send sends the first n bytes to a parser, if there is one, and
// starts a chunk with the others.
func (s *splitter) send(n int, f format.Format, parser chan<- *Chunk) bool {
	c := s.chunk
	if at := s.guessedAt - s.offset; at >= 0 && at < int64(n) {
		s.note(s.line+format.CountLines(c.text[:at]), warning.Encoding, GuessedEncoding)
	}
	s.rest = append(s.rest[:0], c.text[n:]...)
	c.text, c.line, c.format, c.Origin = c.text[:n], s.line, f, s.origin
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

// readSize stops one byte past the room, so no longer record is ever whole.
func (s *splitter) readSize() int {
	weight := max(1, s.config.Plan.Words/4) // of an event
	if s.config.Plan.Details {
		weight += 3
	}
	size := chunkSize
	if s.offset > 0 {
		size = int(min(chunkSize, max(chunkSize/4, chunkLines*s.offset/s.line)))
	}
	size = max(len(s.chunk.text), size/min(weight, 64))
	return min(size-1, s.room-len(s.chunk.text)) + 1
}

// read adds to the chunk: what has arrived if the input is live, and else a fixed amount.
func (s *splitter) read() {
	text, size := s.chunk.text, s.readSize()
	text = event.Reserve(text, size+1)
	for full := len(text) + size; len(text) < full && s.err == nil; {
		var n int
		n, s.err = s.reader.Read(text[len(text):full])
		text = text[:len(text)+n]
		if s.source.Live {
			break
		}
	}
	s.keep(text)
}

// keep gives the chunk its text, and sees to a last line without an end.
func (s *splitter) keep(text []byte) {
	if s.ended() && len(text) > 0 && text[len(text)-1] != '\n' {
		if s.source.Follows() {
			s.err = errUnfinished
		} else {
			text = append(text, '\n')
		}
	}
	s.chunk.text, s.guessedAt, s.origin.Mark = text, s.reader.GuessedAt(), s.source.Mark()
}

func (s *splitter) ended() bool { return errors.Is(s.err, io.EOF) }

func (s *splitter) full() bool { return !s.ended() && len(s.chunk.text) > s.room }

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
	s.room, s.guessedAt = s.config.Plan.MaxRecord, -1
	f, err := s.identify()
	switch {
	case err != nil:
		return err
	case f == nil:
		return s.xes()
	}
	if remark, kind := format.Remark(s.name, f, s.chunk.text, s.err != nil || s.full()); remark != "" && s.config.Records == "" {
		s.note(0, kind, remark)
	}
	log, joins := f.(*format.TextLog)
	joins = joins && log.Joins()
	if joins {
		s.room = log.Lookahead(s.room)
	}
	for seen, first := 0, true; ; first = false {
		if s.reader.KeptCR() {
			format.EndLinesAtCR(f, s.chunk.text[seen:])
		}
		n, problem := f.Cut(s.chunk.text, seen, s.line, s.ended())
		if joins && s.err != nil {
			n = wholeLines(s.chunk.text) // no more of the last record will come
		}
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
		case !joins || !s.source.Live || wholeLines(s.chunk.text) == 0:
			s.read()
		default:
			released, open := s.readOrRelease(f)
			seen -= released
			if !open {
				return errClosed
			}
		}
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
		s.chunk.textEnd = s.err
		if !s.send(len(s.chunk.text), nil, chunks) {
			return errClosed
		}
		if s.err != nil {
			return s.stopped()
		}
	}
}
