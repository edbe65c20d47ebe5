package advice

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A lookalike is a text that a field is ordered by, as in status > "1000", and
// that may have been meant as a number or a time.
type lookalike struct {
	relation expr.Relation
	text     []byte
	number   *value.Number
	times    map[value.DateOrder]value.Instant
}

var (
	numberAsText = warning.TextOrder.Cause("number", "compared as text, with another result (to compare numbers, leave out the quotes)")
	timeAsText   = warning.TextOrder.Cause("time", "compared as text, with another result (to compare times, write one as 2024-06-30, without quotes)")
)

func newLookalike(test *expr.Test) (l lookalike, found bool) {
	if len(test.Texts()) != 1 {
		return l, false
	}
	l = lookalike{relation: test.Relation, text: test.Texts()[0], times: map[value.DateOrder]value.Instant{}}
	if n := new(value.Number); n.Parse(l.text, value.Point) {
		l.number = n
		return l, true
	}
	for _, order := range []value.DateOrder{value.DayFirst, value.MonthFirstUnlessDotted} {
		if t, reading := value.ParseTime(l.text, order); reading.IsDate() {
			l.times[order] = t
		}
	}
	return l, len(l.times) > 0
}

// check returns a cause if a value would have had another result as a number or a time. It uses scratch to read a number.
func (l *lookalike) check(text []byte, scratch *value.Number) *warning.Cause {
	asText := l.relation.Holds(bytes.Compare(text, l.text))
	if l.number != nil && scratch.Parse(text, value.Point) && l.relation.Holds(scratch.Compare(l.number)) != asText {
		return numberAsText
	}
	for order, than := range l.times {
		if t, reading := value.ParseTime(text, order); reading.IsDate() && l.relation.Holds(t.Compare(than)) != asText {
			return timeAsText
		}
	}
	return nil
}
