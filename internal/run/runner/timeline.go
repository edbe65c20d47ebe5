package runner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/history"
	"github.com/rulerunner/rulerunner/translate"
)

// A Timeline is a violating case, cell by cell.
type Timeline struct {
	// Failure is the obligation that failed first. Its Conjunct is nil if none is certain to.
	Failure explain.Finding
	// Marks has all the cells of a short case. Of a long one, it has those near its
	// ends, its cause and its verdict.
	Marks []Mark
	// Ended says that the case ended after the last of them.
	Ended bool
}

// A Mark is a cell with the verdict after it.
type Mark struct {
	explain.Event
	// Label is the shortest text that tells what happened.
	Label   string
	Verdict translate.Verdict
}

const (
	wholeTimeline = 60
	nearby        = 7
)

// A keptCase is one that is an example. It is filled in when it is finished.
type keptCase struct {
	history history.Chain
	cells   int64
	ended   bool
	// now is the time up to which it was ticked.
	now int64
}

// Ranked lists the properties, the most violated first.
func (s *Summary) Ranked() []int {
	order := make([]int, len(s.Tallies))
	for p := range order {
		order[p] = p
	}
	slices.SortStableFunc(order, func(p, q int) int {
		return cmp.Compare(s.Tallies[q].Verdicts[translate.Violated], s.Tallies[p].Verdicts[translate.Violated])
	})
	return order
}

// drawTimelines shares those that are wanted among the violated properties.
func (r *Runner) drawTimelines() error {
	if r.Timelines == 0 {
		return nil
	}
	violated := slices.DeleteFunc(r.summary.Ranked(), func(p int) bool { return r.summary.Tallies[p].Verdicts[translate.Violated] == 0 })
	room := r.Timelines
	for i, p := range violated {
		t := &r.summary.Tallies[p]
		share := min(len(t.Examples), room, max(1, room/(len(violated)-i)))
		if room -= share; share == 0 {
			continue
		}
		explainer, err := explain.New(r.Properties[p], r.schema, explain.FirstFailure)
		if err != nil {
			return err
		}
		e, err := engine.Native(r.Properties[p:p+1], r.schema)
		for j := len(t.Timelines); j < share && err == nil; j++ {
			t.Timelines = append(t.Timelines, &Timeline{})
			err = r.draw(t.Timelines[j], r.kept[t.Examples[j].Serial], explainer, e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// draw finds the cause in one pass, and marks the cells around it in another.
func (r *Runner) draw(t *Timeline, c *keptCase, explainer *explain.Explainer, e engine.Engine) (err error) {
	tracker := explainer.NewTracker(explain.Failures)
	defer tracker.Close()
	tracker.Decided(translate.Violated, 0)
	failure := r.journal.Replay(c.history, func(b *event.Batch) bool {
		err = tracker.Read(b, 0, len(b.Lines))
		return err == nil && !tracker.Done()
	})
	if err = cmp.Or(err, failure); err != nil {
		return err
	}
	if c.now != event.NoTime {
		tracker.Tick(c.now)
	}
	if failures := tracker.Explain(translate.Violated, c.ended).Failures; len(failures) > 0 {
		t.Failure = failures[0]
	}
	t.Ended = c.ended

	cell, raised, settled := int64(0), t.Failure.Raised.Cell, t.Failure.Settled.Cell
	e.Start(0, engine.All)
	defer e.Free(0)
	failure = r.journal.Replay(c.history, func(b *event.Batch) bool {
		e.Prepare(b, nil)
		for i := 0; i < len(b.Lines) && err == nil; i++ {
			cell++
			_, _, err = e.Run(0, i, i+1)
			away := min(cell-1, c.cells-cell, max(cell-raised, raised-cell), max(cell-settled, settled-cell))
			if c.cells <= wholeTimeline || away <= nearby {
				t.Marks = append(t.Marks, r.mark(b, i, cell, e.Verdicts(0)[0]))
			}
		}
		return err == nil
	})
	return cmp.Or(err, failure)
}

func (r *Runner) mark(b *event.Batch, i int, cell int64, v translate.Verdict) Mark {
	m := Mark{Event: explain.Event{Cell: cell, Time: event.NoTime, Text: string(b.Texts.At(i))}, Verdict: v}
	m.Input, m.Line = r.schema.Locate(b.Lines[i])
	if r.schema.Timed {
		m.Time = b.Times[i]
	}
	m.Label = cmp.Or(b.Details[i].Event, strings.Join(b.Details[i].Names, ", "), m.Text)
	return m
}
