package translate

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// Owed is the paper's map function. It returns what a state, given by the facts
// that hold in it, still asks of the cells to come: on any non-empty
// continuation, taken as a trace of its own, the result has the verdict that
// the system's formula has on the whole trace.
func (s *System) Owed(holds func(Fact) bool) *grammar.Formula {
	if holds(Success) || holds(Failure) {
		return constant(holds(Success))
	}
	m := mapper{
		holds: holds, owed: map[*instance]*grammar.Formula{},
		past: map[*grammar.Formula]*instance{}, recalled: map[*grammar.Formula]*grammar.Formula{},
	}
	f := m.instance(s.root)
	if len(s.Memory) == 0 {
		return f
	}
	for _, in := range s.nodes {
		if in.IsPast() {
			m.past[in.Formula] = in
		}
	}
	return m.recall(f)
}

type mapper struct {
	holds    func(Fact) bool
	owed     map[*instance]*grammar.Formula
	past     map[*grammar.Formula]*instance
	recalled map[*grammar.Formula]*grammar.Formula
}

func (m *mapper) active(in *instance, qualifier string) bool {
	f, ok := find(in.activations, qualifier)
	return ok && m.holds(f)
}

func (m *mapper) instance(in *instance) *grammar.Formula {
	f := m.owed[in]
	if f != nil {
		return f
	}
	f = in.Formula
	switch {
	case in.clauses != nil:
		f = m.clauses(in.clauses)
	case in.Instant:
	case m.active(in, "L") || m.active(in, "M"):
		f = m.instance(in.first)
	case m.active(in, "R"):
		f = m.instance(in.second)
	case in.IsJunction():
		left, right := m.instance(in.first), m.instance(in.second)
		if left != in.first.Formula || right != in.second.Formula {
			f = junction(in.Op, left, right)
		}
	}
	m.owed[in] = f
	return f
}

func (m *mapper) clauses(n *clauseNode) *grammar.Formula {
	all, one := grammar.And, grammar.Or
	if n.negated {
		all, one = one, all
	}
	isActive := func(i int) bool { return m.holds(n.clauses[i].active) }
	var parts []*grammar.Formula
	// Backwards, so that the node itself comes after what it has raised.
	for i := len(n.clauses) - 1; i >= startClause; i-- {
		if !isActive(i) || slices.ContainsFunc(n.clauses[i].stricter, isActive) {
			continue
		}
		var choices []*grammar.Formula
		for _, o := range n.clauses[i].obligations {
			if n.negated {
				o = o.Negation
			}
			choices = append(choices, o.Formula)
		}
		parts = append(parts, junction(one, choices...))
	}
	return junction(all, parts...)
}

// recall writes the memory of each past operator into f, as the continuation
// does not have the cells that the operator has seen.
func (m *mapper) recall(f *grammar.Formula) *grammar.Formula {
	if len(f.Args) == 0 {
		return f
	}
	if g := m.recalled[f]; g != nil {
		return g
	}
	g := &grammar.Formula{Op: f.Op, Bound: f.Bound}
	for _, arg := range f.Args {
		g.Args = append(g.Args, m.recall(arg))
	}
	switch in := m.past[f]; f.Op {
	case grammar.Previous, grammar.WeakPrevious:
		g.Op = grammar.Previous
		if m.active(in, "T") {
			g.Op = grammar.WeakPrevious
		}
	case grammar.Once:
		g = junction(grammar.Or, g, m.reach(in, "T"))
	case grammar.Since:
		g = junction(grammar.Or, g, junction(grammar.And, grammar.New(grammar.Historically, g.Args[0]), m.reach(in, "T")))
	case grammar.Historically:
		spoilt := m.reach(in, "F")
		if len(spoilt.Args) == 0 {
			g = junction(grammar.And, g, constant(spoilt.Op == grammar.False))
		} else {
			g = junction(grammar.And, g, grammar.New(grammar.Not, spoilt))
		}
	}
	m.recalled[f] = g
	return g
}

// reach returns a formula that holds in those cells of the continuation whose
// window reaches back to a remembered value.
func (m *mapper) reach(in *instance, value string) *grammar.Formula {
	if in.High == 0 {
		return constant(m.active(in, value))
	}
	firstCell := grammar.New(grammar.WeakPrevious, constant(false))
	var ranges []*grammar.Formula
	var last *grammar.Bound
	for distance := range int(in.High) {
		switch {
		case !m.active(in, value):
			last = nil
		case last != nil:
			last.High = distance
		default:
			last = &grammar.Bound{Low: distance, High: distance}
			ranges = append(ranges, &grammar.Formula{Op: grammar.Once, Args: []*grammar.Formula{firstCell}, Bound: last})
		}
		in = in.remembered
	}
	return junction(grammar.Or, ranges...)
}

func constant(value bool) *grammar.Formula {
	if value {
		return grammar.New(grammar.True)
	}
	return grammar.New(grammar.False)
}

// junction returns the flat And or Or of the parts, without constants or repeats.
func junction(op grammar.Op, parts ...*grammar.Formula) *grammar.Formula {
	neutral := constant(op == grammar.And)
	var args []*grammar.Formula
	seen := map[*grammar.Formula]bool{}
	for _, part := range parts {
		members := []*grammar.Formula{part}
		if part.Op == op {
			members = part.Args
		}
		for _, f := range members {
			if f.Op == constant(op == grammar.Or).Op {
				return f
			}
			if f.Op != neutral.Op && !seen[f] {
				seen[f] = true
				args = append(args, f)
			}
		}
	}
	switch len(args) {
	case 0:
		return neutral
	case 1:
		return args[0]
	}
	return grammar.New(op, args...)
}
