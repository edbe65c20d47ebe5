package observers

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

func TestEachFailureIsExplainedWhenItIsCertainAndAcrossARestart(t *testing.T) {
	testenv.Property(t, 500, func(t *rapid.T, random func(int) int) {
		f := runtest.Always(t, runtest.AnyFormula(random, 1+random(8)))
		trace := generate.Events(random, f)
		start := func() *runtest.Rig {
			return runtest.New(t, f, runner.Options{Durable: true}, Wants{Explain: ExplainViolations, All: true}, true)
		}
		r, restart := start(), random(len(trace))
		causes := func() (cells []int64) {
			for _, result := range r.Results {
				if result.Failure != nil && result.Explanation != nil {
					cells = append(cells, result.Failure.Raised.Cell)
				}
			}
			slices.Sort(cells)
			return slices.Compact(cells)
		}
		for i, c := range trace {
			r.FeedCell("", c)
			for cell := range trace[:i+1] {
				if reference.BodyAt(f, trace[:i+1], cell, true, c.Time) == reference.No && !slices.Contains(causes(), int64(cell+1)) {
					t.Fatalf("%s on %v: cell %d is not explained yet", f, trace[:i+1], cell+1)
				}
			}
			if i == restart {
				var state bytes.Buffer
				r.Must(r.Save(&state, nil))
				earlier := r.Results
				r = start()
				r.Results = earlier
				_, _, err := r.Restore(state.Bytes())
				r.Must(err)
			}
		}
		r.Must(r.End())
		want := failingCells(f, trace)
		if !slices.Equal(causes(), want) || len(want) > 0 && slices.ContainsFunc(r.Results, func(r runner.Result) bool { return r.Failure == nil }) {
			t.Fatalf("%s on %v fails at %v, but the results are %+v", f, trace, want, r.Results)
		}
	})
}

func TestExplainingEachFailureKeepsOnlyRecentEvents(t *testing.T) {
	set, err := Wants{Explain: ExplainAll, All: true}.NewSet()
	if err != nil {
		t.Fatal(err)
	}
	const rounds = 100
	r := runtest.New(t, grammar.MustParse("G(a -> F[0,2s] b)"), runner.Options{}, set, true)
	trace := runtest.Letters(strings.Repeat("a"+strings.Repeat("x", 999), rounds))
	for round := range slices.Chunk(trace, 1000) {
		r.Must(r.Feed(r.Packer.Trace(round)))
	}
	if past := archiveOf(set).pastOf(0); past.dropped == 0 || past.events.Bytes > longHistory {
		t.Errorf("the archive has %+v", past)
	}
	if len(r.Results) != rounds || slices.ContainsFunc(r.Results, func(r runner.Result) bool { return r.Failure.Reason == nil }) {
		t.Errorf("of %d results, some have no reason", len(r.Results))
	}
}

func TestThrottleForgetsOnlyIdleAlerts(t *testing.T) {
	set, err := Wants{All: true, Throttle: 10 * time.Second}.NewSet()
	if err != nil {
		t.Fatal(err)
	}
	r := runtest.New(t, grammar.MustParse("G(a -> X x == $x)"), runner.Options{}, set, true)
	feed := func(second int, x string) {
		r.FeedCell("", reference.Cell{Labels: []string{"a"}, Time: int64(second) * 1e9, Fields: map[string]string{"x": x}})
		r.FeedCell("", reference.Cell{Time: int64(second) * 1e9})
	}
	feed(0, "twice")
	feed(0, "twice")
	for second := range 3 * fewAlerts {
		feed(second, fmt.Sprint(second))
	}
	feed(3*fewAlerts, "twice")
	if kept, last := len(set.throttle.alerts), r.Results[len(r.Results)-1]; kept > fewAlerts || last.HeldBack != 1 {
		t.Errorf("%d alerts are kept, and the last result is %+v", kept, last)
	}
}
