package conformance

import (
	"context"
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// shrink returns a disagreement that no single cut to its trace or its formula keeps.
func shrink(ctx context.Context, b backends.Backend, d Disagreement, maxRules int) (*Disagreement, error) {
	d.Formula = withoutComparisons(d.Formula)
	for {
		smaller, err := shrinkOnce(ctx, b, d, maxRules)
		if smaller == nil || err != nil {
			return &d, err
		}
		d = *smaller
	}
}

func shrinkOnce(ctx context.Context, b backends.Backend, d Disagreement, maxRules int) (*Disagreement, error) {
	var candidates []subject
	add := func(f *grammar.Formula, traces ...[][]string) {
		if system, err := translate.Compile(f, maxRules); err == nil && len(traces) > 0 {
			candidates = append(candidates, newSubject(system, traces))
		}
	}
	// The cells after the wrong verdict rarely matter, and on a log they are costly.
	if d.Cell < len(d.Trace) {
		add(d.Formula, d.Trace[:d.Cell])
		if found, err := first(ctx, b, candidates); found != nil || err != nil {
			return found, err
		}
		candidates = nil
	}
	add(d.Formula, shorterTraces(d.Trace)...)
	// What fails in a subformula may need the trace from a later cell on.
	suffixes := [][][]string{d.Trace}
	for i := 1; i < min(len(d.Trace), 8); i++ {
		suffixes = append(suffixes, d.Trace[i:])
	}
	for f := range smallerFormulas(d.Formula) {
		if add(f, suffixes...); len(candidates) == formulasPerSession {
			break
		}
	}
	return first(ctx, b, candidates)
}

func first(ctx context.Context, b backends.Backend, candidates []subject) (*Disagreement, error) {
	if len(candidates) == 0 {
		return nil, nil
	}
	found, err := disagreements(ctx, b, candidates)
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], err
}

// shorterTraces cuts stretches out of a trace, the longest first, and then observations.
func shorterTraces(trace [][]string) (traces [][][]string) {
	const enough = 64
	for size := len(trace) / 2; size > 0 && len(traces) < enough; size /= 2 {
		for end := len(trace); end > 0; end -= size {
			traces = append(traces, slices.Concat(trace[:max(0, end-size)], trace[end:]))
		}
	}
	for i, cell := range trace[:min(len(trace), enough)] {
		for j := range cell {
			thinner := slices.Clone(trace)
			thinner[i] = slices.Concat(cell[:j], cell[j+1:])
			traces = append(traces, thinner)
		}
	}
	return traces
}

// smallerFormulas yields f with one cut, those near the root first.
func smallerFormulas(f *grammar.Formula) iter.Seq[*grammar.Formula] {
	return func(yield func(*grammar.Formula) bool) {
		cuts := slices.Clone(f.Args)
		if len(f.Args) > 1 || len(f.Args) == 1 && len(f.Args[0].Args) > 0 {
			cuts = append(cuts, grammar.New(grammar.True), grammar.New(grammar.False))
		}
		if n := len(f.Args); n > 2 {
			cuts = append(cuts, grammar.New(f.Op, f.Args[:n-1]...), grammar.New(f.Op, f.Args[1:]...))
		}
		if b := f.Bound; b != nil {
			cuts = append(cuts, grammar.New(f.Op, f.Args...))
			if b.High > 0 {
				cuts = append(cuts, &grammar.Formula{Op: f.Op, Args: f.Args, Bound: &grammar.Bound{Low: max(b.Low-1, 0), High: b.High - 1}})
			}
		}
		for _, cut := range cuts {
			if !yield(cut) {
				return
			}
		}
		for i, arg := range f.Args {
			for smaller := range smallerFormulas(arg) {
				args := slices.Clone(f.Args)
				args[i] = smaller
				if !yield(&grammar.Formula{Op: f.Op, Args: args, Bound: f.Bound}) {
					return
				}
			}
		}
	}
}

// withoutComparisons makes each comparison the plain observation that an engine
// sees anyway, so that the paper's notation can write the trace.
func withoutComparisons(f *grammar.Formula) *grammar.Formula {
	g := &grammar.Formula{Op: f.Op, Bound: f.Bound, Observation: grammar.Observation{Name: f.Observation.Label()}}
	for _, arg := range f.Args {
		g.Args = append(g.Args, withoutComparisons(arg))
	}
	return g
}
