package record

import "github.com/rulerunner/rulerunner/internal/base/value"

// Rows are records on consecutive lines, laid out by column.
type Rows struct {
	Text []byte
	// Line is the line of the first row.
	Line int64
	// Row i lies between the bytes at Ends[i] and Ends[i+1].
	Ends []int32
	// Columns may get longer from one call of AddRows to the next, but a column keeps its key.
	Columns []Column
	// JSON says that a value is Exact if it follows a quote, and else Typed. Otherwise all are Text.
	JSON bool
}

// A RowConsumer is a [Consumer] that can also take many records at once.
type RowConsumer interface {
	// TakesRows reports whether AddRows may be faster than Add.
	TakesRows() bool
	// AddRows takes the rows. For each row that it leaves to Add, it calls single.
	AddRows(rows *Rows, single func(row int))
}

// TakesRows reports whether a consumer may be faster with rows than with single records.
func TakesRows(c Consumer) bool {
	taker, ok := c.(RowConsumer)
	return ok && taker.TakesRows()
}

// AddRows offers rows to a consumer. It calls single for each row that the consumer does not take at once.
func AddRows(c Consumer, rows *Rows, single func(row int)) {
	if taker, ok := c.(RowConsumer); ok {
		taker.AddRows(rows, single)
		return
	}
	for row := 0; row < rows.Len() && !c.Failed(); row++ {
		single(row)
	}
}

// A Column has the values of a needed key. A row that lacks the field has an empty value.
type Column struct {
	Key *Key
	value.Column
}

// Len returns how many rows there are.
func (r *Rows) Len() int { return len(r.Ends) - 1 }

// Source returns the text of a row.
func (r *Rows) Source(row int) []byte { return r.Text[r.Ends[row]+1 : r.Ends[row+1]] }

// KindAt returns the kind of the value that starts at the given place in the text.
func (r *Rows) KindAt(start int) Kind {
	switch {
	case !r.JSON:
		return Text
	case r.Text[start-1] == '"':
		return Exact
	}
	return Typed
}
