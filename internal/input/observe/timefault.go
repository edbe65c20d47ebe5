package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A timeFault is why a text gives no exact time.
type timeFault uint8

const (
	noFault timeFault = iota
	unreadable
	ambiguous
	outOfRange
	wrongUnit
	otherForm
)

func (r *timeReader) describe(fault timeFault, text []byte) *record.Problem {
	return record.Problemf(r.line, "the time %s in field %q %s", record.Quote(text), r.state.Name(record.TimeRole, r.plan), r.explain(fault, text))
}

// explain returns the end of a sentence about a time, with the way out.
func (r *timeReader) explain(fault timeFault, text []byte) message.Text {
	orSkip := message.Textf(", or give %s to skip such records", option.Lenient)
	zone := value.UnknownZone(text)
	if r.plan.Layout != nil {
		zone = r.plan.Layout.UnknownZone(text)
	}
	switch {
	case fault == ambiguous && value.YearMayLead(text):
		return message.Textf("is ambiguous, as its day, its month or its year may come first; give %s dmy, mdy or ymd", option.DateOrder)
	case fault == ambiguous:
		return message.Textf("is ambiguous, as its day or its month may come first; give %s dmy or %[1]s mdy", option.DateOrder)
	case fault == outOfRange:
		return message.Textf("is out of range, which is 292 years either side of 1970; correct it%s", orSkip)
	case fault == wrongUnit && r.plan.unit != 0:
		return message.Textf("is out of range for %s %s; give a finer unit%s", option.TimeUnit, timeUnits[r.plan.unit].symbol, orSkip)
	case fault == wrongUnit && r.state.timeUnit != 0:
		return message.Textf("is out of range for %s, which the first time was taken for; give the unit with %s%s", r.state.TimeUnit(), option.TimeUnit, orSkip)
	case fault == wrongUnit:
		return message.Textf("is out of range for seconds, and its size shows no other unit; give %s ms, us or ns, or %s if it spells a date", option.TimeUnit, option.TimeFormat)
	case fault == otherForm:
		return message.Textf("cannot be compared with the earlier ones, as only some have a year or a date; write them all alike%s", orSkip)
	case zone != "":
		return message.Textf("has the zone %s, whose offset is not known; write an offset such as +05:30, or if all times have this zone, spell it out in %s",
			record.Quote(zone), option.TimeFormat)
	case r.plan.Layout != nil:
		return message.Textf("does not fit %s, or does not exist; correct one of them%s", option.TimeFormat, orSkip)
	}
	return message.Textf("cannot be read; write it like 2024-01-31T14:30:00+01:00, describe it with %s, check %s%s", option.TimeFormat, option.DateOrder, orSkip)
}
