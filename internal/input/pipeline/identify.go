package pipeline

import (
	"bytes"
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
)

// An identifier finds out how to read each file of an input.
type identifier struct {
	// The cutter reads the start of the file, and sends what lies before the records.
	*cutter
	format   *format.Format // nil until it is known
	previous format.Reader  // of the file before a rotation or a truncation
	// emptyRecords reads the lines that come before the format is known.
	emptyRecords *format.Opened
}

// identify reads as much as it takes to know how to read the input.
func (id *identifier) identify() (*format.Opened, error) {
	for seen := 0; ; id.read() {
		// Past the first few bytes, only the end of a line can tell more.
		if text := id.job.text; seen > format.Glance && id.err == nil && !id.full() && bytes.IndexByte(text[seen:], '\n') < 0 {
			seen = len(text)
			continue
		}
		if !id.sendUndecided() {
			return nil, errClosed
		}
		start := id.start()
		seen = len(start.Text)
		if len(start.Text) == 0 && start.All {
			return nil, id.stopped()
		}
		if len(start.Text) == 0 {
			continue
		}
		switch opened, err := id.open(start); {
		case !errors.Is(err, format.ErrMore):
			return opened, err
		case id.full():
			return nil, id.tooLong()
		case start.All:
			return nil, id.stopped()
		}
	}
}

// sendUndecided sends the lines at the start that tell nothing of the format. It is false if the reader is closed.
func (id *identifier) sendUndecided() bool {
	if id.isBinary() {
		return true
	}
	n := format.Undecided(id.format == nil, id.job.text)
	return n == 0 || id.send(n, id.emptyRecords)
}

func (id *identifier) isBinary() bool { return id.format != nil && id.format.Magic != "" }

func (id *identifier) start() *format.Start {
	return &format.Start{
		Options: id.config.Options, Guessed: id.config.Format == nil,
		Text: id.job.text, Line: id.line, All: id.err != nil || id.full(), Ended: id.ended(), Live: id.source.Live,
		Previous: id.previous, PreviousHeader: id.config.Header,
	}
}

// open returns format.ErrMore if the start of the input is not enough.
func (id *identifier) open(start *format.Start) (*format.Opened, error) {
	if id.format == nil {
		id.format = id.config.Formats.Guess(start)
		if id.format == nil {
			return nil, format.ErrMore
		}
		id.noteGuess()
	}
	if err := id.format.Check(start.Options); err != nil {
		return nil, err
	}
	start.Format = id.format.Name
	opened, err := id.format.Open(start)
	if err != nil {
		return nil, err
	}
	if !id.isBinary() {
		id.format = id.config.Formats.Named(opened.Format) // for the file that may take this one's place
	}
	id.previous, id.origin.Format, id.origin.Layout = opened.Reader, opened.Format, opened.Layout
	id.note(opened.Notes...)
	if id.config.Steered != nil {
		id.note(id.config.Steered(start, opened)...)
	}
	if opened.HeaderSize > 0 {
		id.origin.Header = bytes.Clone(start.Text[:opened.HeaderSize])
		if !id.send(opened.HeaderSize, nil) {
			return nil, errClosed
		}
	}
	return opened, nil
}

func (id *identifier) noteGuess() {
	id.note(warning.Notef("reading it as %s; %s overrides this guess", id.format.Name, option.Format))
}
