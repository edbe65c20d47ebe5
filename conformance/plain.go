package conformance

import (
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
)

// What follows rewrites a disagreement so that the paper's notation can write its trace.

// withoutComparisons makes each comparison with a constant the plain observation that an engine sees anyway.
func withoutComparisons(f *grammar.Formula) *grammar.Formula {
	g := copyOf(f)
	if f.Op == grammar.Observe && !f.Observation.IsFrozen() {
		g.Observation = grammar.Observation{Name: f.Observation.Label()}
	}
	for i, arg := range f.Args {
		g.Args[i] = withoutComparisons(arg)
	}
	return g
}

// plainFields calls the fields x, y, z, x1 and so on, and never as an observation.
// It has no trace if there are no fields.
func plainFields(f *grammar.Formula, trace []Event) candidate {
	names, tried := map[string]string{}, 0
	rename := func(field string) string {
		for names[field] == "" {
			name := string("xyz"[tried%3])
			if tried >= 3 {
				name += strconv.Itoa(tried / 3)
			}
			tried++
			if !slices.ContainsFunc(f.Observations(), func(o grammar.Observation) bool { return o.Name == name }) {
				names[field] = name
			}
		}
		return names[field]
	}
	g := withFieldNames(f, rename)
	if len(names) == 0 {
		return candidate{formula: g}
	}
	renamed := withFields(trace, func(name, value string) (string, string) { return names[name], value })
	for _, e := range renamed {
		delete(e.Fields, "") // those that only other formulas read
	}
	return candidate{g, [][]Event{renamed}}
}

func withFieldNames(f *grammar.Formula, rename func(string) string) *grammar.Formula {
	g := copyOf(f)
	switch o := &g.Observation; {
	case o.Left != nil:
		o.Left, o.Right = termWithFieldNames(o.Left, rename), termWithFieldNames(o.Right, rename)
	case o.IsFrozen():
		o.Name, o.Values = rename(o.Name), []grammar.Value{{Kind: grammar.Frozen, Text: rename(o.Values[0].Text)}}
	}
	for i, field := range f.Fields {
		g.Fields[i] = rename(field)
	}
	for i, arg := range f.Args {
		g.Args[i] = withFieldNames(arg, rename)
	}
	return g
}

func termWithFieldNames(t *grammar.Term, rename func(string) string) *grammar.Term {
	if t == nil {
		return nil
	}
	u := copyOfTerm(t)
	if t.Op == grammar.FieldTerm || t.Op == grammar.FrozenTerm {
		u.Text = rename(t.Text)
	}
	for i, arg := range t.Args {
		u.Args[i] = termWithFieldNames(arg, rename)
	}
	return u
}
