package observe

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A State is what the records so far have settled. Each part changes only a few times.
type State struct {
	// fields has the field of each role, and names has the input's spelling of each field that was detected.
	fields [record.Roles]FieldID
	names  [record.Roles]string
	// caseless says that some event has had no case, and caselessLine is the line of the first such event.
	caseless     bool
	caselessLine int64
	// usages has one usage for each field. It is a string, so that states can be compared with ==.
	usages string

	dateOrder value.DateOrder
	timeUnit  timeUnit
	// likelyUnit, if not 0, is a unit that would fit as well as the timeUnit that was guessed.
	likelyUnit timeUnit
	zoneSorts  zoneSort      // the sorts that the exact times have had
	leastTime  int64         // if not 0, a numeric time before this is in another unit
	timeForm   value.Reading // the form that all exact times must share
	timeless   bool          // some event has had no time, in a plan where times are optional
	// repeatedTime is the last time, in seconds, that was in the hour that comes twice. It is 0 outside that night.
	repeatedTime int64
	// sortKeysSeen says that the sort keys of a record have been searched for the time field.
	sortKeysSeen bool
}

// Detected returns the names of the fields that were detected, by role. The name of the
// time field is empty unless the plan is Timed.
func (s *State) Detected(p *Plan) [record.Roles]string {
	names := s.names
	if !p.Timed || p.Sorts() && !s.sortKeysSeen {
		names[record.TimeRole] = ""
	}
	return names
}

// Field returns the field that has a role, or 0.
func (s *State) Field(role record.Role) FieldID { return s.fields[role] }

// Name returns the name of the field that has a role, or "".
func (s *State) Name(role record.Role, p *Plan) string {
	return cmp.Or(s.names[role], p.Wanted[s.fields[role]].Name)
}

// Caseless reports whether some event has had no case.
func (s *State) Caseless() bool { return s.caseless }

// TimeKey returns which of the sort keys is the time field, or -1.
func (s *State) TimeKey(p *Plan) int {
	return slices.IndexFunc(p.sortKeys, func(key joinedField) bool { return key.whole == s.fields[record.TimeRole] })
}

// TimeForm returns what the exact times so far have been: Whole, Yearless or TimeOfDay.
func (s *State) TimeForm() value.Reading { return s.timeForm }

// TimeUnit names the unit of the times if they are numbers, and else is empty.
func (s *State) TimeUnit() string { return timeUnits[s.timeUnit].name }

// LikelyUnit returns the name and the symbol of a unit that would fit as well as the guessed unit.
// Both are empty if there is no such unit.
func (s *State) LikelyUnit() (name, symbol string) {
	return timeUnits[s.likelyUnit].name, timeUnits[s.likelyUnit].symbol
}

// TimeSymbol returns the unit of the times as the option TimeUnit spells it.
func (s *State) TimeSymbol() string { return timeUnits[s.timeUnit].symbol }

// DateOrder returns the order of day and month in the time field, as the option DateOrder spells it, or "".
func (s *State) DateOrder() string {
	switch s.dateOrder {
	case value.DayFirst:
		return "dmy"
	case value.MonthFirst, value.MonthFirstUnlessDotted:
		return "mdy"
	case value.YearFirst:
		return "ymd"
	}
	return ""
}

// A usage is what a field has shown of its decimal mark, and of the order in its dates.
//
// Each field settles these for itself. Only compared fields are read as numbers or
// times, so a shared usage would let one property change another's verdict.
type usage byte

const (
	showedPoint usage = 1 << iota
	showedComma
	// reliedOn says that a comparison has depended on how a number like 1.250 was read.
	reliedOn
	// These say that the field has had a date that cannot be read in that order.
	notDayFirst
	notMonthFirst
	notYearFirst
	// These say that a term has read a date without a year, up to 29 February or after it.
	hadEarlyDate
	hadLateDate

	ofOrders   = notDayFirst | notMonthFirst | notYearFirst
	showedBoth = showedPoint | showedComma
	ofNumbers  = showedBoth | reliedOn
)

func (s *State) usage(at FieldID) usage { return usage(s.usages[at]) }

func (s *State) addUsage(at FieldID, u usage) {
	u |= s.usage(at)
	if u != s.usage(at) {
		usages := []byte(s.usages)
		usages[at] = byte(u)
		s.usages = string(usages)
	}
}
