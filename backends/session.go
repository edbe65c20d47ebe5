package backends

import (
	"cmp"
	"context"
	"errors"

	"github.com/rulerunner/rulerunner/translate"
)

var errClosed = errors.New("the session is closed")

// A stepper is a LinearSession that can rely on valid events, and on not being used
// after an error or closed twice.
type stepper interface {
	step(events []Event, verdicts []translate.Verdict) error
	close() error
}

type session struct {
	ctx     context.Context
	backend *builtin
	checker *checker
	engine  stepper // nil once closed
	err     error
}

func (s *session) StepEvents(events []Event) ([]translate.Verdict, error) {
	verdicts := make([]translate.Verdict, len(events))
	if s.err == nil {
		s.err = cmp.Or(s.ctx.Err(), s.checker.check(events))
	}
	if s.err == nil {
		if err := s.engine.step(events, verdicts); err != nil {
			s.err = cmp.Or(s.ctx.Err(), err)
		}
	}
	if s.err != nil {
		return nil, s.backend.blame(s.err)
	}
	return verdicts, nil
}

func (s *session) Close() error {
	e := s.engine
	s.engine, s.err = nil, errClosed
	if e == nil {
		return nil
	}
	return e.close()
}

// A cellSession takes cells as events with no time and no values.
type cellSession struct {
	LinearSession
	events []Event
}

func (s *cellSession) Step(cells []Cell) ([]translate.Verdict, error) {
	if len(cells) > len(s.events) {
		s.events = make([]Event, len(cells))
	}
	for i := range cells {
		s.events[i].Cell = cells[i]
	}
	return s.StepEvents(s.events[:len(cells)])
}

// A traceKey says whose state an event continues.
type traceKey struct{ system, trace int }
