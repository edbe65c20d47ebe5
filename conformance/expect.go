package conformance

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// A subject is a formula with its rules and the traces to run through them.
type subject struct {
	system *translate.System
	// labels are those of its observations.
	labels []string
	traces [][][]string
	// expected has the verdict after each cell of each trace.
	expected [][]translate.Verdict
}

func newSubject(system *translate.System, traces [][][]string) subject {
	s := subject{system: system, traces: traces}
	for _, o := range system.Observations {
		s.labels = append(s.labels, o.Label())
	}
	program := native.New(system, native.DefaultMemo)
	for _, trace := range traces {
		monitor := program.NewMonitor()
		claimed := make([]translate.Verdict, len(trace))
		for j, cell := range trace {
			claimed[j] = monitor.Step(program.Cell(s.observed(cell)...))
		}
		s.expected = append(s.expected, expect(system.Formula, trace, claimed))
	}
	return s
}

// observed returns the indexes of the system's observations that a cell shows.
func (s subject) observed(cell []string) (indexes []int) {
	for i, label := range s.labels {
		if slices.Contains(cell, label) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// everyPrefix is how many prefixes of a trace the definition judges one by one.
// It starts from nothing for each, so on a longer trace it takes only some.
const everyPrefix = 500

// expect returns the verdict after each cell. The definition says whether the
// prefix satisfies f, and by when the verdict has to be certain. Rules may be
// certain sooner, as those of G(a | !a) could, and all engines must then be
// alike: so the native engine's claim stands unless a continuation refutes it.
func expect(f *grammar.Formula, trace [][]string, claimed []translate.Verdict) []translate.Verdict {
	expected := slices.Clone(claimed)
	certainAt := slices.IndexFunc(claimed, translate.Verdict.Certain)
	due, next := make([]bool, len(trace)), 0
	for i := range trace {
		if i < next && i != len(trace)-1 && i != certainAt-1 && i != certainAt {
			continue
		}
		if i >= everyPrefix {
			next = i + i/8
		}
		expected[i] = translate.PresumablyViolated
		if Holds(f, trace[:i+1]) {
			expected[i] = translate.PresumablySatisfied
		}
		due[i] = evaluate(f, trace[:i+1], true) != unknown
	}
	stands := certainAt >= 0 && (due[certainAt] || !refuted(f, trace[:certainAt+1], expected[certainAt:]))
	for i := range expected {
		if due[i] || stands && i >= certainAt {
			expected[i] = expected[i].Final()
		}
	}
	return expected
}

// refuted looks for a continuation that changes the verdict of a prefix: the
// rest of its trace, whose verdicts are given, or a run of like cells.
func refuted(f *grammar.Formula, prefix [][]string, rest []translate.Verdict) bool {
	holds := rest[0].Holds()
	if slices.ContainsFunc(rest, func(v translate.Verdict) bool { return v.Holds() != holds }) {
		return true
	}
	var all []string
	for _, o := range f.Observations() {
		all = append(all, o.Label())
	}
	for _, cell := range append(slices.Collect(slices.Chunk(all, 1)), nil, all) {
		longer := slices.Clip(prefix)
		for range 3 {
			if longer = append(longer, cell); Holds(f, longer) != holds {
				return true
			}
		}
	}
	return false
}
