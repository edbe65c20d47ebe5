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
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// interleaved is how many traces of a formula take turns with their cells.
const interleaved = 4

// A pair is a trace of a subject. It is run as a case, which that subject's rules alone judge.
type pair struct {
	subject, trace int
	id             string
	events         []Event
	// sent counts the events that the runner has been given, and ticks those of them that are ticks.
	sent, ticks int
	// got has the verdict after each event, as far as it has changed.
	got []translate.Verdict
}

// disagreements runs each list of subjects in a session of a backend, through the
// runner as the check command does, and returns the first wrong verdict of each
// pair that has one. A pair counts once, also if both constructions are wrong.
func disagreements(ctx context.Context, b backends.Backend, sessions ...[]subject) (found []Disagreement, err error) {
	counted := map[[2]int]bool{}
	for _, subjects := range sessions {
		var pairs []pair
		var properties []*property.Property
		for i, s := range subjects {
			properties = append(properties, s.rules)
			for trace, events := range s.traces {
				pairs = append(pairs, pair{subject: i, trace: trace, id: strconv.Itoa(len(pairs)), events: events})
			}
		}
		if len(pairs) == 0 {
			continue
		}
		if err := run(remote.Starter(ctx, b), properties, pairs); err != nil {
			return nil, err
		}
		for _, p := range pairs {
			s := subjects[p.subject]
			key, want := [2]int{s.number, p.trace}, s.expected[p.trace]
			for i, got := range upTo(p.got, len(want)) {
				if got != want[i] && !counted[key] {
					found, counted[key] = append(found, newDisagreement(b.Name(), s.rules, p.events, i, got, want[i])), true
				}
			}
		}
	}
	return found, ctx.Err()
}

// run fills in the verdicts that the pairs get. As a round trip is slow, all go
// together: their cells up to a tick, then that tick, and so on.
func run(start engine.Starter, properties []*property.Property, pairs []pair) (err error) {
	r, err := runner.New(runner.Options{
		Properties: properties, Engine: start, Results: runner.AllResults, Prompt: true, Changes: true,
		// Pairs begin in their order.
		Choose: func(c *route.Case) engine.Choice { return engine.Only(pairs[c.Serial-1].subject) },
		Result: func(r *runner.Result) {
			if p := &pairs[r.Serial-1]; !r.AtEnd {
				p.got = append(upTo(p.got, int(r.Cell)+p.ticks-1), r.Verdict)
			}
		},
	})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, r.Close()) }()
	r.Begin(runner.Source{})
	for packer := pack.New(r.Schema()); ; {
		if err := r.Feed(nextCells(packer, pairs)); err != nil {
			return err
		}
		ticks := nextTicks(pairs)
		if len(ticks) == 0 {
			return nil
		}
		if err := r.Tick(ticks); err != nil {
			return err
		}
	}
}

// upTo repeats the last verdict until there are n.
func upTo(verdicts []translate.Verdict, n int) []translate.Verdict {
	for len(verdicts) < n {
		verdicts = append(verdicts, verdicts[len(verdicts)-1])
	}
	return verdicts
}

// nextCells returns those before the next tick of each pair, from a few pairs at a time, in turn.
func nextCells(packer *pack.Packer, pairs []pair) *event.Batch {
	b := &event.Batch{}
	for open := range slices.Chunk(pairs, interleaved) {
		for more := true; more; {
			more = false
			for i := range open {
				if p := &open[i]; p.sent < len(p.events) && !p.events[p.sent].Tick {
					packer.Add(b, p.id, p.events[p.sent].cell(), p.sent == len(p.events)-1)
					p.sent, more = p.sent+1, true
				}
			}
		}
	}
	return b
}

// nextTicks follows nextCells, and returns a tick of each pair that has more events.
func nextTicks(pairs []pair) (ticks []runner.Tick) {
	for i := range pairs {
		if p := &pairs[i]; p.sent < len(p.events) {
			ticks = append(ticks, runner.Tick{Case: p.id, Time: p.events[p.sent].Time})
			p.sent, p.ticks = p.sent+1, p.ticks+1
		}
	}
	return ticks
}
