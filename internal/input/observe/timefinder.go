package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A timeFinder gives an event its time. In a Timed plan it refuses a record without a time.
type timeFinder struct {
	*draft
	values *valueTable
	header *headerReader
	reader *timeReader

	joined []byte
}

var (
	noTime         = newLack("time", "no time")
	noTimeField    = warning.Skipped.SkipCause("record", "skipped for having no time field")
	unreadableTime = warning.Skipped.SkipCause("record", "skipped for having a time that cannot be read")
)

// isIdle reports whether there is no time to find.
func (f *timeFinder) isIdle(r *record.Record) bool {
	return f.state.fields[record.TimeRole] == 0 && !f.plan.Timed && !r.HasTime
}

// find adds the record's time to the block. It is false if the record needs a time and has none.
func (f *timeFinder) find(r *record.Record) bool {
	at := f.state.fields[record.TimeRole]
	switch {
	case r.HasTime:
		return f.takeGiven(r.Time)
	case at == 0:
		return f.doWithout()
	}
	if d := f.values.get(at); d != nil && !f.plan.PlainPath {
		if nanos, ok := f.reader.certain(d.Text); ok {
			f.put(nanos)
			return true
		}
	}
	return f.findText(at)
}

func (f *timeFinder) findText(at FieldID) bool {
	if text := f.values.name(at); text != nil {
		return f.takeText(text, f.values.get(at).Kind)
	}
	field := f.plan.given[record.TimeRole]
	if key := f.state.TimeKey(f.plan); key >= 0 {
		field = f.plan.sortKeys[key]
	}
	field.whole = at
	var missing FieldID
	f.joined, missing = f.values.join(f.joined[:0], field, f.plan.gapIn(field))
	switch {
	case missing == 0:
		return f.takeText(f.joined, record.Text)
	case f.plan.Timed:
		f.refuse(noTime, missing, message.Text{})
		return false
	}
	f.put(event.NoTime)
	return true
}

func (f *timeFinder) takeGiven(nanos int64) bool {
	if !f.reader.takesForm(value.Whole) {
		f.failf("the record is given a whole time, but earlier ones had no year or no date in their field; give all their times in one way")
		return false
	}
	f.put(nanos)
	return true
}

// doWithout deals with a record that comes before any time field. If the input has a header, no time field will come.
func (f *timeFinder) doWithout() bool {
	switch {
	case f.plan.timeOptional:
		f.state.timeless = true
	case f.lenient && !f.header.closed:
		f.count(noTimeField, 0, f.source)
	default:
		f.fail(&record.Problem{Line: f.line, Err: NoTimeField()})
	}
	return f.plan.timeOptional
}

func (f *timeFinder) takeText(text []byte, kind record.Kind) bool {
	nanos, fault := f.reader.read(text, kind)
	switch {
	case fault == noFault:
		f.put(nanos)
		return true
	case !f.plan.Timed:
		f.put(event.NoTime)
		return true
	case f.lenient && fault != ambiguous: // an ambiguous date is not faulty, so it is never skipped
		f.count(unreadableTime, f.state.fields[record.TimeRole], text)
	default:
		f.fail(f.reader.describe(fault, text))
	}
	return false
}

func (f *timeFinder) put(nanos int64) {
	f.block.padTimes(f.event)
	f.block.Times = append(f.block.Times, nanos)
}

// padTimes gives event.NoTime to the events that came before the first time.
func (e *Events) padTimes(events int) {
	for len(e.Times) < events {
		e.Times = append(e.Times, event.NoTime)
	}
}
