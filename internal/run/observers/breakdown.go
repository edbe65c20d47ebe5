package observers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// mostSubsets stops a field that names each case from taking all memory.
const mostSubsets = 10_000

// A Breakdown counts the cases apart by an attribute: the first value that a case has for a field.
type Breakdown struct {
	Field string
	// Mixed counts the cases that had another value later.
	Mixed int64

	run *runner.Run
	// column is the field's in the schema.
	column  int
	cases   bySlot[attribute]
	subsets map[string]*Subset
}

type attribute struct {
	value string
	mixed bool
}

// A Subset is the cases that have one value. The value is empty for the cases that have none.
type Subset struct {
	Value            string
	Cases, Violating int64
	// Counts is by property.
	Counts []runner.Counts
}

// Subsets returns them by their values, with the cases that have none last.
func (b *Breakdown) Subsets() []*Subset {
	return slices.SortedFunc(maps.Values(b.subsets), func(x, y *Subset) int {
		if x.Value == "" || y.Value == "" {
			return cmp.Compare(y.Value, x.Value)
		}
		return cmp.Compare(x.Value, y.Value)
	})
}

// Attach implements [runner.Observer].
func (b *Breakdown) Attach(run *runner.Run) error {
	field := event.Field{Name: b.Field}
	run.Schema.Add(event.Schema{Fields: []event.Field{field}})
	run.Requests.Triggers, run.Requests.Unsavable = true, true
	b.run, b.column, b.subsets = run, slices.Index(run.Schema.Fields, field), map[string]*Subset{}
	return nil
}

// Read implements [runner.CellObserver].
func (b *Breakdown) Read(_ *route.Case, g *engine.Segment, batch *event.Batch, from, to int) error {
	a := b.cases.at(g.Slot)
	for i := from; i < to && !a.mixed; i++ {
		switch value := batch.Values.At(i*len(b.run.Schema.Fields) + b.column); {
		case len(value) == 0:
		case a.value == "":
			a.value = string(value)
		case a.value != string(value):
			a.mixed = true
		}
	}
	return nil
}

// Finished counts a case in its subset.
func (b *Breakdown) Finished(o *runner.Outcome) error {
	a := b.cases.get(o.Slot)
	*b.cases.at(o.Slot) = attribute{}
	if a.mixed {
		b.Mixed++
	}
	subset := b.subsets[a.value]
	if subset == nil {
		if len(b.subsets) == mostSubsets {
			return fmt.Errorf("the field %q has more than %d values, which are too many to count apart; name one that cases share, such as a department", b.Field, mostSubsets)
		}
		subset = &Subset{Value: a.value, Counts: make([]runner.Counts, len(b.run.Properties))}
		b.subsets[a.value] = subset
	}
	subset.Cases++
	if o.Violated {
		subset.Violating++
	}
	for p := range subset.Counts {
		subset.Counts[p].Add(o.Verdicts[p], b.run.Trigger(o.Verdicts, p), o.Ended, 1)
	}
	return nil
}
