package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A lookalike is a text that a field is ordered by, as in status > "1000", and
// that may have been meant as a number or a time.
type lookalike struct {
	number *value.Number
	times  map[value.DateOrder]value.Instant
}

func newLookalike(text []byte) *lookalike {
	if n := new(value.Number); n.Parse(text, value.Point) {
		return &lookalike{number: n}
	}
	times := map[value.DateOrder]value.Instant{}
	for _, order := range []value.DateOrder{value.DayFirst, value.MonthFirstUnlessDotted} {
		if t, reading := value.ParseTime(text, order); isDate(reading) {
			times[order] = t
		}
	}
	if len(times) == 0 {
		return nil
	}
	return &lookalike{times: times}
}

// checkTextOrder counts a value for which the comparison would have had another result then.
func (s *Sink) checkTextOrder(f *field, c *comparison, o *operand, line int64) {
	asText := bytes.Compare(o.text, c.texts[0])
	differs := func(sign int) bool { return (c.accept>>(1+sign)^c.accept>>(1+asText))&1 != 0 }
	if n := &s.itemNumber; c.lookalike.number != nil && n.Parse(o.text, value.Point) && differs(n.Compare(c.lookalike.number)) {
		s.countIn(f, warning.TextOrder, "number%s compared as text, with another result (to compare numbers, leave out the quotes)", line, o.text)
	}
	for order, than := range c.lookalike.times {
		if t, reading := value.ParseTime(o.text, order); isDate(reading) && differs(t.Compare(than)) {
			s.countIn(f, warning.TextOrder, "time%s compared as text, with another result (to compare times, write one as 2024-06-30, without quotes)", line, o.text)
			return
		}
	}
}
