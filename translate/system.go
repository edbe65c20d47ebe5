package translate

import "github.com/rulerunner/rulerunner/grammar"

// A System is the paper's triple of evaluation rules, reactivation rules and
// initial state. It is plain data, and is not changed once it is in use.
//
// An engine runs a cell like this. It takes the state, adds the cell's
// observations, and chains with the evaluation rules twice: once with [End]
// and once without. [VerdictOf] reads the verdict off the two runs. The heads
// of the reactivation rules that fire on the run without End are the next
// state; nothing else is kept.
type System struct {
	Formula *grammar.Formula
	// Observations[i] is the fact FirstObservation+i.
	Observations []grammar.Observation
	// Facts is how many facts there are; they are numbered from zero.
	Facts int
	// Evaluation rules have one head each. All rules that derive a fact come
	// before any rule that reads it, so they close in one pass.
	Evaluation []Rule
	// Reactivation rules are applied once, not to each other's heads.
	Reactivation []Rule
	// Initial is the state before the first cell, in ascending order.
	Initial []Fact
	// Memory lists the facts in which past operators remember, in ascending order.
	Memory []Fact
	// MayBeLate says that the search for a [Semantics] ran out, so that some verdicts may be certain later than they could be.
	MayBeLate bool

	facts []factName
	nodes []*instance
	root  *instance
	// started and blind are the first state of the lookout, and the one in which it has nothing to tell. Without one they are zero.
	started, blind Fact
}

// A Fact is an observation, an activation such as R[F b], an evaluation such
// as [F b]?, or a piece of a clause node's bookkeeping.
type Fact int32

// The facts that every system has. Success and Failure are the only facts that
// both evaluation and reactivation rules derive.
const (
	End Fact = iota
	Success
	Failure
	FirstObservation
)

// A Rule derives each fact of Head if all of Body holds and none of Unobserved.
type Rule struct {
	// Body is never empty.
	Body []Fact
	// Unobserved holds only End and observations.
	Unobserved []Fact
	Head       []Fact
	// Node numbers the subformula that the rule belongs to; see
	// [System.NodeName]. It never decreases along a list of rules.
	Node int
}
