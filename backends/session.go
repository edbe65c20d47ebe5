package backends

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/rulerunner/rulerunner/translate"
)

var errClosed = errors.New("the session is closed")

// A stepper is a Session that can rely on valid cells, and on not being used
// after an error or closed twice.
type stepper interface {
	step(cells []Cell, verdicts []translate.Verdict) error
	close() error
}

type session struct {
	ctx     context.Context
	backend *builtin
	systems []*translate.System
	engine  stepper // nil once closed
	err     error
}

func (s *session) Step(cells []Cell) ([]translate.Verdict, error) {
	verdicts := make([]translate.Verdict, len(cells))
	if s.err == nil {
		s.err = cmp.Or(s.ctx.Err(), s.validate(cells))
	}
	if s.err == nil {
		if err := s.engine.step(cells, verdicts); err != nil {
			s.err = cmp.Or(s.ctx.Err(), err)
		}
	}
	if s.err != nil {
		return nil, s.backend.blame(s.err)
	}
	return verdicts, nil
}

func (s *session) validate(cells []Cell) error {
	for _, c := range cells {
		if c.System < 0 || c.System >= len(s.systems) {
			return fmt.Errorf("a cell is for system %d, but the session has %d", c.System, len(s.systems))
		}
		count, previous := len(s.systems[c.System].Observations), -1
		for _, o := range c.Observed {
			if o <= previous || o >= count {
				return fmt.Errorf("a cell's observations %v are not ascending indexes below %d", c.Observed, count)
			}
			previous = o
		}
	}
	return nil
}

func (s *session) Close() error {
	e := s.engine
	s.engine, s.err = nil, errClosed
	if e == nil {
		return nil
	}
	return e.close()
}

// A traceKey says whose state a cell continues.
type traceKey struct{ system, trace int }
