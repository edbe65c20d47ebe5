package generate

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

var (
	fields = [...]string{"x", "y", "z"}
	// someFields index fields. Two comparisons should often share one.
	someFields = []int{0, 0, 0, 0, 1, 1, 2}

	plainLeaves = []string{"a", "b", "c", "a", "b", "a", "b", "a", "b", "END", "true", "false"}
	comparators = []grammar.Comparator{
		grammar.Equal, grammar.Equal, grammar.Equal, grammar.NotEqual,
		grammar.Less, grammar.LessOrEqual, grammar.Greater, grammar.GreaterOrEqual,
	}

	connectives = []grammar.Op{grammar.And, grammar.And, grammar.Or, grammar.Implies, grammar.Iff}
	lookingOn   = slices.Concat(futureUnary, futureUnary[2:], futureBinary, futureBinary[:2])
	unaryBack   = slices.Concat(pastUnary[1:], []grammar.Op{grammar.Once, grammar.Count, grammar.Count})
	lookingBack = slices.Concat(unaryBack, []grammar.Op{grammar.Since})
)

// Full returns a formula of about the given number of nodes, from the language
// with time, frozen values and counts. About one in thirty uses $f in the past
// beyond what an engine has to support, so an engine may refuse that one.
func Full(random Source, size int) *grammar.Formula {
	return scope{random: random, daring: random(8) == 7}.property(size)
}

// property returns a whole formula, which most often starts with G.
func (s scope) property(size int) *grammar.Formula {
	if size < 3 || s.random(3) == 0 {
		return s.formula(size)
	}
	// Under G, every cell freezes values and starts windows.
	body := s.under(grammar.Always)
	if size < 5 || s.random(2) == 0 {
		return grammar.New(grammar.Always, body.formula(size-1))
	}
	return grammar.New(grammar.Always, grammar.New(grammar.Implies, grammar.MustParse("a"), body.formula(size-3)))
}

// A scope is a place in a formula, with what may stand there.
type scope struct {
	random Source
	// daring lets a $f stand anywhere in the past.
	daring bool
	// terms allows arithmetic beside a $f, and reducers has those that aggregates may use.
	terms    bool
	reducers []grammar.Reducer
	// inTemporal and inPast say that such an operator is around it.
	inTemporal, inPast bool
	frozen             [len(fields)]frozenValue
}

// A frozenValue is the state of one $f in a scope. The zero value is that of a
// field frozen in the scope's own cell.
type frozenValue struct {
	// explicit says that a with froze it, so that the outermost operator will not.
	explicit bool
	// moved says that a temporal operator stands between the freeze and the scope.
	moved bool
	// depth counts the past operators since the freeze, or since == fixed the value.
	depth int
}

// supportedDepth is the greatest at which an engine has to take a $f.
const supportedDepth = 1

// under returns the scope of a temporal operator's operand.
func (s scope) under(op grammar.Op) scope {
	past := slices.Contains(lookingBack, op)
	for i := range s.frozen {
		if s.inTemporal || s.frozen[i].explicit {
			s.frozen[i].moved = true
			if past {
				s.frozen[i].depth++
			}
		}
	}
	s.inTemporal, s.inPast = true, s.inPast || past
	return s
}

func (s scope) formula(size int) *grammar.Formula {
	switch n := s.random(20); {
	case size <= 1:
		return s.leaf()
	case n >= 14 && len(s.reducers) > 0:
		return s.aggregates(size)
	case n == 0:
		return grammar.New(grammar.Not, s.formula(size-1))
	case n < 7 && size > 2:
		left := 1 + s.random(size-2)
		return grammar.New(pick(s.random, connectives), s.formula(left), s.formula(size-1-left))
	case n < 10 && size > 2:
		return s.with(size)
	}
	return s.temporal(size)
}

func (s scope) leaf() *grammar.Formula {
	field := pick(s.random, someFields)
	v := s.frozen[field]
	if v.depth > supportedDepth && !s.daring || s.random(6) < 2 || !v.moved && s.random(3) > 0 {
		return grammar.MustParse(pick(s.random, plainLeaves))
	}
	if s.terms && s.random(3) > 0 {
		return s.besideFrozen(field)
	}
	return s.comparison(pick(s.random, comparators), field)
}

// comparison returns one with the given frozen field on its right.
func (s scope) comparison(c grammar.Comparator, field int) *grammar.Formula {
	return compare(s.fieldBeside(field), c, fields[field])
}

// fieldBeside returns a field to compare with a frozen one. In the cell that froze it, that is another field.
func (s scope) fieldBeside(frozen int) string {
	if !s.frozen[frozen].moved || s.random(4) == 0 {
		return fields[(frozen+1+s.random(len(fields)-1))%len(fields)]
	}
	return fields[frozen]
}

func compare(field string, c grammar.Comparator, frozen string) *grammar.Formula {
	return &grammar.Formula{Observation: grammar.Observation{
		Name: field, Comparator: c, Values: []grammar.Value{{Kind: grammar.Frozen, Text: frozen}},
	}}
}

// with freezes a field or two, and leaves out those that its operand does not use.
func (s scope) with(size int) *grammar.Formula {
	chosen := []int{pick(s.random, someFields), pick(s.random, someFields)}
	for _, field := range chosen {
		s.frozen[field] = frozenValue{explicit: true}
	}
	operand := s.temporal
	if s.random(3) == 0 {
		operand = s.formula
	}
	f := grammar.New(grammar.With, operand(size-1))
	for i, field := range fields {
		if slices.Contains(chosen, i) && isFree(field, f.Args[0]) {
			f.Fields = append(f.Fields, field)
		}
	}
	if f.Fields == nil {
		return f.Args[0]
	}
	return f
}

// frozenField returns the f of a comparison with $f, and else "".
func frozenField(f *grammar.Formula) string {
	if v := f.Observation.Values; len(v) == 1 && v[0].Kind == grammar.Frozen {
		return v[0].Text
	}
	return ""
}

// isFree reports whether f has a $field that no with in f covers.
func isFree(field string, f *grammar.Formula) bool {
	isIt := func(t *grammar.Term) bool { return t.Op == grammar.FrozenTerm && t.Text == field }
	return frozenField(f) == field || slices.ContainsFunc(nodesOf(f.Observation), isIt) || !slices.Contains(f.Fields, field) &&
		slices.ContainsFunc(f.Args, func(arg *grammar.Formula) bool { return isFree(field, arg) })
}

func (s scope) temporal(size int) *grammar.Formula {
	if !s.inPast && s.random(5) < 3 {
		return s.operator(pick(s.random, lookingOn), size)
	}
	field := pick(s.random, someFields)
	usable := s.under(grammar.Once).frozen[field].depth <= supportedDepth
	switch n := s.random(6); {
	case n == 0 && size > 2:
		return s.stepBack(size)
	case n <= 2 && size > 2 && usable:
		return s.fixedSince(field, size)
	case n == 3 && size > 2 && usable:
		op := pick(s.random, unaryBack)
		return s.bounded(op, s.under(op).fixing(field, scope.temporal, max(2, size-3)))
	}
	return s.operator(pick(s.random, lookingBack), size)
}

// operator returns a formula with that temporal operator on top.
func (s scope) operator(op grammar.Op, size int) *grammar.Formula {
	if op != grammar.Since && !slices.Contains(futureBinary, op) {
		return s.bounded(op, s.under(op).formula(size-1))
	}
	left := 1 + s.random(max(1, size-2))
	return s.bounded(op, s.leftOf(op).formula(left), s.under(op).formula(size-1-left))
}

// leftOf is under, for a left operand. That of S is too deep for any $f from outside.
func (s scope) leftOf(op grammar.Op) scope {
	s = s.under(op)
	for i := range s.frozen {
		if op == grammar.Since && s.frozen[i].depth > 0 {
			s.frozen[i].depth++
		}
	}
	return s
}

// stepBack returns Y or Z directly over a past operator. The two are one level of depth.
func (s scope) stepBack(size int) *grammar.Formula {
	op := pick(s.random, []grammar.Op{grammar.Previous, grammar.WeakPrevious})
	inner := s.under(op)
	for i := range inner.frozen {
		inner.frozen[i].depth = s.frozen[i].depth
	}
	return s.bounded(op, inner.operator(pick(s.random, lookingBack), size-1))
}

// fixedSince returns p S q, where q fixes a frozen field so that p may use it.
func (s scope) fixedSince(field, size int) *grammar.Formula {
	left, right := s.leftOf(grammar.Since), s.under(grammar.Since)
	left.frozen[field] = right.frozen[field]
	rest := max(2, size-3)
	leftSize := 1 + s.random(rest-1)
	p := left.formula(leftSize)
	if !isFree(fields[field], p) {
		p = grammar.New(pick(s.random, connectives), p, left.comparison(pick(s.random, comparators), field))
	}
	return s.bounded(grammar.Since, p, right.fixing(field, scope.formula, rest-leftSize))
}

// fixing returns a conjunction of g == $field and a rest, whose past operators may then use $field.
func (s scope) fixing(field int, rest func(scope, int) *grammar.Formula, size int) *grammar.Formula {
	s.frozen[field].depth = 0
	f := grammar.New(grammar.And, s.comparison(grammar.Equal, field), rest(s, size))
	if s.random(2) == 0 {
		slices.Reverse(f.Args)
	}
	return f
}

// bounded applies a temporal operator, more often with a bound than without.
func (s scope) bounded(op grammar.Op, args ...*grammar.Formula) *grammar.Formula {
	f := grammar.New(op, args...)
	if op == grammar.Count {
		f.Threshold = &grammar.Threshold{Comparator: pick(s.random, comparators[2:]), N: pick(s.random, []int{1, 2, 1, 2, 3, 0})}
	}
	low := max(0, s.random(5)-2)
	high, endless := low+s.random(4), s.random(5) == 4
	switch n := s.random(8); {
	case n < 2 || op == grammar.WeakUntil || op == grammar.StrongRelease:
	case n < 6:
		f.Period = &grammar.Period{Low: time.Duration(low) * time.Second, High: time.Duration(high) * time.Second}
		if endless {
			f.Period.High = grammar.Forever
		}
	case op == grammar.Next || op == grammar.WeakNext:
		f.Bound = &grammar.Bound{Low: low + 1, High: low + 1}
	case op == grammar.Count || slices.Contains(ranged, op):
		f.Bound = &grammar.Bound{Low: low, High: high}
		if endless {
			f.Bound.High = grammar.Inf
		}
	}
	return f
}
