package expr

import (
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// Constant returns a known number as a formula would write it, where it is read as r.
func (n Number) Constant(r grammar.Reading) *grammar.Term {
	const day, firstDate = 24 * time.Hour, 20 * 365 * 24 * time.Hour // few durations are longer, and few logs older
	nanos, isWhole := n.Int64()
	switch d := time.Duration(nanos); {
	case r == grammar.AsNumber:
		return n.numeral()
	case !isWhole:
		return &grammar.Term{Op: grammar.Multiply, Args: []*grammar.Term{n.numeral(), {Op: grammar.DurationTerm, Text: "1ns"}}}
	case d < 0:
		return &grammar.Term{Op: grammar.Negate, Args: []*grammar.Term{{Op: grammar.DurationTerm, Text: duration.Format(-d)}}}
	case r == grammar.AsTimeOfDay && d < day:
		return &grammar.Term{Op: grammar.TimeOfDayTerm, Text: time.Unix(0, nanos).UTC().Format("15:04:05.999999999")}
	case d >= firstDate:
		return &grammar.Term{Op: grammar.TimeTerm, Text: event.Stamp(nanos)}
	case d == 0:
		return &grammar.Term{Op: grammar.DurationTerm, Text: "0s"}
	default:
		return &grammar.Term{Op: grammar.DurationTerm, Text: duration.Format(d)}
	}
}

func (n Number) numeral() *grammar.Term {
	num, den, isFraction := strings.Cut(n.String(), "/")
	t := &grammar.Term{Op: grammar.NumberTerm, Text: num}
	if isFraction {
		return &grammar.Term{Op: grammar.Divide, Args: []*grammar.Term{t, {Op: grammar.NumberTerm, Text: den}}}
	}
	return t
}

// Show returns a value of an event.Batch for people: a computed time as a time, and not as nanoseconds.
func Show(f event.Field, value []byte) string {
	switch {
	case !f.Number || len(value) == 0:
		return string(value)
	case f.Computed != 0 && Decode(value).IsKnown():
		return Decode(value).Constant(f.Reading()).String()
	}
	return event.NumberText(value)
}
