package observe

import (
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// Settings are what a plan is made from.
type Settings struct {
	event.Schema
	option.Reading
	// Where, if not nil, keeps only the records where it holds. It has only
	// observations, constants and Boolean operators.
	Where *grammar.Formula
	// Activities has the plain observations that Declare models name. The value is true if no
	// formula names the observation too. If events have names, a true field does not make such an observation hold.
	Activities map[string]bool
	// EventOptional says that a record may lack its name on purpose, as when a group of a pattern is optional.
	EventOptional bool
	// CaseOptional keeps a record that lacks its case id, as an event with an empty id.
	CaseOptional bool
	// PlainPath turns the fast paths off, so that tests can compare.
	PlainPath bool
}

// Conventions are how the user says that times and numbers are written. What is left at zero is detected.
type Conventions struct {
	Layout *value.Layout
	Order  value.DateOrder
	Mark   value.Mark
	// Location is nil without Zone.
	Location *time.Location
	unit     timeUnit
}

var (
	dateOrders = map[string]value.DateOrder{"": 0, "dmy": value.DayFirst, "mdy": value.MonthFirst, "ymd": value.YearFirst}
	marks      = map[string]value.Mark{"": 0, "point": value.Point, "comma": value.Comma}
)

func (s *Settings) conventions() (c Conventions, err error) {
	order, orderKnown := dateOrders[strings.ToLower(s.DateOrder)]
	mark, markKnown := marks[strings.ToLower(s.Decimal)]
	unit := slices.IndexFunc(timeUnits[:], func(u unitRow) bool { return u.symbol == strings.ToLower(s.TimeUnit) })
	switch {
	case !orderKnown:
		return c, message.Errorf("%s takes dmy, mdy or ymd, not %q", option.DateOrder, s.DateOrder)
	case !markKnown:
		return c, message.Errorf("%s takes point or comma, not %q", option.Decimal, s.Decimal)
	case unit < 0:
		return c, message.Errorf("%s takes s, ms, us, ns, ticks or d, not %q", option.TimeUnit, s.TimeUnit)
	case s.TimeUnit != "" && s.TimeFormat != "":
		return c, message.Errorf("%s is for times that are numbers, and %s for all others; leave one of them out", option.TimeUnit, option.TimeFormat)
	case s.NoCase && s.Case != "":
		return c, message.Errorf("%s and %s contradict each other; leave one of them out", option.Case, option.NoCase)
	}
	c = Conventions{Order: order, Mark: mark, unit: timeUnit(unit)}
	if s.Zone != "" {
		c.Location, err = value.LoadRegion(s.Zone)
	}
	if err != nil {
		return c, message.Errorf("%s takes a name such as Europe/Berlin, UTC or Local, or an offset such as +05:30, and %q is not known", option.Zone, s.Zone)
	}
	if s.TimeFormat != "" {
		c.Layout, err = value.NewLayout(s.TimeFormat)
	}
	if err != nil {
		return c, message.Errorf("%s %q: %w", option.TimeFormat, s.TimeFormat, err)
	}
	return c, nil
}

// ParseTime reads a date or a time of day, in the layout if there is one.
func (c *Conventions) ParseTime(text []byte, order value.DateOrder) (value.Instant, value.Reading) {
	if c.Layout != nil {
		return c.Layout.Parse(text)
	}
	return value.ParseTime(text, order)
}

// A timeUnit is a row of timeUnits, or 0 for none.
type timeUnit uint8

type unitRow struct {
	symbol, name string
	// nanos is the length of the unit. For the units up to finestUnit, it is 10^power.
	nanos uint64
	power int
	// in1970 is the count at the start of 1970. A smaller count is taken for a length of time.
	in1970 int64
}

// timeUnits has the units of a time that is a number. The units that can be guessed from
// the size of a number come first, from the largest to the finest.
var timeUnits = [...]unitRow{
	{},
	{"s", "seconds", 1e9, 9, 0},
	{"ms", "milliseconds", 1e6, 6, 0},
	{"us", "microseconds", 1e3, 3, 0},
	{"ns", "nanoseconds", 1, 0, 0},
	{"ticks", ".NET ticks", 100, 0, 621355968000000000},
	{"d", "a spreadsheet's days", uint64(NanosPerDay), 0, 25569},
}

const (
	seconds timeUnit = iota + 1
	_
	_
	finestUnit
	ticks
	days
)

// toNanos returns a count of the unit in nanoseconds, and whether that fits.
func (u timeUnit) toNanos(count *value.Number) (int64, bool) {
	if u <= finestUnit {
		return count.Scaled(timeUnits[u].power)
	}
	return u.exactNanos(expr.FromDecimal(count)).Truncated()
}

// isDecimal reports whether the unit is a power of ten, and counts from 1970.
func (u timeUnit) isDecimal() bool { return u != 0 && u <= finestUnit }

// exactNanos rounds days to the millisecond, since a spreadsheet's fractions are not exact.
func (u timeUnit) exactNanos(count expr.Number) expr.Number {
	if since1970 := count.Sub(expr.Int(timeUnits[u].in1970)); u > finestUnit && since1970.Sign() >= 0 {
		count = since1970
	}
	nanos := count.Mul(expr.Int(int64(timeUnits[u].nanos)))
	if whole, fits := nanos.Truncated(); fits && u == days {
		return expr.Int(int64(time.Duration(whole).Round(time.Millisecond)))
	}
	return nanos
}

// lookalike takes a time whose unit u was guessed from its size. It returns another unit that
// would fit as well, or 0.
func (u timeUnit) lookalike(nanos int64) timeUnit {
	switch {
	case u == finestUnit && nanos < 66e16: // 1990 in nanoseconds, and this century in ticks
		return ticks
	case u == seconds && nanos >= 36526e9 && nanos < 54789e9 && nanos%1e9 != 0: // from 2000 to 2050 in days
		return days
	}
	return 0
}

// largestUnit returns the largest unit in which a count is in range, or 0.
func largestUnit(count *value.Number) timeUnit {
	for unit := seconds; unit <= finestUnit; unit++ {
		if _, fits := unit.toNanos(count); fits {
			return unit
		}
	}
	return 0
}

// earliestEpoch is 1990. A number that is too large for seconds, and too small for
// a later date in a finer unit, does not show its unit.
const earliestEpoch = 631152000e9
