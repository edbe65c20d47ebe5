package conformance

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

// subformulas yields f and all below it.
func subformulas(f *grammar.Formula) iter.Seq[*grammar.Formula] {
	return func(yield func(*grammar.Formula) bool) {
		for left := []*grammar.Formula{f}; len(left) > 0 && yield(left[0]); {
			left = append(left[1:], left[0].Args...)
		}
	}
}

// copyOf leaves out the template or the let that f came from.
func copyOf(f *grammar.Formula) *grammar.Formula {
	return &grammar.Formula{
		Op: f.Op, Args: slices.Clone(f.Args), Observation: f.Observation,
		Bound: f.Bound, Period: f.Period, Fields: slices.Clone(f.Fields), Threshold: f.Threshold,
	}
}

// smallerFormulas yields f with one cut, those near the root first, and how much
// time the cut took from an end of a bound.
func smallerFormulas(f *grammar.Formula) iter.Seq2[*grammar.Formula, time.Duration] {
	return func(yield func(*grammar.Formula, time.Duration) bool) {
		for _, cut := range cuts(f) {
			if !yield(cut, 0) {
				return
			}
		}
		for w, shortened := range smallerWindows(window{f.Bound, f.Period}) {
			cut := copyOf(f)
			cut.Bound, cut.Period = w.bound, w.period
			if !yield(cut, shortened) {
				return
			}
		}
		for o, shortened := range smallerComparisons(f.Observation) {
			cut := copyOf(f)
			cut.Observation = o
			if !yield(cut, shortened) {
				return
			}
		}
		for i, arg := range f.Args {
			for smaller, shortened := range smallerFormulas(arg) {
				cut := copyOf(f)
				cut.Args[i] = smaller
				if !yield(cut, shortened) {
					return
				}
			}
		}
	}
}

// cuts returns what may stand for f, but for smaller windows and terms.
func cuts(f *grammar.Formula) []*grammar.Formula {
	list := slices.Clone(f.Args)
	add := func() *grammar.Formula {
		list = append(list, copyOf(f))
		return list[len(list)-1]
	}
	if len(f.Args) > 1 || len(f.Args) == 1 && len(f.Args[0].Args) > 0 || f.Op == grammar.Compare || f.Observation.IsFrozen() {
		list = append(list, grammar.New(grammar.True), grammar.New(grammar.False), grammar.MustParse("a"))
	}
	if n := len(f.Args); n > 2 {
		list = append(list, grammar.New(f.Op, f.Args[:n-1]...), grammar.New(f.Op, f.Args[1:]...))
	}
	for i := 0; i < len(f.Args) && f.Op == grammar.Compare; i++ {
		add().Args[i] = grammar.New(grammar.True)
	}
	if t := f.Threshold; t != nil && t.N > 0 {
		add().Threshold = &grammar.Threshold{Comparator: t.Comparator, N: less(t.N)}
	}
	for i := 0; i < len(f.Fields) && len(f.Fields) > 1; i++ {
		add().Fields = slices.Concat(f.Fields[:i], f.Fields[i+1:])
	}
	return list
}

// A window is the bound of an operator or of an aggregate, in cells or in time.
type window struct {
	bound  *grammar.Bound
	period *grammar.Period
}

// smallerWindows yields simpler windows, and how much time each takes from an end.
func smallerWindows(w window) iter.Seq2[window, time.Duration] {
	return func(yield func(window, time.Duration) bool) {
		if w == (window{}) || !yield(window{}, 0) {
			return
		}
		if b := w.bound; b != nil && b.High == grammar.Inf {
			yield(window{bound: &grammar.Bound{Low: less(b.Low), High: b.High}}, 0)
		} else if b != nil && b.High > 0 {
			yield(window{bound: &grammar.Bound{Low: min(less(b.Low), less(b.High)), High: less(b.High)}}, 0)
		}
		for _, p := range shorterPeriods(w.period) {
			if !yield(window{period: &p}, cmp.Or(w.period.High-p.High, w.period.Low-p.Low)) {
				return
			}
		}
	}
}

func less(n int) int {
	if n > few {
		return n / 2
	}
	return max(0, n-1)
}

// shorterPeriods makes the ends of a bound rounder, one or both at a time.
func shorterPeriods(p *grammar.Period) (periods []grammar.Period) {
	if p == nil {
		return nil
	}
	add := func(q grammar.Period) {
		if q != *p && 0 <= q.Low && q.Low <= q.High && !slices.Contains(periods, q) {
			periods = append(periods, q)
		}
	}
	for _, nanos := range rounder(uint64(p.Low)) {
		low := time.Duration(nanos)
		add(grammar.Period{Low: low, High: p.High})
		if p.High != grammar.Forever {
			add(grammar.Period{Low: low, High: p.High - p.Low + low})
		}
	}
	for _, nanos := range rounder(uint64(p.High)) {
		if high := time.Duration(nanos); p.High != grammar.Forever {
			add(grammar.Period{Low: min(p.Low, high), High: high})
		}
	}
	return periods
}
