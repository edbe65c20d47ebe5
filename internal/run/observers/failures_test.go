package observers

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

func describe(r *runner.Result) string {
	text := fmt.Sprintf("case %s, property %d: %s at %d, due %d, at the end %t, vacuous %t", r.Case, r.Property, r.Verdict, r.Cell, r.Deadline, r.AtEnd, r.Vacuous)
	if f := r.Failure; f != nil {
		text += fmt.Sprint(", raised at ", f.Raised.Event, f.Frozen)
	}
	return text
}

// In a run that may be saved, the engine gives all the verdicts.
func TestTrackersGiveTheVerdictsOfTheEngine(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		o := runner.Options{Results: runner.AllResults, Prompt: true, Vacuity: true}
		o.InOrder, o.OpenEnded = random(2) == 0, random(2) == 0
		var all []*grammar.Formula
		for range []int{1, 1, 2, 10}[random(4)] {
			f := runtest.Always(t, runtest.AnyFormula(random, 1+random(7)))
			switch random(5) {
			case 0:
				f = grammar.New(grammar.And, f, runtest.AnyFormula(random, 1+random(5)))
			case 1: // which a cell may satisfy for certain
				f.Bound = &grammar.Bound{High: 2}
			}
			if p, err := property.Compile("p", f, property.Options{Linear: random(4) > 0, MaxRules: 500}); err == nil {
				o.Properties, all = append(o.Properties, p), append(all, f)
			}
		}
		if len(all) == 0 {
			t.Skip()
		}
		live, ends, trace := random(2) == 0, random(2) == 0, generate.Events(random, all[0])
		cut := random(len(trace) + 1)
		run := func(savable bool) (lines []string) {
			o.Savable = savable
			o.Result = func(r *runner.Result) { lines = append(lines, describe(r)) }
			r := runtest.Start(t, o, Wants{All: true, Examples: 2}, live)
			defer r.Close()
			var b event.Batch
			for i, c := range trace {
				id := map[bool]string{true: "A", false: "B"}[i < cut]
				r.Packer.Add(&b, id, c, ends && (i == cut-1 || i == len(trace)-1))
				if n := len(b.Spans); i > 0 && i != cut { // so that a step has several cells
					b.Cases = b.Cases[:b.Spans[n-2].IDEnd]
					b.Spans[n-2].Len++
					b.Spans[n-2].Last = b.Spans[n-1].Last
					b.Spans = b.Spans[:n-1]
				}
			}
			r.Must(r.Feed(&b))
			lines = append(lines, fmt.Sprint("violated so far: ", r.Violated()))
			r.Must(r.End())
			summary, err := r.Summary()
			r.Must(err)
			for _, tally := range summary.Tallies {
				lines = append(lines, fmt.Sprint(tally.Verdicts, tally.Failures, tally.Vacuous))
				for i := range tally.Examples {
					lines = append(lines, describe(&tally.Examples[i]))
				}
			}
			return lines
		}
		if got, want := run(false), run(true); !slices.Equal(got, want) {
			t.Fatalf("%s on %v:\n%q, want\n%q", all, trace, got, want)
		}
	})
}
