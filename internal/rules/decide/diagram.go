package decide

import (
	"math"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// A diagram is a Boolean function, as a reduced and ordered decision diagram. Two functions
// are the same just if their diagrams are.
type diagram int32

const (
	no diagram = iota
	yes
)

// A fork asks for one variable. Variables with lower numbers are asked first.
type fork struct {
	variable  int32
	then, els diagram
}

const noVariable = math.MaxInt32

// diagrams holds one copy of each. Once its budget is spent, its results mean nothing.
type diagrams struct {
	forks  []fork
	known  map[fork]diagram
	chosen map[[3]diagram]diagram
	budget *sat.Budget
}

func newDiagrams(budget *sat.Budget) *diagrams {
	return &diagrams{
		forks: []fork{no: {variable: noVariable}, yes: {variable: noVariable}},
		known: map[fork]diagram{}, chosen: map[[3]diagram]diagram{}, budget: budget,
	}
}

func (d *diagrams) intern(f fork) diagram {
	if f.then == f.els {
		return f.then
	}
	known, found := d.known[f]
	if !found {
		known = diagram(len(d.forks))
		d.known[f] = known
		d.forks = append(d.forks, f)
	}
	return known
}

func (d *diagrams) variable(v int32) diagram { return d.intern(fork{v, yes, no}) }

// given returns the two branches of a function for a variable that is not after its first.
func (d *diagrams) given(f diagram, variable int32) (then, els diagram) {
	if top := d.forks[f]; top.variable == variable {
		return top.then, top.els
	}
	return f, f
}

// choose returns "if condition then p, and else q".
func (d *diagrams) choose(condition, p, q diagram) diagram {
	const stepsPerChoice = 20
	switch {
	case condition == yes || p == q:
		return p
	case condition == no:
		return q
	case p == yes && q == no:
		return condition
	}
	key := [3]diagram{condition, p, q}
	result, known := d.chosen[key]
	if known || !d.budget.Spend(stepsPerChoice) {
		return result
	}
	first := min(d.forks[condition].variable, d.forks[p].variable, d.forks[q].variable)
	c1, c0 := d.given(condition, first)
	p1, p0 := d.given(p, first)
	q1, q0 := d.given(q, first)
	result = d.intern(fork{first, d.choose(c1, p1, q1), d.choose(c0, p0, q0)})
	d.chosen[key] = result
	return result
}

func (d *diagrams) and(p, q diagram) diagram { return d.choose(p, q, no) }
func (d *diagrams) or(p, q diagram) diagram  { return d.choose(p, yes, q) }
func (d *diagrams) not(p diagram) diagram    { return d.choose(p, no, yes) }
