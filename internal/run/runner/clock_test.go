package runner_test

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
	"github.com/rulerunner/rulerunner/translate"
)

type arrival struct {
	id string
	reference.Cell
}

// Interleaved cases, out of order within the lateness, get the rows of the sorted
// log, and those are right and no later than the definition makes them.
func TestClockOnInterleavedCases(t *testing.T) {
	const lateness = 1500 * time.Millisecond
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f, traces := generate.Full(random, 2+random(8)), map[string][]reference.Cell{}
		var sorted []arrival
		for i := range 3 {
			trace := generate.Events(random, f)
			offset := int64(random(4))*1e9 - trace[0].Time
			for j := range trace {
				trace[j].Time += offset
				sorted = append(sorted, arrival{fmt.Sprint(i), trace[j]})
			}
			traces[fmt.Sprint(i)] = trace
		}
		slices.SortStableFunc(sorted, func(a, b arrival) int { return cmp.Compare(a.Time, b.Time) })
		delays, shuffled := map[int64]int64{}, slices.Clone(sorted)
		for _, e := range sorted {
			delays[e.Time] = int64(random(4)) * int64(lateness) / 3
		}
		slices.SortStableFunc(shuffled, func(a, b arrival) int { return cmp.Compare(a.Time+delays[a.Time], b.Time+delays[b.Time]) })

		run := func(events []arrival, cases runner.Cases) []runner.Result {
			cases.OpenEnded = true
			r := runtest.New(t, f, runner.Options{Cases: cases, Notify: func(_ *runner.Source, n route.Notice) { t.Fatalf("%+v", n) }}, observers.Wants{}, false)
			for _, e := range events {
				r.FeedCell(e.id, e.Cell)
			}
			r.Must(r.End())
			slices.SortFunc(r.Results, func(a, b runner.Result) int { return cmp.Compare(a.Case, b.Case) })
			return r.Results
		}
		results, latest := run(sorted, runner.Cases{InOrder: true}), sorted[len(sorted)-1].Time
		if got := run(shuffled, runner.Cases{Lateness: lateness}); !reflect.DeepEqual(got, results) {
			t.Fatalf("%s on %v:\n%+v, but sorted\n%+v", f, shuffled, got, results)
		}
		for i, r := range run(sorted, runner.Cases{}) {
			if r.Verdict != results[i].Verdict {
				t.Fatalf("%s on %v: case %s is %s, but with a clock %s", f, sorted, r.Case, r.Verdict, results[i].Verdict)
			}
		}
		for _, r := range results {
			trace := traces[r.Case]
			prefix := trace[:r.Cell]
			switch {
			case r.Verdict.Holds() != reference.Holds(f, trace):
				t.Fatalf("%s on %v: wrongly %s", f, trace, r.Verdict)
			case !r.Verdict.Certain() && reference.Open(f, trace, latest) != reference.Unknown:
				t.Fatalf("%s on %v at %d: only %s", f, trace, latest, r.Verdict)
			case r.Deadline != event.NoTime && reference.Open(f, prefix, r.Deadline) != reference.Unknown:
				t.Fatalf("%s on %v was certain before the deadline %d", f, prefix, r.Deadline)
			case r.Deadline != event.NoTime && len(trace) > len(prefix) && trace[r.Cell].Time <= r.Deadline:
				t.Fatalf("%s on %v: the deadline %d is not before the next cell", f, trace, r.Deadline)
			}
		}
	})
}

func TestSilenceCountsFromTheLatestEvent(t *testing.T) {
	r := runtest.New(t, grammar.MustParse("G(a -> F[0,5s] b)"), runner.Options{Cases: runner.Cases{Lateness: time.Second}}, observers.Wants{}, true)
	r.FeedCell("", runtest.Letters("a")[0])
	r.Must(r.Advance(4 * time.Second))
	r.FeedCell("", reference.Cell{Time: 4e9})
	if r.Must(r.Advance(2 * time.Second)); len(r.Results) > 0 { // the clock is at 4 + 2 - 1
		t.Fatalf("at the deadline: %+v", r.Results)
	}
	if r.Must(r.Advance(1)); len(r.Results) != 1 || r.Results[0].Verdict != translate.Violated || r.Results[0].Deadline != 5e9 {
		t.Errorf("after the deadline: %+v", r.Results)
	}
}
