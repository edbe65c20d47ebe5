package remote

import (
	"context"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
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
type UnsupportedError struct {
	Backend, Property string
	// Reducer is that of an aggregate which the backend lacks. It is empty if the backend lacks all linear rules.
	Reducer grammar.Reducer
}

func (e *UnsupportedError) Error() string {
	lacking := "linear rules"
	if e.Reducer != "" {
		lacking = "the aggregate " + string(e.Reducer)
	}
	return fmt.Sprintf("the backend %s does not support %s, which %q has", e.Backend, lacking, e.Property)
}

// CheckSupport returns an [UnsupportedError] if a backend cannot run a property.
func CheckSupport(b backends.Backend, p *property.Property) error {
	if p.Linear == nil {
		return nil
	}
	if _, ok := b.(backends.LinearBackend); !ok {
		return &UnsupportedError{Backend: b.Name(), Property: p.Name}
	}
	for i := range p.Linear.Nodes {
		if n := &p.Linear.Nodes[i]; n.Op == grammar.Count && !Reduces(b, n.Reducer) {
			return &UnsupportedError{Backend: b.Name(), Property: p.Name, Reducer: n.Reducer}
		}
	}
	return nil
}

// Reduces reports whether a backend runs aggregates with that reducer.
func Reduces(b backends.Backend, r grammar.Reducer) bool {
	aggregating, ok := b.(backends.AggregateBackend)
	return ok && aggregating.Reduces(r)
}

// start asks no more of a backend than the properties need.
func start(ctx context.Context, b backends.Backend, properties []*property.Property) (backends.LinearSession, error) {
	var systems []*translate.System
	var rules []translate.Rules
	for _, p := range properties {
		if err := CheckSupport(b, p); err != nil {
			return nil, err
		}
		systems, rules = append(systems, p.Ground), append(rules, translate.Rules(*p))
	}
	if slices.Contains(systems, nil) {
		return b.(backends.LinearBackend).StartLinear(ctx, rules)
	}
	session, err := b.Start(ctx, systems)
	return &groundSession{Session: session}, err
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
