package grammar

import (
	"math"
	"time"
)

// A Formula is a node of a syntax tree. Subtrees may be shared, so a Formula
// must not be changed once it is in use.
type Formula struct {
	Op Op
	// Args are the operands: two or more for And and Or.
	Args []*Formula
	// Observation is set if Op is Observe or Compare. Only for Compare do its terms have aggregates.
	Observation Observation
	// Bound is nil for an unbounded operator. For Next and WeakNext, Low and
	// High are both the number of cells.
	Bound *Bound
	// Period is a bound in time, in place of Bound. On Next, WeakNext, Previous
	// and WeakPrevious it bounds the gap to the neighbouring cell.
	Period *Period
	// Fields is set if Op is With: those whose values it freezes.
	Fields []string
	// Threshold is set if Op is Count.
	Threshold *Threshold

	// activation is set on the expansion of a Declare template that has one.
	activation *Formula
	// origin is set on the expansion of any template.
	origin *constraint
	// alias is the name that a let gave it.
	alias string
	// written is how the operator was spelled, if that was in words.
	written string
	// backticks says that the texts of a comparison were written in backticks.
	backticks bool
}

// A Bound is an inclusive range of distances, in cells.
type Bound struct{ Low, High int }

// A Period is an inclusive range of distances, in time.
type Period struct{ Low, High time.Duration }

// Inf is the High of a [Bound] that has no end, and Forever that of a [Period].
const (
	Inf                   = math.MaxInt
	Forever time.Duration = math.MaxInt64
)

// A Threshold is what a count is compared with, as in count(p) >= 5.
type Threshold struct {
	// Comparator is one of the six from Equal to GreaterOrEqual.
	Comparator Comparator
	N          int
}

// An Op is the main operator of a formula.
type Op uint8

// The operators.
const (
	Observe Op = iota
	True
	False
	End
	Not
	And
	Or
	Implies
	Iff
	Next          // X p
	WeakNext      // WX p
	Eventually    // F p
	Always        // G p
	Until         // p U q
	Release       // p R q
	WeakUntil     // p W q
	StrongRelease // p M q
	Previous      // Y p
	WeakPrevious  // Z p
	Once          // O p
	Historically  // H p
	Since         // p S q
	Count         // count(p) >= 5
	With          // with(id) p
	Compare       // sum(bytes, p) <= 1000; its Args are the conditions of its aggregates
)

// New returns the unbounded formula with the given operator and operands.
// [Formula.Check] tells whether they fit.
func New(op Op, args ...*Formula) *Formula {
	return &Formula{Op: op, Args: args}
}

// WithArgs returns a node like f, and spelled as f is, that has other operands.
func (f *Formula) WithArgs(args ...*Formula) *Formula {
	g := *f
	g.Args, g.activation, g.origin, g.alias = args, nil, nil, ""
	return &g
}

// join returns the And or the Or of one operand or more.
func join(op Op, args []*Formula) *Formula {
	if len(args) == 1 {
		return args[0]
	}
	return New(op, args...)
}

// Observations lists the distinct observations of f, from left to right. A
// comparison with a frozen value or an aggregate is not among them, as no cell settles it alone.
func (f *Formula) Observations() []Observation {
	var list []Observation
	seen := map[string]bool{}
	f.walk(map[*Formula]bool{}, func(g *Formula) {
		if g.Op != Observe || g.Observation.IsFrozen() {
			return
		}
		if key := g.Observation.String(); !seen[key] {
			seen[key] = true
			list = append(list, g.Observation)
		}
	})
	return list
}

// IsInstant reports whether f has no future operator, so that each cell
// settles it.
func (f *Formula) IsInstant() bool {
	return !f.has(Op.isFuture)
}

// MentionsEnd reports whether END occurs in f, so that its value in a cell may
// depend on whether another follows.
func (f *Formula) MentionsEnd() bool {
	return f.has(func(op Op) bool { return op == End })
}

func (f *Formula) has(wanted func(Op) bool) (found bool) {
	f.walk(map[*Formula]bool{}, func(g *Formula) { found = found || wanted(g.Op) })
	return found
}

// walk visits each shared subtree once.
func (f *Formula) walk(seen map[*Formula]bool, visit func(*Formula)) {
	if len(f.Args) > 0 {
		if seen[f] {
			return
		}
		seen[f] = true
	}
	visit(f)
	for _, arg := range f.Args {
		arg.walk(seen, visit)
	}
}
