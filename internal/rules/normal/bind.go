package normal

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// FrozenIn returns the $f that f is a comparison with, or "".
func FrozenIn(f *grammar.Formula) string {
	if v := f.Observation.Values; f.Op == grammar.Observe && len(v) == 1 && v[0].Kind == grammar.Frozen {
		return v[0].Text
	}
	return ""
}

// Free lists, in order, the $f in f that no with in f freezes.
func Free(f *grammar.Formula) []string { return binder{}.free(f) }

// Freeze returns f under a with for each $f that is free in it.
func Freeze(f *grammar.Formula) *grammar.Formula { return binder{}.freeze(f, nil) }

// Bind writes out each with that f leaves implicit: under the outermost temporal
// operator around the $f, or else around the comparison.
func Bind(f *grammar.Formula) *grammar.Formula { return binder{}.bind(f, nil) }

// A binder has the free fields of the subformulas that it has met.
type binder map[*grammar.Formula][]string

func (b binder) free(f *grammar.Formula) []string {
	if len(f.Args) == 0 {
		return f.Observation.FrozenFields()
	}
	fields, known := b[f]
	if !known {
		fields = f.Observation.FrozenFields()
		for _, arg := range f.Args {
			fields = append(fields, b.free(arg)...)
		}
		slices.Sort(fields)
		fields = without(slices.Compact(fields), f.Fields)
		b[f] = fields
	}
	return fields
}

func without(fields, others []string) []string {
	return slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return slices.Contains(others, f) })
}

func (b binder) freeze(f *grammar.Formula, frozen []string) *grammar.Formula {
	if fields := without(b.free(f), frozen); len(fields) > 0 {
		return &grammar.Formula{Op: grammar.With, Args: []*grammar.Formula{f}, Fields: fields}
	}
	return f
}

func (b binder) bind(f *grammar.Formula, frozen []string) *grammar.Formula {
	if len(f.Args) == 0 || len(without(b.free(f), frozen)) == 0 {
		return b.freeze(f, frozen)
	}
	g := *f
	g.Args = make([]*grammar.Formula, len(f.Args))
	for i, arg := range f.Args {
		if looksAtOtherCells(f.Op) {
			g.Args[i] = b.freeze(arg, frozen)
		} else {
			g.Args[i] = b.bind(arg, slices.Concat(frozen, f.Fields))
		}
	}
	return b.freeze(&g, frozen) // for a $f beside an aggregate
}

func looksAtOtherCells(op grammar.Op) bool {
	return grammar.Next <= op && op <= grammar.Count || op == grammar.Compare
}

// Substitute returns f with a value in place of each free variable, given as an event.Batch has
// it. A comparison with a missing value is false. The comparisons of f are separated.
func Substitute(f *grammar.Formula, value func(variable linear.Field) []byte) *grammar.Formula {
	b := binder{}
	var substitute func(f *grammar.Formula, frozen []string) *grammar.Formula
	substitute = func(f *grammar.Formula, frozen []string) *grammar.Formula {
		switch free := without(b.free(f), frozen); {
		case len(free) == 0, f.Op == grammar.Observe && len(free) < len(b.free(f)):
			return f
		case f.Op == grammar.Observe:
			_, variable := Sides(f.Observation)
			return compared(f.Observation, variable, value(variable))
		}
		g := &grammar.Formula{Op: f.Op, Observation: f.Observation, Bound: f.Bound, Period: f.Period, Fields: f.Fields, Threshold: f.Threshold}
		if f.Op == grammar.Compare {
			s := substitution{value: value, frozen: frozen}
			o := &g.Observation
			o.Left, o.Right = s.in(o.Left, f.Observation.Reading()), s.in(o.Right, f.Observation.Reading())
			if s.missing {
				return grammar.New(grammar.False)
			}
		}
		for _, arg := range f.Args {
			g.Args = append(g.Args, substitute(arg, slices.Concat(frozen, f.Fields)))
		}
		return g
	}
	return substitute(f, nil)
}

// compared returns a separated comparison with the value of its variable on the right.
func compared(o grammar.Observation, variable linear.Field, value []byte) *grammar.Formula {
	switch {
	case len(value) == 0:
		return grammar.New(grammar.False)
	case !variable.Number:
		if o.Left != nil && o.Left.Op == grammar.FieldTerm {
			o.Name, o.Left = o.Left.Text, nil
		}
		o.Right, o.Values = nil, []grammar.Value{{Kind: grammar.Text, Text: string(value)}}
	case variable.Computed == 0:
		o.Values = []grammar.Value{{Kind: grammar.Number, Text: event.NumberText(value)}}
	default:
		o.Right = expr.Decode(value).Constant(variable.Reading())
	}
	return &grammar.Formula{Op: grammar.Observe, Observation: o}
}
