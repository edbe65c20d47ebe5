package advice

import (
	"regexp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

var (
	timeLike = lazy.Regexp(`(?i:time|date|stamp|epoch|clock|when|created|^t$|[ _.]at$|(^|[ _.])ts$)|[a-z]At$`)
	dateLike = lazy.Regexp(`(?i)(^|[^a-z])(date|day)|(?-i:[a-z]Date)`)
)

// IsTimeLike reports whether a field's name suggests that it holds a time.
func IsTimeLike(name string) bool { return timeLike().MatchString(name) }

// like returns the names that match a pattern, sorted.
func (s nameSet) like(pattern *regexp.Regexp) []string {
	return slices.DeleteFunc(s.sorted(), func(name string) bool { return !pattern.MatchString(name) })
}

func howToGiveTime(l *Ledger) message.Text {
	nameIt := message.Textf("name one with %s", option.Time)
	like := l.fields.like(timeLike())
	likely := nearest.Name("time", like)
	if likely == "" && len(like) > 0 {
		likely = like[0]
	}
	switch {
	case record.TimeRole.IsUsual(likely):
		return message.Textf("%s is empty here, so give %s to skip such records, or %s", record.Quote(likely), option.Lenient, nameIt)
	case likely != "":
		return message.Textf("%s (the likeliest is %s)", nameIt, record.Quote(likely))
	case l.syntax.CellLines || l.syntax.CaseLines:
		return message.Plain("write it as in a{time=1.5}")
	case l.fields[record.LineField]:
		return message.Textf(`in a text log, give %s a group such as (?P<time>\S+), or %s`, option.Pattern, nameIt)
	}
	return message.Textf("%s%s", nameIt, suggest("time", l.fields.sorted()))
}

// AssumedOfTimes says what is assumed about exact times in the given state. If nothing is assumed,
// the text of the notice is empty.
func AssumedOfTimes(l *Ledger, state *observe.State) warning.Notice {
	likely, symbol := state.LikelyUnit()
	switch name := state.Name(record.TimeRole, l.plan); {
	case !l.plan.Timed && !l.plan.TakesAsTime(name):
	case likely != "":
		return warning.Time.Warnf("the numbers in %q are taken as %s, but may be %s; give %s %s or %[4]s %[6]s", name, state.TimeUnit(), likely, option.TimeUnit, symbol, state.TimeSymbol())
	case state.TimeUnit() != "" && l.plan.TimeUnit == "":
		return warning.Notef("the numbers in %q are taken as %s; %s overrides this", name, state.TimeUnit(), option.TimeUnit)
	case state.TimeForm() == value.Yearless && l.plan.Location != nil:
		return warning.Notef("the dates in %q have no year, so February is taken to have 28 days unless its 29th appears, and %s cannot tell when the clocks change", name, option.Zone)
	case state.TimeForm() == value.Yearless:
		return warning.Notef("the dates in %q have no year, so February is taken to have 28 days unless its 29th appears", name)
	case state.TimeForm() == value.TimeOfDay:
		oneDay := warning.Notef("the times in %q have no date, so all are taken to be on one day", name)
		if dates := slices.DeleteFunc(l.fields.like(dateLike()), func(date string) bool { return date == name }); len(dates) > 0 {
			return warning.Time.Warnf("%s; to add the date, give %s %q", oneDay.Text, option.Time, dates[0]+"+"+name)
		}
		return oneDay
	}
	return warning.Notice{}
}
