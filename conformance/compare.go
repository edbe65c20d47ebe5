package conformance

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/remote"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// interleaved is how many traces of a formula are open at a time.
const interleaved = 4

// A pair is a trace of a subject. It is run as a case, which that subject's formula alone judges.
type pair struct {
	subject, trace int
	// got has the verdict after each cell, as far as it has changed.
	got []translate.Verdict
}

// disagreements runs the subjects on a backend, through the runner as the check
// command does, and returns the first wrong verdict of each pair that has one.
func disagreements(ctx context.Context, b backends.Backend, subjects []subject) (found []Disagreement, err error) {
	var pairs []pair
	var properties []*property.Property
	for i, s := range subjects {
		properties = append(properties, &property.Property{Formula: s.system.Formula, Ground: s.system})
		for trace := range s.traces {
			pairs = append(pairs, pair{subject: i, trace: trace})
		}
	}
	r, err := runner.New(runner.Options{
		Properties: properties, Engine: remote.Starter(ctx, b), Results: runner.AllResults, Prompt: true, Changes: true,
		// Pairs begin in their order.
		Choose: func(c *runner.Case) engine.Choice { return engine.Only(pairs[c.Serial-1].subject) },
		Result: func(r *runner.Result) {
			if p := &pairs[r.Serial-1]; !r.AtEnd {
				p.got = append(upTo(p.got, int(r.Cell)-1), r.Verdict)
			}
		},
	})
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, r.Close()) }()
	r.Begin(runner.Source{})
	if err := r.Feed(interleave(r.Schema(), subjects, pairs)); err != nil {
		return nil, err
	}
	for _, p := range pairs {
		s := subjects[p.subject]
		want := s.expected[p.trace]
		for cell, got := range upTo(p.got, len(want)) {
			if got != want[cell] {
				found = append(found, Disagreement{b.Name(), s.system.Formula, s.traces[p.trace], cell + 1, got, want[cell]})
				break
			}
		}
	}
	return found, ctx.Err()
}

// upTo repeats the last verdict until there are n.
func upTo(verdicts []translate.Verdict, n int) []translate.Verdict {
	for len(verdicts) < n {
		verdicts = append(verdicts, verdicts[len(verdicts)-1])
	}
	return verdicts
}

// interleave returns the cells of a few pairs at a time, in turn.
func interleave(schema event.Schema, subjects []subject, pairs []pair) *event.Batch {
	b, packer := &event.Batch{}, pack.New(schema)
	for open := range slices.Chunk(pairs, interleaved) {
		for cell, more := 0, true; more; cell++ {
			more = false
			for i, p := range open {
				if trace := subjects[p.subject].traces[p.trace]; cell < len(trace) {
					packer.Add(b, strconv.Itoa(i), reference.Cell{Labels: trace[cell]}, cell == len(trace)-1)
					more = true
				}
			}
		}
	}
	return b
}
