package decide

import (
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// An Example is a trace of events.
type Example struct {
	Cells []Cell
	// Timed says that the times of the cells matter.
	Timed bool
	// Repeats is how many of the last cells come again and again. It is zero for a trace that ends.
	Repeats int
}

// A Cell is an event of an example.
type Cell struct {
	Names  []string
	Fields []Field
	Time   time.Duration
}

// A Field is a named value.
type Field struct{ Name, Text string }

// A Judge reports whether a monitor agrees that an example satisfies the formula.
type Judge func(Example) bool

// Satisfy looks for a trace that ends and satisfies f. It says Yes only with an example that the
// judge has accepted, and No only with a proof. The example is a shortest, if the budget allows.
func Satisfy(f *grammar.Formula, world World, judge Judge, budget *sat.Budget) (sat.Answer, Example) {
	values := newSamples(f, world)
	for _, unrolled := range []int64{shortBound, longBound} {
		s := newSearch(world, unrolled)
		h := s.ask(Question{Goal: f}, true, budget)
		if h.answer == sat.No {
			return sat.No, Example{}
		}
		if h.answer == sat.Yes {
			if example, _ := values.follow(h.trace, s.atoms); judge(example) {
				return sat.Yes, example
			}
		}
		// The exact search follows no terms, and is too slow for a large count.
		if values.hasTerms || len(h.trace) >= shortBound && len(values.lengths) > 0 {
			if example, found := values.guess(judge, budget); found {
				return sat.Yes, example
			}
		}
		if values.hasTerms {
			break
		}
		// A short trace is worth a look even if the budget has run out on a proof.
		share := max(*budget/2, leastForShortTraces)
		*budget -= share
		example, found := findShort(f, values, len(h.trace), judge, &share)
		*budget += share
		if found {
			return sat.Yes, example
		}
		if !s.large || budget.Spent() {
			break
		}
	}
	return sat.Unknown, Example{}
}

const leastForShortTraces = 50_000

// SatisfyEndlessly is [Satisfy] for a trace without an end. No monitor can read all of one, so
// the example is one whose observations satisfy f whatever its times and frozen values are.
// The judge need only find nothing against it.
func SatisfyEndlessly(f *grammar.Formula, world World, judge Judge, budget *sat.Budget) (sat.Answer, Example) {
	s := newSearch(world, longBound)
	s.budget, s.unanchored = budget, true
	stronger := s.of(s.normalize(f), context{offset: anywhere})
	answer, trace, loop := findEndless(s.finite.system, s.finite.state([]term{stronger}, beforeTheFirstCell), budget)
	if answer == sat.Yes {
		example, faithful := newSamples(f, world).follow(trace, s.atoms)
		example.Repeats = len(trace) - loop
		if faithful && judge(example) {
			return sat.Yes, example
		}
	}
	if answer == sat.No && (!s.loose || NewSearch(world).Refute(Question{Goal: f, Endless: true}, budget).Found) {
		return sat.No, Example{}
	}
	return sat.Unknown, Example{}
}

func isTimed(f *grammar.Formula) bool { return normal.Has(f, normal.IsTimed) }
