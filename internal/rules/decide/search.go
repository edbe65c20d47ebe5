package decide

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// A World says which events there can be. In the zero World, any can.
type World struct {
	// Exclusive has the names of which an event shows at most one.
	Exclusive map[string]bool
	// Present has the fields that every event has, with a value that its tests can read.
	Present map[string]bool
	// Lacks has, by name, the fields that an event of that name never has.
	Lacks map[string][]string
}

// Bounds in cells and counts are followed exactly up to these. The first is tried first, as it is much the cheaper.
const (
	shortBound = 32
	longBound  = 1000
)

// A Search answers questions about formulas in one world. It keeps the formulas that it has
// met and what it has proved of them, so many questions about one spec should share a Search.
// It is for one goroutine at a time.
type Search struct {
	abstraction
	finite finiteSearch
	given  map[*grammar.Formula]term
	// kept has some traces that have satisfied many terms, the latest first.
	kept [][]letter
}

// NewSearch returns a search.
func NewSearch(world World) *Search { return newSearch(world, shortBound) }

func newSearch(world World, unrolled int64) *Search {
	a := newAtoms(world)
	return &Search{
		abstraction: abstraction{atoms: a, unrolled: unrolled, known: map[placed]term{}},
		finite:      finiteSearch{system: newSystem(a)},
		given:       map[*grammar.Formula]term{},
	}
}

// A Question asks for a trace that satisfies some formulas, which have passed their Check.
type Question struct {
	// Goal is what the trace is to show. Its times and values are followed more closely than the others'.
	Goal  *grammar.Formula
	Given []*grammar.Formula
	// Endless asks for a trace without an end, in place of one that ends.
	Endless bool
}

// A Proof is the outcome of trying to show that a question has no trace.
type Proof struct {
	// Found says that it has none. If not, it may still have none.
	Found bool
	// Needed has the places in Given of formulas that are enough for the proof.
	Needed []int
	// Exhausted says that the budget ran out.
	Exhausted bool
}

// Refute tries to prove that no trace answers a question. It takes its steps from the budget.
func (s *Search) Refute(q Question, budget *sat.Budget) Proof {
	h := s.ask(q, false, budget)
	return Proof{Found: h.answer == sat.No, Needed: h.needed, Exhausted: h.answer == sat.Unknown}
}

// Implies tries to prove that every trace which ends and satisfies the given formulas satisfies f.
// With none given, that is to prove that f cannot fail.
func (s *Search) Implies(given []*grammar.Formula, f *grammar.Formula, budget *sat.Budget) Proof {
	return s.Refute(Question{Goal: grammar.New(grammar.Not, f), Given: given}, budget)
}

// A hint is the answer to a question about terms.
type hint struct {
	answer sat.Answer
	needed []int
	trace  []letter
	// loop is where an endless trace goes on after its last letter.
	loop int
}

func (s *Search) ask(q Question, shortest bool, budget *sat.Budget) (h hint) {
	s.budget, s.finite.budget = budget, budget
	var owed []term
	for _, f := range q.Given {
		t, known := s.given[f]
		if !known {
			t = s.of(s.normalize(f), context{weaker: true, offset: anywhere})
		}
		if budget.Spent() {
			return hint{}
		}
		s.given[f] = t
		owed = append(owed, t)
	}
	goal := s.pinned(s.normalize(q.Goal))
	all := append(slices.Clip(owed), goal)
	blamed := all
	switch {
	case q.Endless:
		h.answer, h.trace, h.loop = findEndless(s.finite.system, s.finite.state(all, beforeTheFirstCell), budget)
	case len(owed) > manyTerms:
		h.answer, h.trace, blamed = s.findAmongMany(goal, owed)
	default:
		h.answer, h.trace, blamed = s.finite.findFor(all, shortest)
	}
	for _, t := range blamed {
		if at := slices.Index(owed, t); at >= 0 && h.answer == sat.No {
			h.needed = append(h.needed, at)
		}
	}
	slices.Sort(h.needed)
	h.needed = slices.Compact(h.needed)
	return h
}

func (a *abstraction) normalize(f *grammar.Formula) *normal.Node {
	a.graph = normal.NewGraph(f.Observations())
	return a.graph.Normalize(normal.Bind(f))
}
