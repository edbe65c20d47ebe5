package remote

import (
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A view finds in a batch what one property reads of an event.
type view struct {
	schema *event.Schema
	bits   event.Projection
	// columns has the schema's place for each of the property's fields.
	columns []int
	timed   bool
}

func newView(needs event.Schema, schema *event.Index) view {
	v := view{schema: &schema.Schema, bits: schema.Onto(needs.Observations), timed: needs.Timed}
	for _, f := range needs.Fields {
		v.columns = append(v.columns, slices.Index(schema.Fields, f))
	}
	return v
}

// event completes a cell with an event of a batch.
func (v *view) event(c backends.Cell, b *event.Batch, i int) backends.Event {
	words := v.schema.Words()
	c.Observed = v.bits.Append(nil, b.Observed[i*words:][:words])
	e := backends.Event{Cell: c}
	if v.timed {
		e.Time = b.Times[i]
	}
	for _, column := range v.columns {
		if value := b.Values.At(i*len(v.schema.Fields) + column); v.schema.Fields[column].Number && len(value) > 0 {
			e.Values = append(e.Values, event.NumberText(value))
		} else {
			e.Values = append(e.Values, string(value))
		}
	}
	return e
}
