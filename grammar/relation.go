package grammar

import (
	"fmt"
	"slices"
)

// A relation is a condition on the two events of a template: a tree of And and
// Or over tests. Either event may be the activation, so a relation says which
// event each test is about, and split writes it from one side.
type relation struct {
	op    Op // And or Or, or Observe for a test
	parts []*relation

	test *Formula
	// event is the argument, 0 or 1, in whose cell the test holds.
	event int
	// paired says that the frozen values in the test are the other event's.
	paired bool
}

// joinRelations returns nil if there are no parts.
func joinRelations(op Op, parts []*relation) *relation {
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	}
	return &relation{op: op, parts: parts}
}

// negated moves a negation down to the tests.
func (r *relation) negated() *relation {
	if r.test != nil && r.test.Op == Not {
		return &relation{test: r.test.Args[0], event: r.event, paired: r.paired}
	}
	if r.test != nil {
		return &relation{test: New(Not, r.test), event: r.event, paired: r.paired}
	}
	dual := &relation{op: And}
	if r.op == And {
		dual.op = Or
	}
	for _, part := range r.parts {
		dual.parts = append(dual.parts, part.negated())
	}
	return dual
}

func (r *relation) all(ok func(*relation) bool) bool {
	if r.test != nil {
		return ok(r)
	}
	return !slices.ContainsFunc(r.parts, func(part *relation) bool { return !part.all(ok) })
}

// isAbout reports whether r needs only the given event.
func (r *relation) isAbout(event int) bool {
	return r.all(func(t *relation) bool { return t.event == event && !t.paired })
}

// canStandAt reports whether r needs only the given event, and the other's frozen values.
func (r *relation) canStandAt(event int) bool {
	return r.all(func(t *relation) bool { return t.event == event || t.paired })
}

// separate parts the conjuncts of r into those about the given event alone, and
// the rest. Either may be nil.
func (r *relation) separate(event int) (own, rest *relation) {
	switch {
	case r.isAbout(event):
		return r, nil
	case r.op != And:
		return nil, r
	}
	var owns, rests []*relation
	for _, part := range r.parts {
		own, rest := part.separate(event)
		if own != nil {
			owns = append(owns, own)
		}
		if rest != nil {
			rests = append(rests, rest)
		}
	}
	return joinRelations(And, owns), joinRelations(And, rests)
}

// at returns r as a formula for the cell of an event where it can stand.
func (r *relation) at(event int) *Formula {
	switch {
	case r.test != nil && r.event == event:
		return r.test
	case r.test != nil:
		return mirror(r.test)
	}
	f := New(r.op)
	for _, part := range r.parts {
		f.Args = append(f.Args, part.at(event))
	}
	return f
}

var opposites = map[Comparator]Comparator{
	Equal: Equal, NotEqual: NotEqual, Less: Greater, Greater: Less, LessOrEqual: GreaterOrEqual, GreaterOrEqual: LessOrEqual,
}

// mirror writes a paired test from the other event: x < $y becomes y > $x.
func mirror(test *Formula) *Formula {
	if test.Op == Not {
		return New(Not, mirror(test.Args[0]))
	}
	o := test.Observation
	if o.Left != nil {
		o.Left, o.Right = o.Left.mirrored(), o.Right.mirrored()
		return &Formula{Observation: o.fieldFirst()}
	}
	return compareFields(o.Values[0].Text, opposites[o.Comparator], o.Name)
}

// mirrored returns t with its fields frozen, and its frozen values as fields.
func (t *Term) mirrored() *Term {
	if t == nil {
		return nil
	}
	m := &Term{Op: t.Op, Text: t.Text}
	switch t.Op {
	case FieldTerm:
		m.Op = FrozenTerm
	case FrozenTerm:
		m.Op = FieldTerm
	}
	for _, arg := range t.Args {
		m.Args = append(m.Args, arg.mirrored())
	}
	return m
}

func compareFields(field string, c Comparator, frozen string) *Formula {
	return &Formula{Observation: Observation{Name: field, Comparator: c, Values: []Value{{Frozen, frozen}}}}
}

// An alternative is one way to meet a relation: what must hold at the
// activation, and what at the target.
type alternative struct{ activation, target []*Formula }

// maxAlternatives limits split, which multiplies out and so may be exponential.
const maxAlternatives = 64

var tooManyAlternatives = fmt.Sprintf("a condition that mixes tests of the two events in more than %d ways", maxAlternatives)

// split returns the ways to meet r, or nil if they are too many.
func (r *relation) split(activation int) []alternative {
	switch {
	case r == nil:
		return []alternative{{}}
	case r.canStandAt(1 - activation):
		return []alternative{{target: []*Formula{r.at(1 - activation)}}}
	case r.isAbout(activation):
		return []alternative{{activation: []*Formula{r.at(activation)}}}
	}
	var ways []alternative
	for i, part := range r.parts {
		more := part.split(activation)
		if r.op == And && i > 0 {
			ways = combinations(ways, more)
		} else {
			ways = append(ways, more...)
		}
		if more == nil || len(ways) > maxAlternatives {
			return nil
		}
	}
	return ways
}

func combinations(first, second []alternative) (both []alternative) {
	for _, p := range first {
		if len(second) > 1 { // p is extended more than once
			p = alternative{slices.Clip(p.activation), slices.Clip(p.target)}
		}
		for _, q := range second {
			both = append(both, alternative{append(p.activation, q.activation...), append(p.target, q.target...)})
		}
	}
	return both
}

// relation reads f, a part of the given argument, with each $f as a value of the
// other event. It returns nil if f cannot be written from that event's side.
func (known freeFields) relation(f *Formula, event int) *relation {
	switch {
	case len(known.of(f)) == 0:
		return &relation{test: f, event: event}
	case f.Op == Observe || f.Op == Not && f.Args[0].Op == Observe:
		return &relation{test: f, event: event, paired: true}
	case f.Op != And && f.Op != Or:
		return nil
	}
	r := &relation{op: f.Op}
	for _, arg := range f.Args {
		part := known.relation(arg, event)
		if part == nil {
			return nil
		}
		r.parts = append(r.parts, part)
	}
	return r
}
