package generate

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

// The alphabet of AllFull. Each operator lacks only its operands.
var (
	smallLeaves = []*grammar.Formula{
		{Observation: grammar.Observation{Name: "a"}}, {Observation: grammar.Observation{Name: "b"}}, {Op: grammar.End},
		compare("x", grammar.Equal, "x"), compare("x", grammar.Less, "x"), compare("y", grammar.NotEqual, "x"),
	}
	smallUnary = []grammar.Formula{
		{Op: grammar.Not},
		{Op: grammar.With, Fields: []string{"x"}},
		{Op: grammar.Next},
		{Op: grammar.Next, Period: late},
		{Op: grammar.WeakNext, Period: soon},
		{Op: grammar.Eventually},
		{Op: grammar.Eventually, Period: soon},
		{Op: grammar.Eventually, Period: late},
		{Op: grammar.Eventually, Bound: &grammar.Bound{Low: 2, High: grammar.Inf}},
		{Op: grammar.Always},
		{Op: grammar.Always, Period: soon},
		{Op: grammar.Always, Period: endless},
		{Op: grammar.Previous, Period: soon},
		{Op: grammar.WeakPrevious, Period: late},
		{Op: grammar.Once},
		{Op: grammar.Once, Period: late},
		{Op: grammar.Historically, Period: soon},
		{Op: grammar.Historically, Bound: &grammar.Bound{Low: 1, High: grammar.Inf}},
		{Op: grammar.Count, Period: soon, Threshold: &grammar.Threshold{Comparator: grammar.GreaterOrEqual, N: 2}},
		{Op: grammar.Count, Bound: &grammar.Bound{Low: 1, High: 2}, Threshold: &grammar.Threshold{Comparator: grammar.Equal, N: 1}},
	}
	smallBinary = []grammar.Formula{
		{Op: grammar.And},
		{Op: grammar.Implies},
		{Op: grammar.Until, Period: soon},
		{Op: grammar.Until, Period: late},
		{Op: grammar.Release, Period: late},
		{Op: grammar.Release, Bound: &grammar.Bound{Low: 1, High: grammar.Inf}},
		{Op: grammar.Since, Period: soon},
		{Op: grammar.Since, Period: endless},
	}

	soon    = &grammar.Period{High: time.Second}
	late    = &grammar.Period{Low: time.Second, High: 2 * time.Second}
	endless = &grammar.Period{Low: time.Second, High: grammar.Forever}
)

// AllFull returns every formula of up to size nodes over a, b, END, three
// comparisons of the fields x and y with $x, and each operator with a bound or
// two, which end at 0, 1 or 2 cells or seconds, or at inf. It leaves out a with
// that nothing uses. From size 4, some use $x in the past beyond what an engine
// has to support.
func AllFull(size int) []*grammar.Formula {
	return alphabet{smallLeaves, smallUnary, smallBinary}.all(size)
}

// An alphabet is what formulas are made of.
type alphabet struct {
	leaves        []*grammar.Formula
	unary, binary []grammar.Formula
}

func looksBack(f *grammar.Formula) bool {
	return f.Op == grammar.Compare || slices.Contains(lookingBack, f.Op)
}

func (a alphabet) all(size int) []*grammar.Formula {
	bySize := make([][]*grammar.Formula, size+1)
	bySize[1] = a.leaves
	for n := 2; n <= size; n++ {
		add := func(operators []grammar.Formula, args ...*grammar.Formula) {
			instant := grammar.New(grammar.And, args...).IsInstant()
			for _, f := range operators {
				futureInPast := !instant && looksBack(&f)
				unusedWith := f.Op == grammar.With && !isFree("x", args[0])
				if !futureInPast && !unusedWith {
					f.Args = args
					bySize[n] = append(bySize[n], &f)
				}
			}
		}
		for _, p := range bySize[n-1] {
			add(a.unary, p)
		}
		for left := 1; left < n-1; left++ {
			for _, p := range bySize[left] {
				for _, q := range bySize[n-1-left] {
					add(a.binary, p, q)
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Concat(bySize...), func(f *grammar.Formula) bool { return comparesWithItself(f, scope{}) })
}

// comparesWithItself reports whether f compares x with $x in the cell that froze it.
func comparesWithItself(f *grammar.Formula, s scope) bool {
	switch {
	case frozenField(f) == "x":
		return f.Observation.Name == "x" && !s.frozen[0].moved
	case f.Op == grammar.Observe && f.Observation.Left != nil:
		return f.Observation.Left.Text == "x" && !s.frozen[0].moved
	case f.Op == grammar.With:
		s.frozen[0] = frozenValue{explicit: true}
	case slices.Contains(lookingOn, f.Op) || looksBack(f):
		s = s.under(f.Op)
	}
	return slices.ContainsFunc(f.Args, func(arg *grammar.Formula) bool { return comparesWithItself(arg, s) })
}
