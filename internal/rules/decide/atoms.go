package decide

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// atoms has the propositions that stand for observations, and the axioms that tie them
// together. Each axiom is true of every real event, so none can rule out a real trace.
type atoms struct {
	*terms
	world  World
	axioms []term
	byKey  map[atomKey]term
	fields map[string]*field
	// quantities has the scales of computed values, by their text.
	quantities map[string]*scale[expr.Number]
	// someName holds if one of the exclusive names does.
	someName term
	// anchor holds in the one cell whose time and values are followed exactly.
	anchor term
	clocks [2]scale[int64] // in cells, and in time
}

// An atomKey names a proposition: its sort, and up to two texts that it is about.
type atomKey struct{ sort, first, second string }

// A field is read in three ways. Each has a scale of the constants that it is compared with.
type field struct {
	texts   scale[string]
	numbers scale[*value.Number]
	times   scale[value.Instant]
	// equals has the texts that the field is tested for, and patterns its regular expressions.
	equals   []textTest
	patterns []patternTest
}

type textTest struct {
	text  string
	holds term
}

type patternTest struct {
	test  *expr.Test
	holds term
}

func newAtoms(world World) *atoms {
	a := &atoms{terms: newTerms(), world: world, byKey: map[atomKey]term{}, fields: map[string]*field{}, someName: bottom}
	a.quantities = map[string]*scale[expr.Number]{}
	a.anchor = a.atom()
	for i := range a.clocks {
		a.clocks[i] = scale[int64]{applies: top, compare: cmp.Compare[int64]}
	}
	return a
}

func (a *atoms) require(condition, consequence term) {
	a.axioms = append(a.axioms, a.implies(condition, consequence))
}

// keyed returns the proposition of a key. A new one implies the given term.
func (a *atoms) keyed(key atomKey, implied term) (t term, isNew bool) {
	t, known := a.byKey[key]
	if !known {
		t = a.atom()
		a.byKey[key] = t
		a.require(t, implied)
	}
	return t, !known
}

// opaque returns a proposition of which only one consequence is known.
func (a *atoms) opaque(text string, implied term) term {
	t, _ := a.keyed(atomKey{"opaque", text, ""}, implied)
	return t
}

func (a *atoms) name(name string) term {
	t, isNew := a.keyed(atomKey{"name", name, ""}, top)
	if !isNew {
		return t
	}
	if a.world.Exclusive[name] {
		a.require(t, a.someName.not())
		a.someName = a.or(a.someName, t)
	}
	for _, lacked := range a.world.Lacks[name] {
		a.require(t, a.exists(lacked).not())
	}
	return t
}

func (a *atoms) exists(name string) term { return a.field(name).texts.applies }

func (a *atoms) field(name string) *field {
	f := a.fields[name]
	if f != nil {
		return f
	}
	f = &field{
		texts:   scale[string]{applies: top, compare: strings.Compare},
		numbers: scale[*value.Number]{applies: top, compare: (*value.Number).Compare},
		times:   scale[value.Instant]{applies: top, compare: value.Instant.Compare},
	}
	if !a.world.Present[name] {
		f.texts.applies, f.numbers.applies, f.times.applies = a.atom(), a.atom(), a.atom()
		a.require(a.or(f.numbers.applies, f.times.applies), f.texts.applies)
	}
	a.fields[name] = f
	return f
}

// observation returns the proposition of a name, or of a test that one event settles.
func (a *atoms) observation(o grammar.Observation) term {
	if o.Comparator == "" {
		return a.name(o.Name)
	}
	t, isNew := a.keyed(atomKey{"test", o.String(), ""}, top)
	if isNew {
		meaning := a.test(o)
		a.require(t, meaning)
		a.require(meaning, t)
	}
	return t
}

// opposites has the comparators that hold of any value of which another does not.
var opposites = map[grammar.Comparator]grammar.Comparator{
	grammar.NotMatches: grammar.Matches, grammar.NotContains: grammar.Contains, grammar.NotLike: grammar.Like,
	grammar.NotStartsWith: grammar.StartsWith, grammar.NotEndsWith: grammar.EndsWith,
}

// test returns what a comparison that one event settles means.
func (a *atoms) test(o grammar.Observation) term {
	if o.Left != nil {
		return a.computed(&grammar.Formula{Observation: o})
	}
	if opposite, found := opposites[o.Comparator]; found {
		o.Comparator = opposite
		return a.and(a.exists(o.Name), a.matches(o).not())
	}
	switch o.Comparator {
	case grammar.Exists:
		return a.exists(o.Name)
	case grammar.Matches, grammar.Contains, grammar.Like, grammar.StartsWith, grammar.EndsWith, grammar.InCIDR:
		return a.matches(o)
	case grammar.NotInCIDR: // which may also be false of a value that is no address
		outside := a.matches(o)
		o.Comparator = grammar.InCIDR
		return a.and(outside, a.matches(o).not())
	case grammar.Equal, grammar.In:
		return a.among(o)
	case grammar.NotEqual, grammar.NotIn:
		return a.and(a.comparable(o), a.among(o).not())
	case grammar.Less, grammar.LessOrEqual, grammar.Greater, grammar.GreaterOrEqual:
		if sides, found := a.sides(o.Name, o.Values[0]); found {
			return a.ordered(sides, o.Comparator)
		}
	}
	return a.opaque(o.String(), a.exists(o.Name))
}

// comparable holds if the field has a value of the kind that all the constants have.
func (a *atoms) comparable(o grammar.Observation) term {
	all := func(kind grammar.Kind) bool {
		return !slices.ContainsFunc(o.Values, func(v grammar.Value) bool { return v.Kind != kind })
	}
	switch f := a.field(o.Name); {
	case all(grammar.Number):
		return f.numbers.applies
	case all(grammar.Time):
		return f.times.applies
	}
	return a.exists(o.Name)
}

func (a *atoms) among(o grammar.Observation) term {
	some := bottom
	for _, v := range o.Values {
		some = a.or(some, a.equals(o.Name, v))
	}
	return some
}

func (a *atoms) equals(name string, v grammar.Value) term {
	if v.Kind == grammar.Boolean {
		isTrue, _ := a.keyed(atomKey{"true", name, ""}, a.exists(name))
		isFalse, _ := a.keyed(atomKey{"false", name, ""}, a.and(a.exists(name), isTrue.not()))
		if strings.EqualFold(v.Text, "true") {
			return isTrue
		}
		return isFalse
	}
	if v.Text == "" {
		return bottom
	}
	sides, found := a.sides(name, v)
	if !found {
		t, _ := a.keyed(atomKey{"equals", name, v.Text}, a.exists(name))
		return t
	}
	test := textTest{v.Text, a.and(sides.atLeast, sides.above.not())}
	if f := a.field(name); v.Kind == grammar.Text && !slices.Contains(f.equals, test) {
		f.equals = append(f.equals, test)
		for _, pattern := range f.patterns {
			a.tie(test, pattern)
		}
	}
	return test.holds
}

func (a *atoms) matches(o grammar.Observation) term {
	t, isNew := a.keyed(atomKey{"matches", o.String(), ""}, a.exists(o.Name))
	if !isNew {
		return t
	}
	if pattern, err := expr.Compile(o, 0); err == nil {
		f, test := a.field(o.Name), patternTest{pattern, t}
		f.patterns = append(f.patterns, test)
		for _, text := range f.equals {
			a.tie(text, test)
		}
	}
	return t
}

// tie says whether a pattern matches where the field is a known text.
func (a *atoms) tie(text textTest, pattern patternTest) {
	a.require(text.holds, pattern.holds.negatedIf(!pattern.test.Holds(read(text.text))))
}
