package runner_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

var (
	past   = time.Date(2015, 3, 9, 9, 0, 0, 0, time.UTC)
	future = time.Date(2215, 3, 9, 9, 0, 0, 0, time.UTC)
	inTime = grammar.MustParse("G(order -> F[0,30m] pay)")
)

func cellAt(label string, at time.Time) reference.Cell {
	return reference.Cell{Labels: []string{label}, Time: at.UnixNano()}
}

// timesOf reads minutes after a start. P is years later but in the past, F far in the future,
// and Z the zero of a clock. A*N stands for N times A, a second apart.
func timesOf(start time.Time, text string) (times []time.Time) {
	for word := range strings.FieldsSeq(text) {
		word, repeats, _ := strings.Cut(word, "*")
		n, _ := strconv.Atoi(repeats)
		minutes, _ := strconv.Atoi(word)
		at, named := map[string]time.Time{"P": past.AddDate(5, 0, 0), "F": future, "Z": time.Unix(0, 0)}[word]
		if !named {
			at = start.Add(time.Duration(minutes) * time.Minute)
		}
		for i := range max(1, n) {
			times = append(times, at.Add(time.Duration(i)*time.Second))
		}
	}
	return times
}

func TestWhichTimesAreOdd(t *testing.T) {
	now := time.Now()
	for _, c := range []struct {
		name, times string
		start       time.Time
		odd, late   int64
		// latest is the index of the time that the clock ends at.
		latest int
	}{
		{"in the future", "0 F 1 2", past, 1, 0, 3},
		{"in the past", "0 P 1", past, 1, 0, 2},
		{"first", "P 0 1", past, 1, 0, 2},
		{"first, in the future", "F*5 0", past, 5, 0, 5},
		{"last, in the future", "0 1 F*2000", past, 2000, 0, 1},
		{"last, in the past", "0 1 P", past, 0, 0, 2},
		{"a host's burst", "0 P*50 1 2 3", past, 50, 0, 53},
		{"a host among others", "0 P 1 P 2 P 3 P 4", past, 4, 0, 8},
		{"a wrong zone that the log then passes", "0 60 1 2 3 70*100", past, 1, 0, 104},
		{"a leap, and then a real gap", "0 120 1 2 180 181", past, 1, 0, 5},
		{"a real gap", "0 1 180 181", past, 0, 0, 3},
		{"a real gap, and a straggler", "0 1 180 2 181 182", past, 0, 1, 5},
		{"a real gap, and a straggler at the end", "0*50 180*50 2", past, 0, 1, 99},
		{"a late event", "0 20 5", past, 0, 1, 1},
		{"a clock that is not set", "Z 0 1 Z 2 3 4 Z", past, 0, 2, 6},
		{"wholly in the future", "0 1 180 181", future, 0, 0, 3},
		{"wholly in the future, but for a clock that is not set", "0 1 Z 2 3", future, 0, 1, 4},
		{"a leap in a log in the future", "0 1 9000 2 3", future, 1, 0, 4},
		{"ten minutes ahead of this machine", "-1 10", now, 1, 0, 0},
		{"a burst ahead of this machine", "-2 60*500 -1", now, 500, 0, 501},
		{"a log without its zone", "-1 10*200", now, 0, 0, 200},
	} {
		var odd int64
		o := runner.Options{Cases: runner.Cases{Lateness: 5 * time.Second}, Notify: func(_ *runner.Source, n route.Notice) {
			if n.Trouble == route.Leap || n.Trouble == route.Future {
				odd = max(odd+1, n.Count)
			}
		}}
		r, times := runtest.New(t, inTime, o, observers.Wants{}, false), timesOf(c.start, c.times)
		for i, at := range times {
			r.FeedCell(fmt.Sprint(i), cellAt("order", at))
		}
		r.Must(r.End())
		if late := r.Progress().Late - odd; odd != c.odd || late != c.late || r.Latest() != times[c.latest].UnixNano() {
			t.Errorf("%s: %d are odd and %d late, and the clock ends at %s", c.name, odd, late, time.Unix(0, r.Latest()).UTC())
		}
	}
}

// Odd times in a case of their own change no other case's results, also if the run is saved at any event.
func TestOddTimesHarmNoOtherCase(t *testing.T) {
	testenv.Property(t, 400, func(t *rapid.T, random func(int) int) {
		f := generate.Full(random, 2+random(7))
		var clean []arrival
		for id := range 3 {
			for _, c := range generate.Events(random, f) {
				c.Time = past.UnixNano() + (c.Time%50e9+50e9)%50e9
				clean = append(clean, arrival{fmt.Sprint(id), c})
			}
		}
		slices.SortStableFunc(clean, func(a, b arrival) int { return int(a.Time - b.Time) })
		dirty := slices.Clone(clean)
		for i := range 1 + random(3) {
			at, places := future, len(dirty)+1
			if i == 0 && random(2) == 0 { // which something must follow
				at, places = past.Add(time.Duration(1+random(50_000))*time.Hour), len(clean)-1
			}
			dirty = slices.Insert(dirty, random(places), arrival{fmt.Sprint("odd", i), cellAt("a", at)})
		}
		o := runner.Options{Durable: true}
		o.Rules.Linear = true
		o.Cases = []runner.Cases{{InOrder: true}, {Lateness: 2 * time.Second}, {EndAfter: 3 * time.Second}, {InOrder: true, OpenEnded: true}}[random(4)]
		results := func(events []arrival, saves bool) []string {
			r := runtest.New(t, f, o, observers.Wants{}, true)
			for _, e := range events {
				r.FeedCell(e.id, e.Cell)
				if saves && random(3) == 0 {
					r = resumed(r, o, observers.Wants{})
				}
			}
			r.Must(r.End())
			if late, odd := r.Progress().Late, len(events)-len(clean); late != int64(odd) {
				t.Fatalf("%d of %d odd events are counted in %v", late, odd, events)
			}
			return outline(slices.DeleteFunc(r.Results, func(r runner.Result) bool { return strings.HasPrefix(r.Case, "odd") }), true)
		}
		if got, want := results(dirty, true), results(clean, false); !slices.Equal(got, want) {
			t.Fatalf("%s on %v:\n%q, but without the odd events\n%q", f, dirty, got, want)
		}
	})
}

func TestLiveLeapThatNothingFollowsStands(t *testing.T) {
	for _, pass := range []func(*runner.Runner, time.Duration) error{(*runner.Runner).Advance, (*runner.Runner).Waited} {
		r := runtest.New(t, inTime, runner.Options{Cases: runner.Cases{InOrder: true}}, observers.Wants{}, true)
		r.FeedCell("A", cellAt("order", past))
		for i := range 7 { // the input is silent, or else goes on from the leap
			r.FeedCell("B", cellAt("wait", past.Add(time.Hour+time.Duration(i))))
			r.Must(pass(r.Runner, 20*time.Millisecond))
		}
		if len(r.Results) != 1 || r.Results[0].Deadline != past.Add(30*time.Minute).UnixNano() {
			t.Errorf("%+v", r.Results)
		}
	}
}

func TestOddTimeInASilenceMovesNoDeadline(t *testing.T) {
	for _, odd := range timesOf(past, "F Z") {
		r := runtest.New(t, inTime, runner.Options{Cases: runner.Cases{InOrder: true}}, observers.Wants{}, true)
		r.FeedCell("A", cellAt("order", past))
		r.Must(r.Advance(20 * time.Minute))
		r.FeedCell("Z", cellAt("ping", odd))
		r.Must(r.Advance(10 * time.Minute))
		atDeadline := len(r.Results)
		if r.Must(r.Advance(1)); atDeadline != 0 || len(r.Results) != 1 {
			t.Errorf("%s: %d results at the deadline, and then %+v", odd, atDeadline, r.Results)
		}
	}
}

func TestLeapBeforeASilenceIsTakenBack(t *testing.T) {
	for _, times := range []string{"F", "F F", "P", "0 P"} {
		r := runtest.New(t, inTime, runner.Options{Cases: runner.Cases{Lateness: time.Second}}, observers.Wants{}, true)
		for _, at := range timesOf(past, times) {
			r.FeedCell("Z", cellAt("ping", at))
			r.Must(r.Advance(time.Minute))
		}
		r.FeedCell("A", cellAt("order", past.Add(2*time.Minute)))
		r.FeedCell("Z", cellAt("ping", past.Add(3*time.Minute)))
		r.FeedCell("B", cellAt("order", past.Add(4*time.Minute)))
		r.FeedCell("A", cellAt("pay", past.Add(5*time.Minute)))
		r.FeedCell("B", cellAt("pay", past.Add(time.Hour)))
		r.Must(r.End())
		if got := outline(r.Results, false); !slices.Equal(got, []string{"Asatisfied", "Bviolated", "Zsatisfied"}) {
			t.Errorf("%s: %q", times, got)
		}
	}
}

// Whatever the engine had done at a wrong time, it takes earlier events once the clock is set back.
func TestRewindingKeepsEveryCase(t *testing.T) {
	testenv.Property(t, 300, func(t *rapid.T, random func(int) int) {
		f, wants := runtest.Always(t, generate.Full(random, 2+random(7))), observers.Wants{All: random(2) == 0}
		o := runner.Options{Durable: true, Cases: runner.Cases{InOrder: true, RewindClock: true}}
		r, trace := runtest.New(t, f, o, wants, true), generate.Events(random, f)
		leapAfter := random(len(trace))
		for i, c := range trace {
			c.Time += past.UnixNano() - trace[0].Time
			if c.Time > past.AddDate(1, 0, 0).UnixNano() || c.Time < past.UnixNano() {
				t.Skip("the trace is too long")
			}
			r.FeedCell("A", c)
			if i == leapAfter {
				r.FeedCell("Z", cellAt("a", past.AddDate(5, 0, 0)))
				r.Must(r.Settle())
				r = resumed(r, o, wants)
			}
		}
		r.Must(r.End())
		summary, err := r.Summary()
		if r.Must(err); summary.Cases != 2 || summary.Events != int64(len(trace)+1) || r.Progress().Late != 0 {
			t.Fatalf("%s on %v: %+v, %+v", f, trace, summary, r.Progress())
		}
	})
}
