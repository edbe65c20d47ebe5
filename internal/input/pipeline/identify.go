package pipeline

import (
	"bytes"
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
)

// identify reads as much as it takes to know how to read the input.
func (s *splitter) identify() (*format.Opened, error) {
	for seen := 0; ; s.read() {
		// Past the first few bytes, only the end of a line can tell more.
		if text := s.chunk.text; seen > format.Glance && s.err == nil && !s.full() && bytes.IndexByte(text[seen:], '\n') < 0 {
			seen = len(text)
			continue
		}
		if !s.sendUndecided() {
			return nil, errClosed
		}
		start := s.start()
		seen = len(start.Text)
		if len(start.Text) == 0 && start.All {
			return nil, s.stopped()
		}
		if len(start.Text) == 0 {
			continue
		}
		switch opened, err := s.open(start); {
		case !errors.Is(err, format.ErrMore):
			return opened, err
		case s.full():
			return nil, s.tooLong()
		case start.All:
			return nil, s.stopped()
		}
	}
}

// sendUndecided sends the lines at the start that tell nothing of the format. It is false if the reader is closed.
func (s *splitter) sendUndecided() bool {
	if s.isBinary() {
		return true
	}
	n := format.Undecided(s.format == nil, s.chunk.text)
	return n == 0 || s.send(n, s.emptyRecords)
}

func (s *splitter) isBinary() bool { return s.format != nil && s.format.Magic != "" }

func (s *splitter) start() *format.Start {
	return &format.Start{
		Options: s.config.Options, Guessed: s.config.Format == nil,
		Text: s.chunk.text, Line: s.line, All: s.err != nil || s.full(), Ended: s.ended(), Live: s.source.Live,
		Previous: s.previous, PreviousHeader: s.config.Header,
	}
}

// open returns format.ErrMore if the start of the input is not enough.
func (s *splitter) open(start *format.Start) (*format.Opened, error) {
	if s.format == nil {
		s.format = s.config.Formats.Guess(start)
		if s.format == nil {
			return nil, format.ErrMore
		}
		s.noteGuess()
	}
	if err := s.format.Check(start.Options); err != nil {
		return nil, err
	}
	start.Format = s.format.Name
	opened, err := s.format.Open(start)
	if err != nil {
		return nil, err
	}
	if !s.isBinary() {
		s.format = s.config.Formats.Named(opened.Format) // for the file that may take this one's place
	}
	s.previous, s.origin.Format, s.origin.Layout = opened.Reader, opened.Format, opened.Layout
	s.note(opened.Notes...)
	if s.config.Steered != nil {
		s.note(s.config.Steered(start, opened)...)
	}
	if opened.HeaderSize > 0 {
		s.origin.Header = bytes.Clone(start.Text[:opened.HeaderSize])
		if !s.send(opened.HeaderSize, nil) {
			return nil, errClosed
		}
	}
	return opened, nil
}

func (s *splitter) noteGuess() {
	s.note(warning.Notef("reading it as %s; %s overrides this guess", s.format.Name, option.Format))
}
