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

// A cutter cuts the text of a file into chunks.
// The sender's job has the text that has been read and not yet sent.
type cutter struct {
	sender
	// inOrder takes the chunks of a format that one parser must read from start to end.
	inOrder chan *Job

	binary    bool // the text has no lines
	rest      []byte
	arrived   []byte // see readOrRelease
	reader    decoder
	err       error // the error that ended the text
	line      int64 // where the chunk starts
	offset    int64
	guessedAt int64 // the reader's last answer to GuessedAt
	room      int   // how much text may wait for the end of a record
}

// begin starts on a file.
func (c *cutter) begin(file decoder, binary bool) {
	c.reader, c.binary, c.err, c.line, c.offset = file, binary, nil, 1, 0
	c.room, c.guessedAt = c.config.Options.RecordLimit(), -1
}

// send sends the first n bytes to be parsed, or to be dropped if opened is nil, and
// starts a chunk with the remaining bytes. It is false if the reader is closed.
func (c *cutter) send(n int, opened *format.Opened) bool {
	job := c.job
	if at := c.guessedAt - c.offset; at >= 0 && at < int64(n) {
		c.note(GuessedEncoding.At(c.line + format.CountLines(job.text[:at])))
	}
	c.rest = append(c.rest[:0], job.text[n:]...)
	job.text, job.line, job.opened, job.Origin = job.text[:n], c.line, opened, c.origin
	c.advance(job.text)
	switch {
	case opened == nil:
		c.pass()
	case opened.InOrder:
		c.ordered <- job
		c.inOrder <- job
	default:
		c.ordered <- job
		c.work <- job
	}
	if !c.take() {
		return false
	}
	c.job.text = append(c.job.text, c.rest...)
	return true
}

func (c *cutter) advance(text []byte) {
	c.line, c.offset = c.line+format.CountLines(text), c.offset+int64(len(text))
}

// readSize returns how much to read next. It allows only one byte more than the room, so a record
// that is too long never arrives whole.
func (c *cutter) readSize() int {
	weight := max(1, c.config.Plan.Words/4) // of an event
	size := chunkSize
	if c.offset > 0 {
		size = int(min(chunkSize, max(chunkSize/4, chunkLines*c.offset/c.line)))
	}
	size = max(len(c.job.text), size/min(weight, 64))
	if c.config.MostRead > 0 {
		size = c.config.MostRead
	}
	return min(size-1, c.room-len(c.job.text)) + 1
}

// read adds text to the chunk. From a live input it takes what has arrived, and from any other input a fixed amount.
func (c *cutter) read() {
	text, size := c.job.text, c.readSize()
	text = event.Reserve(text, size+1)
	for full := len(text) + size; len(text) < full && c.err == nil; {
		var n int
		n, c.err = c.reader.Read(text[len(text):full])
		text = text[:len(text)+n]
		if c.source.Live {
			break
		}
	}
	c.keep(text)
}

// keep gives the chunk its text, and deals with a last line that has no line break.
func (c *cutter) keep(text []byte) {
	if c.ended() && !c.binary && len(text) > 0 && text[len(text)-1] != '\n' {
		if c.source.Follows() {
			c.err = errUnfinished
		} else {
			text = append(text, '\n')
		}
	}
	c.job.text, c.guessedAt, c.origin.Mark = text, c.reader.GuessedAt(), c.source.Mark()
}

func (c *cutter) ended() bool { return errors.Is(c.err, io.EOF) }

func (c *cutter) full() bool { return !c.ended() && len(c.job.text) > c.room }

func (c *cutter) tooLong() error {
	return record.TooLong(c.line, c.job.text, c.config.Options.RecordLimit())
}

// sendRecords sends chunks of whole records, and returns why it stopped.
func (c *cutter) sendRecords(opened *format.Opened) error {
	if opened.Joins > 0 && c.room < math.MaxInt/4 {
		c.room = 2*c.room + 1
	}
	for seen, first := 0, true; ; first = false {
		if c.reader.KeptCR() && !opened.KeepsCR {
			format.EndLinesAtCR(c.job.text[seen:])
		}
		n, problem := opened.Cut(c.job.text, seen, c.line, c.ended())
		if opened.Joins > 0 && c.err != nil {
			n = wholeLines(c.job.text) // no more of the last record will come
		}
		seen = len(c.job.text) - n
		// The first chunk goes even if it is empty, to have its header checked.
		if (n > 0 || first) && !c.send(n, opened) {
			return errClosed
		}
		switch {
		case problem != nil:
			return problem
		case c.full():
			if !c.skipLongLine() {
				return c.tooLong()
			}
			seen = 0
		case c.err != nil:
			return c.stopped()
		case opened.Joins == 0 || !c.source.Live || wholeLines(c.job.text) == 0:
			c.read()
		default:
			released, open := c.readOrRelease(opened)
			seen -= released
			if !open {
				return errClosed
			}
		}
	}
}

// sendInOrder sends all that is read to a worker of its own, and returns why it stopped.
func (c *cutter) sendInOrder(opened *format.Opened) error {
	c.inOrder = make(chan *Job, cap(c.free))
	defer close(c.inOrder)
	w := worker{config: &c.config}
	go w.parseInOrder(c.inOrder, *c.state.Load())
	for ; ; c.read() {
		c.job.textEnd = c.err
		if !c.send(len(c.job.text), opened) {
			return errClosed
		}
		if c.err != nil {
			return c.stopped()
		}
	}
}

// stopped returns the error that ended the text, with its line if it has one.
func (c *cutter) stopped() error {
	if endsFile(c.err) {
		return c.err
	}
	return &record.Problem{Line: c.line + format.CountLines(c.job.text), Err: c.err}
}
