package conformance

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
)

// A candidate is a formula and some traces, in which a disagreement may be smaller.
type candidate struct {
	formula *grammar.Formula
	traces  [][]Event
}

// shrink returns a disagreement that no single cut to its trace or its formula keeps.
func shrink(ctx context.Context, b backends.Backend, d Disagreement, maxRules int) (*Disagreement, error) {
	d.Formula = withoutComparisons(d.Formula)
	// Names that a log gives a meaning, such as time, could not be read back.
	renamed := plainFields(d.Formula, d.Events)
	if found, err := first(ctx, b, d, maxRules, renamed); err != nil {
		return nil, err
	} else if found != nil {
		d = *found
	}
	for {
		smaller, err := shrinkOnce(ctx, b, d, maxRules)
		if smaller == nil || err != nil {
			return &d, err
		}
		d = *smaller
	}
}

func shrinkOnce(ctx context.Context, b backends.Backend, d Disagreement, maxRules int) (*Disagreement, error) {
	// The events after the wrong verdict rarely matter, and on a log they are costly.
	if prefix := d.Events[:d.Event+1]; len(prefix) < len(d.Events) {
		if found, err := first(ctx, b, d, maxRules, candidate{d.Formula, [][]Event{prefix}}); found != nil || err != nil {
			return found, err
		}
	}
	candidates := []candidate{{d.Formula, smallerTraces(d.Events)}}
	// What fails in a subformula may need the trace from a later cell on.
	var suffixes [][]Event
	for i := range min(len(d.Events), 8) {
		suffixes = append(suffixes, d.Events[i:])
	}
	for f, shortened := range smallerFormulas(d.Formula) {
		candidates = append(candidates, candidate{f, slices.Concat(suffixes, withGapLess(d.Events, shortened))})
		if len(candidates) == formulasPerSession {
			break
		}
	}
	// Only what is smaller by one measure is tried, so shrinking ends.
	limit := sizeOf(d.Formula, d.Events)
	for i, c := range candidates {
		candidates[i].traces = slices.DeleteFunc(c.traces, func(trace []Event) bool {
			return checkEvents(trace) != nil || sizeOf(c.formula, trace).compare(limit) >= 0
		})
	}
	return first(ctx, b, d, maxRules, candidates...)
}

// first returns the first disagreement among the candidates, in the construction of d, or nil.
func first(ctx context.Context, b backends.Backend, d Disagreement, maxRules int, candidates ...candidate) (*Disagreement, error) {
	var subjects []subject
	for i, c := range candidates {
		// Through its text, as that is what reproduces it. A cut may leave no valid formula.
		f, err := grammar.Parse(c.formula.String())
		if err != nil || len(c.traces) == 0 {
			continue
		}
		if rules, err := (constructions{!d.Linear, d.Linear, maxRules}).of(f); err == nil {
			more, _ := newSubjects(i, rules, c.traces) // none if a state is too large
			subjects = append(subjects, more...)
		}
	}
	found, err := disagreements(ctx, b, subjects)
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], err
}

// A size orders the pairs of formula and trace: by their parts, and then by their text.
type size struct {
	parts int
	text  string
}

func sizeOf(f *grammar.Formula, trace []Event) size {
	d := Disagreement{Formula: f, Events: trace}
	s := size{text: f.String() + d.Notation() + strings.Join(d.Ticks(), "")}
	for g := range subformulas(f) {
		s.parts++
		for range g.Observation.Terms() {
			s.parts++
		}
	}
	for _, e := range trace {
		s.parts += 1 + len(e.Labels) + len(e.Fields)
	}
	return s
}

func (s size) compare(t size) int {
	return cmp.Or(cmp.Compare(s.parts, t.parts), cmp.Compare(len(s.text), len(t.text)), cmp.Compare(s.text, t.text))
}
