package observers

import (
	"maps"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A throttle withholds a violated result that comes too soon after another of the same
// alert. A nil throttle withholds none.
type throttle struct {
	span time.Duration

	run    *runner.Run
	alerts map[alert]lastResult
	// sweepAt is the number of alerts at which the idle ones are next forgotten.
	sweepAt  int
	withheld int64
}

// An alert is what the results that repeat each other have in common.
type alert struct {
	property int
	// source is empty if all sources are one log. Values has the frozen values, encoded.
	source, caseID, values string
}

// A lastResult is the time of an alert's latest result that went out, and how many were withheld since.
type lastResult struct{ time, heldBack int64 }

// A throttle that forgets an alert lets its next result out early. It never loses one.
const fewAlerts, mostAlerts = 1 << 10, 100_000

func (t *throttle) Attach(run *runner.Run) error {
	t.run, t.alerts, t.sweepAt = run, map[alert]lastResult{}, fewAlerts
	run.Schema.Timed = true
	return nil
}

func (*throttle) Finished(*runner.Outcome) error { return nil }

func (t *throttle) Summarize(s *runner.Summary) error {
	s.Withheld = t.withheld
	return nil
}

// markFailure is mark for a result that stands for one failure.
func (t *throttle) markFailure(r *runner.Result) {
	switch f := r.Failure; {
	case t == nil:
	case f.Deadline != event.NoTime:
		t.mark(r, f.Deadline, f.Frozen)
	default:
		t.mark(r, f.Settled.Time, f.Frozen)
	}
}

// mark sets Withheld or HeldBack on a result, which became certain at the given time.
func (t *throttle) mark(r *runner.Result, now int64, frozen []explain.Value) {
	var values wire.Encoder
	for _, v := range frozen {
		values.Text(v.Field)
		values.Text(v.Text)
	}
	key := alert{property: r.Property, caseID: r.Case, values: string(values.Body)}
	if !t.run.Durable && t.run.Schema.Merged == nil {
		key.source = r.Source.Name
	}
	last, known := t.alerts[key]
	if known && t.isWithinSpan(last.time, now) {
		r.Withheld = true
		t.withheld++
		t.alerts[key] = lastResult{last.time, last.heldBack + 1}
		return
	}
	r.HeldBack = last.heldBack
	if len(t.alerts) >= t.sweepAt {
		t.sweep(key, now)
	}
	t.alerts[key] = lastResult{time: now}
}

func (t *throttle) isWithinSpan(a, b int64) bool {
	return explain.Apart(explain.Event{Time: a}, explain.Event{Time: b}) < t.span
}

// sweep forgets the alerts whose span is over and that have no count to pass on. The time of
// the current alert holds only for its own case. If too many are left, the older half goes too.
func (t *throttle) sweep(current alert, now int64) {
	maps.DeleteFunc(t.alerts, func(key alert, last lastResult) bool {
		passed := t.run.Passed()
		if key.source == current.source && key.caseID == current.caseID {
			passed = max(passed, now)
		}
		return last.heldBack == 0 && passed > last.time && !t.isWithinSpan(last.time, passed)
	})
	if len(t.alerts) > mostAlerts {
		var times []int64
		for _, last := range t.alerts {
			times = append(times, last.time)
		}
		slices.Sort(times)
		median := times[len(times)/2]
		maps.DeleteFunc(t.alerts, func(_ alert, last lastResult) bool { return last.time <= median })
	}
	t.sweepAt = max(fewAlerts, 2*len(t.alerts))
}

// Save leaves out the sources, as those of a durable run are one log.
func (t *throttle) Save(to *wire.Encoder) {
	to.Count(len(t.alerts))
	for key, last := range t.alerts {
		to.Count(key.property)
		to.Text(key.caseID)
		to.Text(key.values)
		to.Int(last.time)
		to.Int(last.heldBack)
	}
}

func (t *throttle) Load(d *wire.Decoder, properties []int) {
	for range d.Count() {
		saved, caseID, values := d.Below(len(properties)), d.Text(), d.Text()
		last := lastResult{d.Int(), d.Int()}
		if d.Err() == nil && properties[saved] >= 0 {
			t.alerts[alert{property: properties[saved], caseID: caseID, values: values}] = last
		}
	}
}

// verdictTimes takes violated verdicts to a throttle, in a run that has no result for each
// failure. Verdicts repeat each other where the id of a case is used again.
type verdictTimes struct {
	throttle *throttle
	cases    bySlot[timesOfCase]
}

type timesOfCase struct {
	latest int64
	// violated has, by property, the time at which a cell or a deadline decided it.
	violated map[int]int64
}

func (*verdictTimes) Attach(*runner.Run) error { return nil }

func (v *verdictTimes) Read(_ *route.Case, g *engine.Segment, b *event.Batch, _, to int) error {
	v.cases.at(g.Slot).latest = b.Times[to-1]
	return nil
}

func (v *verdictTimes) Stepped(s *runner.Step) error {
	times := v.cases.at(s.Slot)
	for _, p := range s.Decided {
		if s.Verdicts[p] != translate.Violated {
			continue
		}
		if times.violated == nil {
			times.violated = map[int]int64{}
		}
		times.violated[p] = times.latest
		if s.At.Deadline != event.NoTime {
			times.violated[p] = s.At.Deadline
		}
	}
	v.mark(s.Results, times, s.Case)
	return nil
}

func (v *verdictTimes) Finished(o *runner.Outcome) error {
	times := v.cases.at(o.Slot)
	v.mark(o.Results, times, o.Case)
	*times = timesOfCase{}
	return nil
}

func (v *verdictTimes) mark(results []runner.Result, times *timesOfCase, c *route.Case) {
	for i := range results {
		r := &results[i]
		if r.Verdict != translate.Violated {
			continue
		}
		now, decided := times.violated[r.Property]
		if !decided {
			now = c.Time
		}
		v.throttle.mark(r, now, nil)
	}
}
