package normal

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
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
	if field := FrozenIn(f); field != "" {
		return []string{field}
	}
	fields, known := b[f]
	if !known && len(f.Args) > 0 {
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
		if grammar.Next <= f.Op && f.Op <= grammar.Count || f.Op == grammar.Compare {
			g.Args[i] = b.freeze(arg, frozen)
		} else {
			g.Args[i] = b.bind(arg, slices.Concat(frozen, f.Fields))
		}
	}
	return &g
}

// Substitute returns f with a value in place of each free $field. A comparison
// with a missing value, whose Text is empty, is false.
func Substitute(f *grammar.Formula, value func(field string, c grammar.Comparator) grammar.Value) *grammar.Formula {
	b := binder{}
	var substitute func(f *grammar.Formula, frozen []string) *grammar.Formula
	substitute = func(f *grammar.Formula, frozen []string) *grammar.Formula {
		if len(without(b.free(f), frozen)) == 0 {
			return f
		}
		g := &grammar.Formula{Op: f.Op, Observation: f.Observation, Bound: f.Bound, Period: f.Period, Fields: f.Fields, Threshold: f.Threshold}
		if field := FrozenIn(f); field != "" {
			v := value(field, f.Observation.Comparator)
			if v.Text == "" {
				return grammar.New(grammar.False)
			}
			g.Observation.Values = []grammar.Value{v}
		}
		for _, arg := range f.Args {
			g.Args = append(g.Args, substitute(arg, slices.Concat(frozen, f.Fields)))
		}
		return g
	}
	return substitute(f, nil)
}
