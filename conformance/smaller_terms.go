package conformance

import (
	"iter"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

func copyOfTerm(t *grammar.Term) *grammar.Term {
	u := *t
	u.Args = slices.Clone(t.Args)
	return &u
}

// smallerComparisons yields a comparison of two terms with one cut, and how much time the cut took
// from a bound. A cut may leave a condition unused, which the formula's text then leaves out.
func smallerComparisons(o grammar.Observation) iter.Seq2[grammar.Observation, time.Duration] {
	return func(yield func(grammar.Observation, time.Duration) bool) {
		if o.Right == nil {
			return
		}
		for sides, shortened := range smallerOperands([]*grammar.Term{o.Left, o.Right}) {
			if !yield(grammar.Observation{Left: sides[0], Comparator: o.Comparator, Right: sides[1]}, shortened) {
				return
			}
		}
	}
}

// smallerOperands yields some terms with a cut to one of them.
func smallerOperands(terms []*grammar.Term) iter.Seq2[[]*grammar.Term, time.Duration] {
	return func(yield func([]*grammar.Term, time.Duration) bool) {
		for i, t := range terms {
			for smaller, shortened := range smallerTerms(t) {
				if !yield(slices.Replace(slices.Clone(terms), i, i+1, smaller), shortened) {
					return
				}
			}
		}
	}
}

// smallerTerms yields what may stand for t: an operand, a small number, or t with a cut inside.
func smallerTerms(t *grammar.Term) iter.Seq2[*grammar.Term, time.Duration] {
	return func(yield func(*grammar.Term, time.Duration) bool) {
		numbers := []*grammar.Term{{Op: grammar.NumberTerm, Text: "0"}, {Op: grammar.NumberTerm, Text: "1"}, {Op: grammar.NumberTerm, Text: "2"}}
		for _, cut := range slices.Concat(t.Args, numbers) {
			if !yield(cut, 0) {
				return
			}
		}
		for w, shortened := range smallerWindows(window{t.Bound, t.Period}) {
			cut := copyOfTerm(t)
			cut.Bound, cut.Period = w.bound, w.period
			if !yield(cut, shortened) {
				return
			}
		}
		for args, shortened := range smallerOperands(t.Args) {
			cut := copyOfTerm(t)
			cut.Args = args
			if !yield(cut, shortened) {
				return
			}
		}
	}
}
