package lint

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// DefaultBudget is the usual number of steps for one question.
const DefaultBudget = 20_000_000

// Options say how to lint.
type Options struct {
	// Log is nil if there is none.
	Log    *Survey
	Ending Ending
	// Budget is the most steps for one question. Zero is the usual.
	Budget int64
	// Apart leaves out the comparison of the properties with each other.
	Apart bool
	// Progress, if set, is told how much of the work is done, from any goroutine.
	Progress func(done, total int)
}

// A Report is all that lint has to say.
type Report struct {
	// Assessments is by property. Findings are in the order of their properties.
	Assessments []Assessment
	Findings    []Finding
}

// An Assessment says whether a property can hold, and whether it can fail.
type Assessment struct{ Hold, Fail Possibility }

// A Possibility is an answer with its example.
type Possibility struct {
	Answer sat.Answer
	// Example is in the notation of a trace, and is set for Yes. If cases are endless, its last Repeats cells come again and again.
	Example string
	Repeats int
}

// HasWarnings reports whether some finding is more than a note.
func (r *Report) HasWarnings() bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return !f.Note })
}

// Read surveys a whole log, with the properties and the cases of a run.
func Read(ctx context.Context, input feed.Input, o runner.Options) (*Survey, error) {
	s := &Survey{mostDoubts: math.MaxInt, asked: map[string]bool{}}
	for _, p := range o.Properties {
		for topic := range topicsOf(p.Formula) {
			s.asked[topic] = true
		}
	}
	o.Vacuity, o.Results, input.Surveyor = true, runner.NoResults, s
	r, err := runner.New(o, s)
	if err != nil {
		return nil, err
	}
	err = input.Into(ctx, r)
	if err == nil {
		s.summary, err = r.Summary()
	}
	return s, cmp.Or(err, r.Close())
}

// Run looks at each property, and then at all of them together.
func Run(ctx context.Context, s *spec.Spec, o Options) (*Report, error) {
	if err := checkAccepted(s); err != nil {
		return nil, err
	}
	n := len(s.Properties)
	set := &setting{spec: s, log: o.Log, ending: o.Ending, steps: sat.Budget(cmp.Or(o.Budget, DefaultBudget))}
	var done atomic.Int64
	advance := func() {
		if o.Progress != nil {
			o.Progress(int(done.Add(1)), 2*n)
		}
	}
	report := &Report{Assessments: make([]Assessment, n)}
	found, flawed := make([][]Finding, n), make([]bool, n)
	inParallel(ctx, n, func(i int) {
		report.Assessments[i], found[i], flawed[i] = set.subject(i).assess(ctx)
		advance()
	})
	var between []Finding
	if !o.Apart {
		between = newComparison(ctx, set, flawed).findings(advance)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	report.Findings = append(slices.Concat(found...), between...)
	slices.SortStableFunc(report.Findings, func(a, b Finding) int { return a.Property - b.Property })
	return report, nil
}

func checkAccepted(s *spec.Spec) error {
	kinds := Kinds()
	for _, place := range s.Places {
		for _, name := range place.Accepted {
			if !slices.Contains(kinds, Kind(name)) {
				return fmt.Errorf("%s: %q is no kind of finding, so it cannot be accepted; the kinds are %s",
					place, printable.Excerpt(name, 60), strings.Trim(strings.ReplaceAll(fmt.Sprint(kinds), " ", ", "), "[]"))
			}
		}
	}
	return nil
}

func inParallel(ctx context.Context, n int, work func(i int)) {
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				work(i)
			}
		})
	}
	workers.Wait()
}

func (s *subject) assess(ctx context.Context) (a Assessment, found []Finding, flawed bool) {
	a = Assessment{s.possibility(ctx, s.formula, true), s.possibility(ctx, not(s.formula), false)}
	found, flawed = s.findings()
	if s.exhausted && !s.accepts(s.index, undecided) {
		f := notef("is too hard for the budget, so it may have findings that are not shown")
		f.Kind, f.Property = undecided, s.index
		found = append(found, *f)
	}
	return a, found, flawed
}

// possibility looks for a trace that satisfies f, on which the property then holds or fails.
func (s *subject) possibility(ctx context.Context, f *grammar.Formula, toHold bool) Possibility {
	satisfy := decide.Satisfy
	if s.ending == Endless {
		satisfy = decide.SatisfyEndlessly
	}
	budget := s.steps
	p, world := s.spec.Properties[s.index], decide.World{Exclusive: s.log.exclusive(), Lacks: s.log.lacks()}
	answer, example := satisfy(f, world, judge(ctx, p, toHold), &budget)
	if answer == sat.Unknown && s.ending == Endless {
		// A trace that makes the verdict certain may go on in any way.
		settles := func(e decide.Example) bool {
			verdict, ok := replay(ctx, p, notation(s.afterAllWindows(e)), true)
			return ok && verdict.Certain() && verdict.Holds() == toHold
		}
		if found, start := decide.Satisfy(f, world, settles, &budget); found == sat.Yes {
			answer, example = sat.Yes, s.afterAllWindows(start)
		}
	}
	if answer != sat.Yes {
		return Possibility{Answer: answer}
	}
	return Possibility{answer, notation(example), example.Repeats}
}

// afterAllWindows adds to an example an empty cell that repeats for ever, and comes when the formula's windows have closed.
func (s *subject) afterAllWindows(e decide.Example) decide.Example {
	late := e.Cells[len(e.Cells)-1].Time + time.Second
	for _, part := range s.parts {
		if part.Period != nil && part.Period.High != grammar.Forever {
			late += part.Period.High
		}
	}
	e.Cells, e.Repeats = append(slices.Clip(e.Cells), decide.Cell{Time: late}), 1
	return e
}
