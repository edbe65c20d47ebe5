package conformance

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/translate"
)

// A Suite says what to compare.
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
	// MaxRules is the limit for translating Formulas; zero is the usual one.
	MaxRules int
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
	// Disagreements counts the pairs with a wrong verdict in some cell.
	Disagreements int
	// First is the first of them, shrunk, or nil.
	First *Disagreement
}

const (
	defaultCount     = 1000
	tracesPerFormula = 10
	// Generated formulas with more rules cost the slow engines much and show little.
	generatedRules = 1500
	// Starting an engine is slow, so one session takes many formulas.
	formulasPerSession = 100
	// Between those, some go alone: a small CHR file has another form than a large one.
	loneFormulas = 5
)

// Run compares the backends with the definition. An error means that it could
// not; a wrong verdict is in the report.
func (s Suite) Run(ctx context.Context) (Report, error) {
	if len(s.Traces) > 0 && len(s.Formulas) == 0 {
		return Report{}, errors.New("conformance: traces were given without formulas")
	}
	if slices.ContainsFunc(s.Traces, func(t [][]string) bool { return len(t) == 0 }) {
		return Report{}, errors.New("conformance: a trace has no cells")
	}
	var report Report
	for _, b := range s.Backends {
		report.Results = append(report.Results, Result{Backend: b.Name()})
	}
	random := rand.New(rand.NewPCG(s.Seed, 0))
	var group []subject
	for done := false; !done; {
		next, err := s.subject(random, report)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return Report{}, err
		}
		report.count(next)
		done = report.Formulas == len(s.Formulas) || len(s.Formulas) == 0 && report.Pairs >= s.count()
		alone := report.Formulas%(formulasPerSession+loneFormulas) <= loneFormulas
		if group = append(group, next); done || alone {
			if err := s.compare(ctx, group, report.Results); err != nil {
				return Report{}, err
			}
			group = nil
		}
	}
	return report, nil
}

func (s Suite) count() int {
	if s.Count <= 0 {
		return defaultCount
	}
	return s.Count
}

// subject returns the one that follows those in the report.
func (s Suite) subject(random *rand.Rand, report Report) (subject, error) {
	left := s.count() - report.Pairs
	if len(s.Formulas) == 0 {
		for {
			f := generate.Formula(random.IntN, 2+random.IntN(12))
			if system, err := translate.Compile(f, generatedRules); err == nil {
				return newSubject(system, balanced(random, f, min(left, tracesPerFormula))), nil
			}
		}
	}
	f := s.Formulas[report.Formulas]
	system, err := translate.Compile(f, s.MaxRules)
	if err != nil {
		return subject{}, err
	}
	if len(s.Traces) > 0 {
		return newSubject(system, s.Traces), nil
	}
	return newSubject(system, balanced(random, f, max(1, left/(len(s.Formulas)-report.Formulas)))), nil
}

// balanced generates n traces, half of them satisfying f if it can find those.
func balanced(random *rand.Rand, f *grammar.Formula, n int) [][][]string {
	var traces [][][]string
	found := map[bool]int{}
	for patience := 8 * n; len(traces) < n; patience-- {
		trace := generate.Trace(random.IntN, f)
		if holds := Holds(f, trace); 2*found[holds] < n || patience <= 0 {
			found[holds]++
			traces = append(traces, trace)
		}
	}
	return traces
}

func (r *Report) count(s subject) {
	satisfied := 0
	for _, verdicts := range s.expected {
		r.Cells += len(verdicts)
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
		found, err := disagreements(ctx, b, group)
		if err == nil && len(found) > 0 && results[i].First == nil {
			results[i].First, err = shrink(ctx, b, found[0], s.MaxRules)
		}
		if err != nil {
			return err
		}
		results[i].Disagreements += len(found)
	}
	return nil
}
