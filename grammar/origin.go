package grammar

import "slices"

// A Template is the Declare constraint, or the call, that a formula was written as.
type Template struct {
	// Name is spelled as in chain_response.
	Name string
	// Args are the events, each with the conditions that are about it alone.
	Args []*Formula
	// Count is that of a template such as existence.
	Count int
	// Period is the time condition, if there is one.
	Period *Period
	// Relation, if not nil, is the rest of the conditions, by the argument that
	// activates: what they ask of its target. An entry is nil if they ask of both events.
	Relation []*Formula
	// Rules has, by argument, the template from that one's side: G(activation -> it
	// has a target). Together they mean what the formula does. An entry is nil if
	// the argument is no activation, and all are if one would look back at the future.
	Rules []*Formula
}

// Template returns what f is the expansion of, or nil.
func (f *Formula) Template() *Template {
	if f.origin == nil {
		return nil
	}
	c := *f.origin
	c.free = freeFields{} // f may be shared between goroutines
	t := &Template{Name: c.name, Args: slices.Clone(c.args), Count: c.count, Period: c.period, Rules: make([]*Formula, len(c.args))}
	if c.relation != nil {
		t.Relation = make([]*Formula, len(c.args))
	}
	for _, side := range c.activations() {
		if c.relation != nil && c.relation.canStandAt(1-side) {
			t.Relation[side] = c.relation.at(1 - side)
		}
		t.Rules[side] = c.from(side)
		if t.Rules[side] == nil || t.Rules[side].Check() != nil {
			clear(t.Rules)
			break
		}
	}
	return t
}

// mark returns f as the expansion of c. It is a copy, since init(a) expands to a itself.
func (c *constraint) mark(f *Formula) *Formula {
	marked, origin := *f, *c
	marked.origin, origin.free = &origin, nil
	return &marked
}
