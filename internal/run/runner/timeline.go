package runner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

// A Timeline is how a case violates one property.
type Timeline struct {
	// Failure is the obligation that failed first. Its Conjunct is nil if none is certain to.
	Failure explain.Finding
	// Verdicts has the one after each of the case's Marks.
	Verdicts []translate.Verdict
}

// A Mark is a cell as a timeline shows it.
type Mark struct {
	explain.Event
	// Label is the shortest text that tells what happened.
	Label string
	// Values has those of the fields that the run reads, unless they are missing.
	Values []explain.Value
}

// A case of up to wholeTimeline cells is drawn whole.
const (
	wholeTimeline = 60
	nearby        = 7
)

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

// shareTimelines returns, by serial, the properties to draw for each case. The
// examples come first, one of each property in turn, and then whole cases while there is room.
func (r *Runner) shareTimelines(kept []*keptCase) map[int64][]int {
	wanted, room := map[int64][]int{}, r.Detail
	want := func(serial int64, property int) {
		k := r.kept[serial]
		if k == nil || room.Timelines <= 0 || room.Marks <= 0 || slices.Contains(wanted[serial], property) {
			return
		}
		if wanted[serial] == nil || k.Cells > wholeTimeline {
			room.Marks -= int(min(k.Cells, wholeTimeline))
		}
		room.Timelines--
		wanted[serial] = append(wanted[serial], property)
	}
	examples, ranked := make([][]int64, len(r.Properties)), r.summary.Ranked()
	for p := range examples {
		examples[p] = r.summary.Tallies[p].exampleSerials(r.Detail.Patterns)
	}
	for turn := 0; len(ranked) > 0; turn++ {
		ranked = slices.DeleteFunc(ranked, func(p int) bool { return len(examples[p]) <= turn })
		for _, p := range ranked {
			want(examples[p][turn], p)
		}
	}
	for _, k := range kept {
		for _, p := range k.Violated {
			want(k.Serial, p)
		}
	}
	return wanted
}

func (t *Tally) exampleSerials(patterns int) (serials []int64) {
	top, _ := t.Patterns.Top(patterns)
	for _, g := range slices.Concat(top, t.Patterns.Conditions(patterns)) {
		serials = append(serials, g.Example.Serial)
	}
	for _, example := range t.Examples {
		serials = append(serials, example.Serial)
	}
	return serials
}

// drawTimelines finds each failure of a case in a pass of its own, and then marks the cells around them all.
func (r *Runner) drawTimelines(kept []*keptCase) error {
	if len(kept) == 0 {
		return nil
	}
	wanted := r.shareTimelines(kept)
	e, err := local.New(r.Properties, r.schema)
	if err != nil {
		return err
	}
	defer e.Close()
	for _, k := range kept {
		if wanted[k.Serial] == nil {
			continue
		}
		k.Timelines = map[int]*Timeline{}
		for _, p := range wanted[k.Serial] {
			failure, err := r.firstFailure(k, p)
			if err != nil {
				return err
			}
			k.Timelines[p] = &Timeline{Failure: failure}
		}
		if err := r.markCells(k, e); err != nil {
			return err
		}
	}
	return nil
}

func (r *Runner) firstFailure(k *keptCase, property int) (f explain.Finding, _ error) {
	explainer, err := r.explainer(property)
	if err != nil {
		return f, err
	}
	tracker := explainer.NewTracker(explain.Failures)
	defer tracker.Close()
	tracker.Decided(translate.Violated, 0)
	failure := r.journal.Replay(k.history, func(b *event.Batch) bool {
		err = tracker.Read(b, 0, len(b.Lines))
		return err == nil && !tracker.Done()
	})
	if err = cmp.Or(err, failure); err != nil {
		return f, err
	}
	if k.now != event.NoTime {
		tracker.Tick(k.now)
	}
	failures := tracker.Explain(translate.Violated, k.Ended).Failures
	if len(failures) == 0 {
		return f, nil
	}
	err = r.giveReasons(explainer, k.history, 0, k.Ended, failures[:1])
	return failures[0], err
}

// landmarks lists, in order, the cells that a long case is drawn around.
func (v *Violator) landmarks() []int64 {
	cells := []int64{1, v.Cells}
	for _, t := range v.Timelines {
		cells = append(cells, t.Failure.Raised.Cell, t.Failure.Settled.Cell)
		if reason := t.Failure.Reason; reason != nil {
			for _, e := range reason.Events() {
				cells = append(cells, e.Cell)
			}
		}
	}
	slices.Sort(cells)
	return cells
}

func (r *Runner) markCells(k *keptCase, e engine.Engine) (err error) {
	cell, landmarks := int64(0), k.landmarks()
	e.Start(0, engine.All)
	defer e.Free(0)
	failure := r.journal.Replay(k.history, func(b *event.Batch) bool {
		e.Prepare(b, nil)
		for i := 0; i < len(b.Lines) && err == nil; i++ {
			cell++
			_, _, err = e.Run(0, i, i+1)
			for len(landmarks) > 1 && landmarks[0] < cell-nearby {
				landmarks = landmarks[1:]
			}
			if k.Cells > wholeTimeline && landmarks[0] > cell+nearby {
				continue
			}
			k.Marks = append(k.Marks, r.mark(b, i, cell))
			verdicts := e.Verdicts(0)
			for p, t := range k.Timelines {
				t.Verdicts = append(t.Verdicts, verdicts[p])
			}
		}
		return err == nil
	})
	return cmp.Or(err, failure)
}

func (r *Runner) mark(b *event.Batch, i int, cell int64) Mark {
	m := Mark{Event: explain.Event{Cell: cell, Time: b.Times[i]}}
	m.Input, m.Line = r.schema.Locate(b.Lines[i])
	m.Label = cmp.Or(b.Details[i].Event, strings.Join(b.Details[i].Names, ", "), string(b.Texts.At(i)))
	for column, f := range r.schema.Fields {
		if text := b.Values.At(i*len(r.schema.Fields) + column); len(text) > 0 && !f.Number {
			m.Values = append(m.Values, explain.Value{Field: f.Name, Text: string(text)})
		}
	}
	return m
}
