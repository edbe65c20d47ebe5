package observe

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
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

func (s *Sink) noTime(r *Record, at fieldID) {
	s.lacks(r, at, "record%s skipped for having no time", "time", "")
}

// refuseTime skips the record or fails. An ambiguous date is never skipped, as
// it is no worse than the others.
func (s *Sink) refuseTime(fault timeFault, text []byte, r *Record) {
	switch at := s.state.fields[timeRole]; {
	case len(text) == 0:
		s.noTime(r, at)
	case s.plan.Lenient && fault != ambiguous:
		s.countIn(&s.plan.fields[at], warning.Skipped, "record%s skipped for having a time that cannot be read", r.Line, text)
	default:
		s.Fail(s.timeProblem(fault, text, r.Line))
	}
}

func (s *Sink) timeProblem(fault timeFault, text []byte, line int64) *Problem {
	const orSkip = ", or give --lenient to skip such records"
	zone := value.UnknownZone(text)
	if s.plan.Layout != nil {
		zone = s.plan.Layout.UnknownZone(text)
	}
	var why string
	switch {
	case fault == ambiguous && value.YearMayLead(text):
		why = "is ambiguous, as its day, its month or its year may come first; give --date-order dmy, mdy or ymd"
	case fault == ambiguous:
		why = "is ambiguous, as its day or its month may come first; give --date-order dmy or --date-order mdy"
	case fault == outOfRange:
		why = "is out of range, which is 292 years either side of 1970; correct it" + orSkip
	case fault == wrongUnit && s.plan.TimeUnit != "":
		why = fmt.Sprintf("is out of range for --time-unit %s; give a finer unit%s", s.plan.TimeUnit, orSkip)
	case fault == wrongUnit && s.state.timeScale != 0:
		why = fmt.Sprintf("is out of range for %s, which the first time was taken for; give the unit with --time-unit%s", unitNames[s.state.timeScale], orSkip)
	case fault == wrongUnit:
		why = "is out of range for seconds, and its size shows no other unit; give --time-unit ms, us or ns, or --time-format if it spells a date"
	case fault == otherForm:
		why = "cannot be compared with the earlier ones, as only some have a year or a date; write them all alike" + orSkip
	case zone != "":
		why = fmt.Sprintf("has the zone %s, whose offset is not known; write an offset such as +05:30, or if all times have this zone, spell it out in --time-format", Quote([]byte(zone)))
	case s.plan.Layout != nil:
		why = "does not fit --time-format, or does not exist; correct one of them" + orSkip
	default:
		why = "cannot be read; write it like 2024-01-31T14:30:00+01:00, describe it with --time-format, check --date-order" + orSkip
	}
	return Problemf(line, "the time %s in field %q %s", Quote(text), s.state.nameOf(timeRole, s.plan), why)
}

// lateTime refuses a time field that comes after events which were merged without one.
func (s *Sink) lateTime(r *Record) {
	if s.state.timeless {
		s.Failf(r.Line, "this record has the time field %q, but earlier ones had no time to merge by; give --time %[1]q --lenient to skip them", s.state.names[timeRole])
	}
}

// noTimeField deals with a record before any time field. Under a header, none
// will come.
func (s *Sink) noTimeField(r *Record) {
	if s.plan.Lenient && !s.header {
		s.Count(warning.Skipped, "record%s skipped for having no time field", r.Line, r.Text)
		return
	}
	s.Fail(&Problem{r.Line, &timeFieldError{}})
}

// A timeFieldError gets its way out from a Ledger, which knows the fields.
type timeFieldError struct{ wayOut string }

func (e *timeFieldError) Error() string {
	return "the time of each event is needed, and no time field was found; " + e.wayOut
}

// CheckTimeField fails if records were skipped, and a time field never came.
func (l *Ledger) CheckTimeField(state *State) error {
	if l.plan.Timed && !l.plan.timeOptional && state.fields[timeRole] == 0 && l.Events == 0 && len(l.Warnings) > 0 {
		return &timeFieldError{l.howToGiveTime(state)}
	}
	return nil
}

var (
	timeLike = lazy.Regexp(`(?i:time|date|stamp|epoch|clock|when|created|^t$|[ _.]at$|(^|[ _.])ts$)|[a-z]At$`)
	dateLike = lazy.Regexp(`(?i)(^|[^a-z])(date|day)|(?-i:[a-z]Date)`)
)

func (l *Ledger) fieldsLike(pattern *regexp.Regexp, but string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.fields)), func(name string) bool { return name == but || !pattern.MatchString(name) })
}

func (l *Ledger) howToGiveTime(state *State) string {
	const nameIt = "name one with --time"
	like := l.fieldsLike(timeLike(), "")
	likely := nearest.Name("time", like)
	if likely == "" && len(like) > 0 {
		likely = like[0]
	}
	switch {
	case IsTimeName(likely):
		return fmt.Sprintf("%s is empty here, so give --lenient to skip such records, or %s", Quote([]byte(likely)), nameIt)
	case likely != "":
		return fmt.Sprintf("%s (the likeliest is %s)", nameIt, Quote([]byte(likely)))
	case state.Notation.Cells || state.Notation.Cases:
		return "write it as in a{time=1.5}"
	case l.fields[LineField]:
		return `in a text log, give --pattern a group such as (?P<time>\S+), or ` + nameIt
	}
	return nameIt + suggest("time", slices.Collect(maps.Keys(l.fields)))
}

// TimeRemark says what is assumed about exact times in the given state, or is empty.
func (l *Ledger) TimeRemark(state *State) (r Remark) {
	switch name := state.nameOf(timeRole, l.plan); {
	case !l.plan.Timed:
	case state.timeScale != 0 && l.plan.TimeUnit == "":
		r.Text = fmt.Sprintf("the numbers in %q are taken as %s; --time-unit overrides this", name, unitNames[state.timeScale])
	case state.timeForm == value.Yearless:
		r.Text = fmt.Sprintf("the dates in %q have no year, so February is taken to have 28 days unless its 29th appears", name)
	case state.timeForm == value.TimeOfDay:
		r.Text = fmt.Sprintf("the times in %q have no date, so all are taken to be on one day", name)
		if dates := l.fieldsLike(dateLike(), name); len(dates) > 0 {
			r = Remark{warning.Time, fmt.Sprintf("%s; to add the date, give --time %q", r.Text, dates[0]+"+"+name)}
		}
	}
	return r
}
