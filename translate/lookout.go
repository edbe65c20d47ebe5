package translate

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

// A Semantics says when a verdict is certain.
type Semantics uint8

// The semantics. In each, a verdict that is not certain is "presumably" that of the trace so far.
const (
	// Usual is as soon as the evaluation rules settle the formula.
	Usual Semantics = iota
	// Earliest is at the first cell after which all ways to go on agree, to stop there among them.
	Earliest
	// Endless is at the first cell after which all infinite continuations agree. That is LTL3.
	Endless
)

// A lookout's search has this many steps, and the lookout this many places. A place takes about two rules.
const (
	lookoutBudget = 20_000_000
	mostPlaces    = 20_000
)

// A lookoutWriter turns a [decide.Lookout] into rules, which run beside the formula's own.
// Between two cells the state has AT(n) for the place n. Within a cell, ask(n) leads through the tests to next(n).
type lookoutWriter struct {
	*compiler
	decide.Lookout
	// reached has, by place, the fact that an evaluation rule derives to go there.
	reached []Fact
}

// lookOut adds the rules that make verdicts certain sooner. It returns the facts without
// which the formula's own value does not count.
func (c *compiler) lookOut(semantics Semantics) (gate []Fact) {
	if semantics == Usual {
		return nil
	}
	budget := sat.Budget(lookoutBudget)
	w := lookoutWriter{compiler: c, Lookout: decide.NewLookout(c.system.Formula, semantics == Endless, min(mostPlaces, c.spare()/4), &budget)}
	c.system.MayBeLate = !w.Exact
	if w.Start == decide.Blind {
		return nil
	}
	w.reached = []Fact{decide.Blind: c.placeFact("next", decide.Blind), decide.AllHold: Success, decide.AllFail: Failure}
	waits := []int{decide.Blind}
	for n := decide.FirstPlace; n < len(w.Places); n++ {
		role := "ask"
		if w.Places[n].Observation == decide.Waits {
			role, waits = "next", append(waits, n)
		}
		w.reached = append(w.reached, c.placeFact(role, n))
	}
	// Where the trace ends, the formula's own rules give the verdict. An endless trace has
	// no such cell, so there the lookout overrules them.
	var unless []Fact
	if semantics == Earliest {
		unless = []Fact{End}
	}
	w.writeStates(waits, unless)
	w.writeTests()
	if semantics == Earliest {
		return nil
	}
	open := c.fact(factName{kind: openFact})
	for _, n := range waits {
		c.evaluate(open, w.reached[n])
	}
	return []Fact{open}
}

func (c *compiler) placeFact(role string, place int) Fact {
	return c.fact(factName{kind: placeFact, tag: role, index: place})
}

func (w *lookoutWriter) writeStates(waits []int, unless []Fact) {
	for _, n := range waits {
		at := w.placeFact("AT", n)
		w.evaluateUnless(w.reached[w.Places[n].Then], at, unless...)
		w.reactivate([]Fact{at}, w.reached[n])
		switch n {
		case w.Start:
			w.system.Initial = append(w.system.Initial, at)
			w.system.started = at
		case decide.Blind:
			w.system.blind = at
		}
	}
}

// writeTests goes from the last test to the first, as each leads only to earlier ones.
func (w *lookoutWriter) writeTests() {
	for n, p := range slices.Backward(w.Places) {
		if n >= decide.FirstPlace && p.Observation != decide.Waits {
			observed := FirstObservation + Fact(p.Observation)
			w.evaluate(w.reached[p.Then], w.reached[n], observed)
			w.evaluateUnless(w.reached[p.Else], w.reached[n], observed)
		}
	}
}

func (c *compiler) evaluateUnless(head, body Fact, unobserved ...Fact) {
	c.evaluate(head, body)
	c.system.Evaluation[len(c.system.Evaluation)-1].Unobserved = unobserved
}

// Anew returns the state that asks for the formula anew from the next cell, given the facts that
// hold now. Past operators keep what they remember. Verdicts are then certain as with [Usual].
func (s *System) Anew(holds func(Fact) bool) func(Fact) bool {
	return func(f Fact) bool {
		if _, remembers := slices.BinarySearch(s.Memory, f); remembers {
			return holds(f)
		}
		// A lookout starts from an empty memory, so it has to stand aside.
		if f != End && (f == s.started || f == s.blind) {
			return f == s.blind
		}
		_, isInitial := slices.BinarySearch(s.Initial, f)
		return isInitial
	}
}
