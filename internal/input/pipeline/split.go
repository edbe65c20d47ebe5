package pipeline

import (
	"errors"
	"io"
	"math"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/input/source"
)

// These keep a chunk and its events within a core's cache.
const (
	chunkSize  = 256 << 10
	chunkLines = 8 << 10
)

// GuessedEncoding is the warning for the first line that is not UTF-8.
var GuessedEncoding = warning.Encoding.Warnf("this line is not UTF-8, so it is read as Windows-1252; if the file has another encoding, name it with %s", option.Encoding)

var (
	errClosed     = errors.New("the reader is closed")
	errUnfinished = errors.New("the file was rotated") // in the middle of a line
)

// split feeds the pipeline with one file, or with each that takes its place.
func (p *Pipeline) split() {
	defer close(p.work)
	s := &splitter{Pipeline: p, format: p.config.Format, origin: Origin{Header: p.config.Header}}
	s.emptyRecords = &format.Opened{Reader: format.EmptyRecords(p.config.Options)}
	p.source.OnLoss(s.warn)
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
			s.note(warning.Notef("the file was rotated; following the new one from its line 1"))
		case len(s.chunk.text) > 0:
			s.note(warning.Lost.Warnf("%v, and this unfinished record is lost: %s", err, record.Excerpt(s.chunk.text)).At(s.line))
		}
		if errors.Is(err, source.ErrTruncated) {
			s.note(warning.Lost.Warnf("the file was truncated, so lines written just before may be lost; following it from its line 1. " +
				"Rotation by renaming, without copytruncate, loses none"))
		}
		s.pass()
		s.origin.File++
	}
}

// warn sends a chunk of its own, since the splitter's may wait long for text.
func (s *splitter) warn(text string) {
	if own := (splitter{Pipeline: s.Pipeline, origin: s.origin}); own.take() {
		own.note(warning.Lost.Warnf("%s", text))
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
	format   *format.Format // nil until it is known
	previous format.Reader  // of the file before a rotation or a truncation
	origin   Origin
	// emptyRecords reads the lines that come before the format is known.
	emptyRecords *format.Opened
	// inOrder takes the chunks of a format that one parser must read from start to end.
	inOrder chan *Chunk

	chunk     *Chunk // whose text is what has been read and not yet sent
	rest      []byte
	arrived   []byte // see readOrRelease
	reader    decoder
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
		c.Notes, c.text, c.textEnd, c.opened = nil, c.text[:0], nil, nil
		s.chunk = c
		return true
	case <-s.closed:
		return false
	}
}

func (s *splitter) note(notices ...warning.Notice) { s.chunk.Notes = append(s.chunk.Notes, notices...) }

// pass sends the chunk on without parsing it.
func (s *splitter) pass() {
	s.chunk.Origin = s.origin
	s.chunk.parsed <- struct{}{}
	s.ordered <- s.chunk
}

// send sends the first n bytes to be parsed, or to be dropped if opened is nil, and
// starts a chunk with the others. It is false if the reader is closed.
func (s *splitter) send(n int, opened *format.Opened) bool {
	c := s.chunk
	if at := s.guessedAt - s.offset; at >= 0 && at < int64(n) {
		s.note(GuessedEncoding.At(s.line + format.CountLines(c.text[:at])))
	}
	s.rest = append(s.rest[:0], c.text[n:]...)
	c.text, c.line, c.opened, c.Origin = c.text[:n], s.line, opened, s.origin
	s.advance(c.text)
	switch {
	case opened == nil:
		s.pass()
	case opened.InOrder:
		s.ordered <- c
		s.inOrder <- c
	default:
		s.ordered <- c
		s.work <- c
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
	size := chunkSize
	if s.offset > 0 {
		size = int(min(chunkSize, max(chunkSize/4, chunkLines*s.offset/s.line)))
	}
	size = max(len(s.chunk.text), size/min(weight, 64))
	if s.config.MostRead > 0 {
		size = s.config.MostRead
	}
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
	if s.ended() && !s.isBinary() && len(text) > 0 && text[len(text)-1] != '\n' {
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
	return record.TooLong(s.line, s.chunk.text, s.config.Options.RecordLimit())
}

// file reads up to an end of the source, and returns why it stopped.
func (s *splitter) file() error {
	unpacked, err := s.source.Unpack()
	if err != nil {
		return err
	}
	defer unpacked.Close()
	decoded, release, err := s.newDecoder(unpacked)
	if err != nil {
		return err
	}
	defer release()
	s.reader, s.err, s.line, s.offset = decoded, nil, 1, 0
	s.room, s.guessedAt = s.config.Options.RecordLimit(), -1
	opened, err := s.identify()
	switch {
	case err != nil:
		return err
	case opened.InOrder:
		return s.sendInOrder(opened)
	}
	err = s.sendRecords(opened)
	if opened.LastNotes != nil && errors.Is(err, io.EOF) {
		s.note(opened.LastNotes()...)
	}
	return err
}

// sendRecords sends chunks of whole records, and returns why it stopped.
func (s *splitter) sendRecords(opened *format.Opened) error {
	if opened.Joins > 0 && s.room < math.MaxInt/4 {
		s.room = 2*s.room + 1
	}
	for seen, first := 0, true; ; first = false {
		if s.reader.KeptCR() && !opened.KeepsCR {
			format.EndLinesAtCR(s.chunk.text[seen:])
		}
		n, problem := opened.Cut(s.chunk.text, seen, s.line, s.ended())
		if opened.Joins > 0 && s.err != nil {
			n = wholeLines(s.chunk.text) // no more of the last record will come
		}
		seen = len(s.chunk.text) - n
		// The first chunk goes even if it is empty, to have its header checked.
		if (n > 0 || first) && !s.send(n, opened) {
			return errClosed
		}
		switch {
		case problem != nil:
			return problem
		case s.full():
			if !s.skipLongLine() {
				return s.tooLong()
			}
			seen = 0
		case s.err != nil:
			return s.stopped()
		case opened.Joins == 0 || !s.source.Live || wholeLines(s.chunk.text) == 0:
			s.read()
		default:
			released, open := s.readOrRelease(opened)
			seen -= released
			if !open {
				return errClosed
			}
		}
	}
}

// sendInOrder sends all that is read to a worker of its own, and returns why it stopped.
func (s *splitter) sendInOrder(opened *format.Opened) error {
	s.inOrder = make(chan *Chunk, cap(s.free))
	defer close(s.inOrder)
	w := worker{config: &s.config}
	go w.parseInOrder(s.inOrder, *s.state.Load())
	for ; ; s.read() {
		s.chunk.textEnd = s.err
		if !s.send(len(s.chunk.text), opened) {
			return errClosed
		}
		if s.err != nil {
			return s.stopped()
		}
	}
}

// stopped returns the error that ended the text, with its line if it has one.
func (s *splitter) stopped() error {
	if endsFile(s.err) {
		return s.err
	}
	return &record.Problem{Line: s.line + format.CountLines(s.chunk.text), Err: s.err}
}
