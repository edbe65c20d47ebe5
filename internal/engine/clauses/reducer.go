package clauses

import (
	"bytes"
	"iter"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A reducer says what the witnesses of a bucket come to, and which of them it can do without.
type reducer struct {
	// newSummary is nil if the witnesses have no values.
	newSummary func(*reduction) summary
	// servesAs reports whether a witness with value a leaves nothing for a witness with value b
	// to add. It is nil if every witness adds something.
	servesAs func(r *reduction, a, b *datum) bool
	// ofTotal gives the result of a reducer that keeps a running total.
	ofTotal func(total expr.Number, witnesses int) expr.Number
	// ofTexts says that only the texts of values are read.
	ofTexts bool
}

// reducers has a row for each aggregate. A count is a sum in which each value is one.
var reducers = map[grammar.Reducer]reducer{
	threshold:          {servesAs: always},
	grammar.CountOf:    {newSummary: newRunningTotal, ofTotal: total},
	grammar.SumOf:      {newSummary: newRunningTotal, ofTotal: total},
	grammar.AvgOf:      {newSummary: newRunningTotal, ofTotal: average},
	grammar.MinOf:      {newSummary: newExtremes, servesAs: noGreater},
	grammar.MaxOf:      {newSummary: newExtremes, servesAs: noLess},
	grammar.DistinctOf: {newSummary: newValueSet, servesAs: sameText, ofTexts: true},
}

// picksOne reports whether the result is one of the values, as for min and max.
func (r *reducer) picksOne() bool { return r.newSummary != nil && r.ofTotal == nil && !r.ofTexts }

// threshold is the reducer of O, S and a count that has to reach a whole number. Its witnesses
// are bare times, which the automaton can put in its registers.
const threshold grammar.Reducer = ""

func always(*reduction, *datum, *datum) bool { return true }

func sameText(_ *reduction, a, b *datum) bool { return bytes.Equal(a.text, b.text) }

func noGreater(r *reduction, a, b *datum) bool { return r.order(a.number, b.number) <= 0 }

func noLess(r *reduction, a, b *datum) bool { return r.order(a.number, b.number) >= 0 }

func total(sum expr.Number, _ int) expr.Number { return sum }

func average(sum expr.Number, witnesses int) expr.Number { return sum.Div(expr.Int(int64(witnesses))) }

// A datum is the value of a witness: a number, or for a reducer of texts a text.
type datum struct {
	number expr.Number
	text   []byte
}

// A summary stands for those witnesses of a bucket that are within the bound and ask nothing.
// Over many calls, each method but entries takes the same time however many they are.
type summary interface {
	// add takes an entry that is no older than any other, and returns how many entries are kept.
	add(at int64, witnesses int, value *datum) (kept int)
	// expire forgets what is past the bound, and returns how many entries are kept.
	expire(now int64) (kept int)
	// result reduces the summary's witnesses together with some other values, which stand
	// for the given number of witnesses.
	result(others []*datum, witnesses int) expr.Number
	// entries yields what add must be given to make the summary again.
	entries() iter.Seq[summaryEntry]
	// oldestTime returns the time of the oldest entry, or zero if there is none.
	oldestTime() int64
	clear()
}

// A summaryEntry is what a summary keeps of one witness, or of several whose values it has added up.
type summaryEntry struct {
	at        int64
	witnesses int
	value     datum
}
