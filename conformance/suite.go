package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/engine/remote"
)

// A Suite says what to compare. A [backends.LinearBackend] runs each formula in
// every construction that it has. Any other backend runs only ground rules, and
// only a [backends.AggregateBackend] runs aggregates. A backend is spared the
// generated formulas that it cannot run, and such a given one is an error.
type Suite struct {
	Backends []backends.Backend
	// Formulas are generated if there are none.
	Formulas []*grammar.Formula
	// Traces are each run through every one of Formulas, and generated if there
	// are none. A cell lists the labels of its observations.
	Traces [][][]string
	// Count is how many pairs of formula and trace to generate; zero means 1,000.
	Count int
	// Seed fixes all that is generated.
	Seed uint64
	// MaxRules is the limit for the ground rules of Formulas; zero is the usual one.
	MaxRules int
	// Events are more Traces, with times, fields and ticks.
	Events [][]Event
	// Linear leaves out the ground rules.
	Linear bool
}

// A Report is the outcome of a suite.
type Report struct {
	Formulas, Pairs, Cells int
	// Satisfied counts the pairs whose trace satisfies the formula.
	Satisfied int
	// BothVerdicts counts the formulas that one trace satisfied and another violated.
	BothVerdicts int
	// Results has one for each backend, in order.
	Results []Result
}

// A Result is how one backend did.
type Result struct {
	Backend string
	// Disagreements counts the pairs with a wrong verdict after some cell or tick.
	Disagreements int
	// First is the first of them, shrunk, or nil.
	First *Disagreement
	// Spared counts the generated pairs whose formula the backend does not support.
	Spared int
}

const (
	defaultCount     = 1000
	tracesPerFormula = 10
	// Starting an engine is slow, so one session takes many formulas.
	formulasPerSession = 100
	// Between those, some go alone: a small CHR file has another form than a large one.
	loneFormulas = 5
)

// Run compares the backends with the definition. An error means that it could
// not; a wrong verdict is in the report.
func (s Suite) Run(ctx context.Context) (Report, error) {
	traces, err := s.givenTraces()
	if err != nil {
		return Report{}, fmt.Errorf("conformance: %w", err)
	}
	var report Report
	for _, b := range s.Backends {
		report.Results = append(report.Results, Result{Backend: b.Name()})
	}
	random := rand.New(rand.NewPCG(s.Seed, 0))
	var group []subject
	for done := false; !done; {
		next, err := s.subjects(random, traces, report)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return Report{}, err
		}
		report.count(next[0])
		done = report.Formulas == len(s.Formulas) || len(s.Formulas) == 0 && report.Pairs >= s.count()
		alone := report.Formulas%(formulasPerSession+loneFormulas) <= loneFormulas
		group = append(group, next...)
		if done || alone {
			if err := s.compare(ctx, group, report.Results); err != nil {
				return Report{}, err
			}
			group = nil
		}
	}
	return report, nil
}

func (s Suite) givenTraces() (traces [][]Event, err error) {
	for _, labels := range s.Traces {
		traces = append(traces, eventsOf(labels))
	}
	traces = append(traces, s.Events...)
	if len(traces) > 0 && len(s.Formulas) == 0 {
		return nil, errors.New("traces were given without formulas")
	}
	for _, trace := range traces {
		if err := checkEvents(trace); err != nil {
			return nil, err
		}
	}
	return traces, nil
}

func (s Suite) count() int {
	if s.Count <= 0 {
		return defaultCount
	}
	return s.Count
}

// subjects returns those of the formula that follows the ones in the report.
func (s Suite) subjects(random *rand.Rand, traces [][]Event, report Report) ([]subject, error) {
	want := constructions{ground: !s.Linear, linear: s.Linear || slices.ContainsFunc(s.Backends, runsLinear), maxRules: s.MaxRules}
	left := s.count() - report.Pairs
	if len(s.Formulas) == 0 {
		rules := drawFormula(random, want, reducersOf(s.Backends))
		return newSubjects(report.Formulas, rules, drawTraces(random, rules[0], min(left, tracesPerFormula)))
	}
	rules, err := want.of(s.Formulas[report.Formulas])
	if err != nil && !want.linear {
		// With linear rules, the error will name the backend that does not run them.
		rules, err = constructions{linear: true}.of(s.Formulas[report.Formulas])
	}
	if err != nil {
		return nil, err
	}
	if len(traces) == 0 {
		traces = drawTraces(random, rules[0], max(1, left/(len(s.Formulas)-report.Formulas)))
	}
	return newSubjects(report.Formulas, rules, traces)
}

func (r *Report) count(s subject) {
	satisfied := 0
	for i, verdicts := range s.expected {
		r.Cells += len(withoutTicks(s.traces[i]))
		if verdicts[len(verdicts)-1].Holds() {
			satisfied++
		}
	}
	r.Formulas++
	r.Pairs += len(s.traces)
	r.Satisfied += satisfied
	if 0 < satisfied && satisfied < len(s.traces) {
		r.BothVerdicts++
	}
}

func (s Suite) compare(ctx context.Context, group []subject, results []Result) error {
	for i, b := range s.Backends {
		supported, spared, err := s.supported(b, group)
		if err != nil {
			return err
		}
		found, err := compareOne(ctx, b, supported)
		if err == nil && len(found) > 0 && results[i].First == nil {
			results[i].First, err = shrink(ctx, b, found[0], s.MaxRules)
		}
		if err != nil {
			return err
		}
		results[i].Disagreements += len(found)
		results[i].Spared += spared
	}
	return nil
}

// supported returns the subjects that a backend runs, and counts the pairs that it runs in no construction.
func (s Suite) supported(b backends.Backend, group []subject) (supported []subject, spared int, _ error) {
	for i, next := range group {
		err := remote.CheckSupport(b, next.rules)
		switch {
		case err == nil:
			supported = append(supported, next)
		case i > 0 && group[i-1].number == next.number: // its first construction has decided
		case len(s.Formulas) > 0 || s.Linear && !runsLinear(b):
			return nil, 0, err
		default:
			spared += len(next.traces)
		}
	}
	return supported, spared, nil
}

func compareOne(ctx context.Context, b backends.Backend, group []subject) ([]Disagreement, error) {
	if len(group) != 2 || group[0].number != group[1].number {
		return disagreements(ctx, b, group)
	}
	// A formula that goes alone does so in each construction.
	return disagreements(ctx, b, group[:1], group[1:])
}
