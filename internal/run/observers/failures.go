package observers

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// failures replaces each violated result with a result for each cell at which an obligation fails.
type failures struct {
	names, texts bool
	throttle     *throttle

	run        *runner.Run
	explainers explainers
	seeking    explain.Seeking
	cases      bySlot[failuresOfCase]
	result     runner.Result
}

// failuresOfCase follows a case from its first cell. The lists are by property, and nil before that cell.
type failuresOfCase struct {
	trackers trackers
	// failed says that a failure has been handed out.
	failed []bool
	// violated says that the run has been told of the violation.
	violated []bool
}

func (f *failures) Attach(run *runner.Run) error {
	f.run = run
	f.explainers = newExplainers(run, explain.EachCell)
	run.Schema.Details = run.Schema.Details || f.names
	run.Schema.Texts = run.Schema.Texts || f.texts
	f.seeking = explain.Failures
	if !f.texts && !run.MaySave { // only a quotation and a state have the cells before a cause
		f.seeking |= explain.Briefly
	}
	if run.FailFast { // a failure may end the run before the engine has decided anything
		run.Requests.SingleCells = true
	}
	return nil
}

// begin makes room for a case, with no tracker yet.
func (f *failures) begin(slot int) *failuresOfCase {
	state := f.cases.at(slot)
	state.trackers = make(trackers, len(f.run.Properties))
	flags := make([]bool, 2*len(f.run.Properties))
	state.failed, state.violated = flags[:len(state.trackers)], flags[len(state.trackers):]
	return state
}

// follow gives a new case a tracker for each property that judges it.
func (f *failures) follow(slot int) error {
	state := f.begin(slot)
	for p, v := range f.run.Verdicts(slot)[:len(f.run.Properties)] {
		explainer, err := f.explainers.of(p)
		if err != nil {
			return err
		}
		if v != engine.Unjudged {
			state.trackers[p] = explainer.NewTracker(f.seeking)
		}
	}
	return nil
}

func (f *failures) Read(c *route.Case, g *engine.Segment, b *event.Batch, from, to int) error {
	state := f.cases.at(g.Slot)
	if state.trackers == nil {
		if err := f.follow(g.Slot); err != nil {
			return err
		}
	}
	for from < to {
		next, found := to, false
		if len(state.trackers) > 1 { // failures go out in the order of their cells
			next = from + 1
		}
		for p, t := range state.trackers {
			if t == nil {
				continue
			}
			var err error
			next, err = t.ReadToFailure(b, from, next)
			if err != nil {
				return f.run.Overflow(c, p, b.Lines[next], err)
			}
			found = found || t.Failed() || t.Violated() != state.violated[p]
		}
		if found {
			at := runner.Position{Cell: g.Cell(next - 1), Line: b.Lines[next-1], Deadline: event.NoTime}
			f.handOut(c, state, at, false, false)
			if err := f.tellViolations(c, g.Slot, at); err != nil {
				return err
			}
		}
		from = next
	}
	return nil
}

// tellViolations tells the run of the properties that have become violated.
func (f *failures) tellViolations(c *route.Case, slot int, at runner.Position) error {
	state := f.cases.at(slot)
	for p, t := range state.trackers {
		if t == nil || state.violated[p] || !t.Violated() {
			continue
		}
		state.violated[p] = true
		if err := f.run.Violated(c, slot, p, at); err != nil {
			return err
		}
	}
	return nil
}

// Verdict implements [runner.Arbiter].
func (f *failures) Verdict(slot, property int) translate.Verdict {
	trackers := f.cases.get(slot).trackers
	if trackers == nil { // the run stopped before the case's first cell
		return translate.PresumablySatisfied
	}
	return trackers[property].Verdict()
}

func (f *failures) Due(slot int) int64 { return f.cases.get(slot).trackers.due() }

func (f *failures) Tick(c *route.Case, slot int, time int64) error {
	state := f.cases.at(slot)
	state.trackers.tick(time)
	f.handOut(c, state, runner.LastCell(c), false, false)
	return f.tellViolations(c, slot, runner.Position{Cell: c.Cells, Line: c.Line, Deadline: time - 1})
}

// handOut gives a result for each failure that a case's trackers have found. Each has its own deadline.
func (f *failures) handOut(c *route.Case, state *failuresOfCase, at runner.Position, ended, withSource bool) {
	for p, t := range state.trackers {
		if t == nil {
			continue
		}
		found := t.Take(ended)
		for i := range found {
			failure := &found[i]
			at.Deadline = failure.Deadline
			f.result = f.run.Result(c, p, translate.Violated, at)
			f.result.Failure = failure
			f.result.AtEnd = failure.AtEnd
			f.result.WithSource = withSource
			f.throttle.markFailure(&f.result)
			state.failed[p] = true
			f.run.Emit(&f.result)
		}
	}
}

func (f *failures) Stepped(s *runner.Step) error {
	s.Results = withoutViolations(s.Results)
	return nil
}

func (f *failures) Finished(o *runner.Outcome) error {
	state := f.cases.at(o.Slot)
	last := runner.LastCell(o.Case)
	f.handOut(o.Case, state, last, o.Ended, o.WithSource)
	// In a case that has not ended, the whole may be certain to fail before any one obligation is.
	for p, failed := range state.failed {
		if o.Verdicts[p] == translate.Violated && !failed {
			f.result = f.run.Result(o.Case, p, translate.Violated, last)
			f.run.Emit(&f.result)
		}
	}
	o.Results = withoutViolations(o.Results)
	state.trackers.close()
	*state = failuresOfCase{}
	return nil
}

func withoutViolations(results []runner.Result) []runner.Result {
	if len(results) == 0 {
		return results
	}
	return slices.DeleteFunc(results, func(r runner.Result) bool { return r.Verdict == translate.Violated })
}

func (f *failures) Causes() runner.Causes { return runner.AllCauses }

func (f *failures) Explainer(property int) (*explain.Explainer, error) {
	return f.explainers.of(property)
}

func (f *failures) Trackings(list []runner.Tracking, _ *route.Case, slot int) ([]runner.Tracking, error) {
	state := f.cases.get(slot)
	for p, t := range state.trackers {
		list = append(list, runner.Tracking{Tracker: t, Failed: state.failed[p]})
	}
	return list, nil
}

func (f *failures) Restored(slot int) { f.begin(slot) }

func (f *failures) Adopt(_ *route.Case, slot, property int, t runner.Tracking) {
	state := f.cases.at(slot)
	state.trackers[property] = t.Tracker
	state.failed[property] = t.Failed
}
