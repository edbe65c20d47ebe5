package remote

import (
	"context"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// Starter returns that of a backend. Cancelling ctx stops the engine.
func Starter(ctx context.Context, b backends.Backend) engine.Starter {
	// The native engine needs no session between it and the runner.
	if builtin, ok := b.(interface{ InProcess() engine.Starter }); ok && builtin.InProcess() != nil {
		return builtin.InProcess()
	}
	return func(properties []*property.Property, schema *event.Index) (engine.Engine, error) {
		session, err := start(ctx, b, properties)
		if err != nil {
			return nil, err
		}
		r := &remote{name: b.Name(), session: session, deadlines: newDeadlines(properties)}
		for _, p := range properties {
			r.views = append(r.views, newView(p.Needs(), schema))
		}
		return r, nil
	}
}

// An UnsupportedError says that a property has rules which a backend cannot run.
type UnsupportedError struct{ Backend, Property string }

func (e *UnsupportedError) Error() string {
	return fmt.Sprintf("the backend %s does not support linear rules, which %q has", e.Backend, e.Property)
}

// start asks no more of a backend than the properties need.
func start(ctx context.Context, b backends.Backend, properties []*property.Property) (backends.LinearSession, error) {
	var systems []*translate.System
	var rules []translate.Rules
	for _, p := range properties {
		systems, rules = append(systems, p.Ground), append(rules, translate.Rules(*p))
	}
	firstLinear := slices.Index(systems, nil)
	if firstLinear < 0 {
		session, err := b.Start(ctx, systems)
		return &groundSession{Session: session}, err
	}
	if b, ok := b.(backends.LinearBackend); ok {
		return b.StartLinear(ctx, rules)
	}
	return nil, &UnsupportedError{b.Name(), properties[firstLinear].Name}
}

// A groundSession takes the events of ground rules, which are only cells.
type groundSession struct {
	backends.Session
	cells []backends.Cell
}

func (s *groundSession) StepEvents(events []backends.Event) ([]translate.Verdict, error) {
	s.cells = s.cells[:0]
	for i := range events {
		s.cells = append(s.cells, events[i].Cell)
	}
	return s.Step(s.cells)
}
