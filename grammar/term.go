package grammar

// A Term is a node of one side of a comparison, as 3 * avg(amount) is. Like a
// [Formula], it must not be changed once it is in use.
type Term struct {
	Op TermOp
	// Args are the operands. An aggregate has the term that it reduces, or none if it is a count.
	Args []*Term
	// Text is a constant as it was written, without quotes, or the name of a field.
	Text string

	// These are set on an aggregate. Condition is the place, in the Args of the formula around
	// the term, of what selects the events. Bound and Period are as on a count.
	Reducer   Reducer
	Condition int
	Bound     *Bound
	Period    *Period
}

// A TermOp is the main operator of a term.
type TermOp uint8

// The operators of terms.
const (
	NumberTerm    TermOp = iota // 2.5
	DurationTerm                // 1h30m
	TimeTerm                    // 2024-06-30T14:05:06Z
	TimeOfDayTerm               // 08:00
	FieldTerm                   // amount
	FrozenTerm                  // $amount
	Add                         // a + b
	Subtract                    // a - b
	Multiply                    // a * b
	Divide                      // a / b
	Negate                      // -a
	Abs                         // abs(a)
	Len                         // len(field)
	Weekday                     // weekday(field)
	Lower                       // lower(field)
	Aggregate                   // avg[0,1m](took, request)
)

// A Reducer makes one value of the events in a window.
type Reducer string

// The reducers, as they are spelled in a formula.
const (
	CountOf    Reducer = "count"
	DistinctOf Reducer = "distinct"
	SumOf      Reducer = "sum"
	MinOf      Reducer = "min"
	MaxOf      Reducer = "max"
	AvgOf      Reducer = "avg"
)
