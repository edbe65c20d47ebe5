package observers

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A Timeline is how a case violates one property.
type Timeline struct {
	// Failure is the obligation that failed first. Its Conjunct is nil if no obligation is certain to fail.
	Failure explain.Episode
	// Verdicts has the verdict after each of the case's Marks. It is nil if only the failure was looked for.
	Verdicts []translate.Verdict
}

// A Mark is a cell as a timeline shows it.
type Mark struct {
	explain.Event
	// Label is the shortest text that tells what happened.
	Label string
	// Values has the values of the fields that the run reads, unless they are missing.
	Values []explain.Value
}

const (
	// wholeTimeline is the most cells that a case can have and be drawn whole.
	wholeTimeline = 60
	// nearby is how many cells are drawn on either side of a landmark in a longer case.
	nearby = 7
)

// drawTimelines draws the properties that are chosen for each case, by its serial. It finds
// each failure of a case in a pass of its own, and then marks the cells around them all. With
// allReasons, it finds the failures of the other violations too.
func drawTimelines(run *runner.Run, archive *archive, kept []*keptCase, chosen map[int64][]int, allReasons bool) error {
	e, err := local.New(run.Properties, run.Schema)
	if err != nil {
		return err
	}
	defer e.Close()
	for _, k := range kept {
		err := k.findFailures(archive, chosen[k.Serial])
		if err == nil && k.Timelines != nil {
			err = k.markCells(archive, e, &run.Schema.Schema)
		}
		if err == nil && allReasons {
			err = k.findFailures(archive, k.undrawn())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (k *keptCase) undrawn() (properties []int) {
	for _, v := range k.Violated {
		if k.Timelines[int(v.Property)] == nil {
			properties = append(properties, int(v.Property))
		}
	}
	return properties
}

func (k *keptCase) findFailures(archive *archive, properties []int) error {
	for _, p := range properties {
		failure, err := k.firstFailure(archive, p)
		if err != nil {
			return err
		}
		if k.Timelines == nil {
			k.Timelines = map[int]*Timeline{}
		}
		k.Timelines[p] = &Timeline{Failure: failure}
	}
	return nil
}

func (k *keptCase) firstFailure(archive *archive, property int) (explain.Episode, error) {
	explainer, err := archive.explainers.of(property)
	if err != nil {
		return explain.Episode{}, err
	}
	t := explainer.NewTracker(explain.Failures)
	defer t.Close()
	t.Decided(translate.Violated, 0)
	overflow, err := archive.feed(t, k.past, k.passed)
	if overflow != nil || err != nil {
		return explain.Episode{}, cmp.Or(overflow, err)
	}
	failures := t.Explain(translate.Violated, k.Ended).Failures
	if len(failures) == 0 {
		return explain.Episode{}, nil
	}
	err = archive.giveReasons(k.past, property, k.Ended, &failures[0])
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

// markCells runs the case through an engine of its own, for the verdicts after each cell that is drawn.
func (k *keptCase) markCells(archive *archive, e engine.Engine, schema *event.Schema) error {
	landmarks := k.landmarks()
	e.Start(0, engine.All)
	defer e.Free(0)
	var cell int64
	var overflow error
	err := archive.journal.Replay(k.past.events, func(b *event.Batch) bool {
		e.Prepare(b, nil)
		for i := 0; i < len(b.Lines) && overflow == nil; i++ {
			cell++
			_, _, overflow = e.Run(0, i, i+1)
			for len(landmarks) > 1 && landmarks[0] < cell-nearby {
				landmarks = landmarks[1:]
			}
			if k.Cells > wholeTimeline && landmarks[0] > cell+nearby {
				continue
			}
			k.Marks = append(k.Marks, newMark(schema, b, i, cell))
			verdicts := e.Verdicts(0)
			for p, t := range k.Timelines {
				t.Verdicts = append(t.Verdicts, verdicts[p])
			}
		}
		return overflow == nil
	})
	return cmp.Or(overflow, err)
}

func newMark(schema *event.Schema, b *event.Batch, i int, cell int64) Mark {
	m := Mark{Event: explain.Event{Cell: cell, Time: b.Times[i]}}
	m.Input, m.Line = schema.Locate(b.Lines[i])
	m.Label = cmp.Or(b.Details[i].Label(), string(b.Texts.At(i)))
	for column, f := range schema.Fields {
		text := b.Values.At(i*len(schema.Fields) + column)
		if len(text) > 0 && !f.Number {
			m.Values = append(m.Values, explain.Value{Field: f.Name, Text: string(text)})
		}
	}
	return m
}
