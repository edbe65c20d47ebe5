package pack

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A computer has the reader of logs find the computed fields of a cell, so that an engine
// gets the values that it would get from a log.
type computer struct {
	// fields are the computed ones of a schema. If there are none, records is nil.
	fields  []event.Field
	records *reader.Records
	err     error
}

func newComputer(fields []event.Field) *computer {
	c := &computer{fields: slices.DeleteFunc(slices.Clone(fields), func(f event.Field) bool { return f.Computed == 0 })}
	if len(c.fields) > 0 {
		// These say how the reference reads a field, and leave the reader nothing to guess.
		reading := option.Reading{NoCase: true, Lenient: true, Decimal: "point", TimeUnit: "s"}
		c.records, c.err = reader.NewRecords("the trace", reader.Options{Schema: event.Schema{Fields: c.fields}, Reading: reading})
	}
	return c
}

// compute returns the values of the computed fields, until the next call. After an error they are missing.
func (c *computer) compute(fields map[string]string) map[event.Field][]byte {
	if c.records == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		c.records.Set([]byte(name), []byte(fields[name]), record.Exact)
	}
	b, err := c.records.End(reader.Context{Event: "cell", Time: event.NoTime})
	c.err = cmp.Or(c.err, err)
	values := map[event.Field][]byte{}
	for i := 0; err == nil && i < b.Values.Len(); i++ {
		values[c.fields[i]] = b.Values.At(i)
	}
	return values
}
