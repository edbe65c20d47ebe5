package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A sortKeyFinder finds the values that a record is sorted by.
type sortKeyFinder struct {
	*draft
	values *valueTable
	keys   event.Strings

	joined []byte
}

var noSortKey = newLack("value to sort by", "nothing to sort by")

// find is false if the record lacks one of the keys.
func (f *sortKeyFinder) find() bool {
	f.keys.Truncate(0)
	for _, key := range f.plan.sortKeys {
		var missing FieldID
		f.joined, missing = f.values.join(f.joined[:0], key, f.plan.gapIn(key))
		if missing != 0 {
			f.refuse(noSortKey, missing, message.Text{})
			return false
		}
		f.keys.Add(f.joined)
	}
	if !f.state.sortKeysSeen {
		f.state.sortKeysSeen = true
		f.detectTime()
	}
	return true
}

// gapIn returns what to join the parts of a time or a sort key with.
func (p *Plan) gapIn(j joinedField) string {
	if p.Layout != nil && (p.Time == "" || j.whole == p.Given(record.TimeRole)) {
		return " "
	}
	return ", " // with a space alone, 1 and 100 would make a number
}

// detectTime judges by the first record whether one of the keys is the time field.
func (f *sortKeyFinder) detectTime() {
	for _, fits := range []func(int) bool{f.isTime, f.mayBeTime} {
		for i := 0; i < f.keys.Len() && f.plan.Time == ""; i++ {
			if fits(i) {
				f.state.fields[record.TimeRole], f.state.names[record.TimeRole] = f.plan.sortKeys[i].whole, f.plan.SortBy[i]
				return
			}
		}
	}
}

func (f *sortKeyFinder) isTime(key int) bool {
	_, dayFirst := f.plan.ParseTime(f.keys.At(key), value.DayFirst)
	_, monthFirst := f.plan.ParseTime(f.keys.At(key), value.MonthFirst)
	return record.TimeRole.IsUsual(f.plan.SortBy[key]) || dayFirst != value.Unreadable || monthFirst != value.Unreadable
}

// mayBeTime is for a duration or a number, which may just as well be something else.
func (f *sortKeyFinder) mayBeTime(key int) bool {
	var n value.Number
	text := f.keys.At(key)
	_, isDuration, _ := value.ParseDuration(text)
	isCount := f.plan.unit != 0 && (n.Parse(text, value.Point) || n.Parse(text, value.Comma))
	return f.state.fields[record.TimeRole] == 0 && (f.plan.Timed && isDuration || isCount)
}
