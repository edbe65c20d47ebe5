package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// The days of a leap year count from 0.
const (
	// DaysInYear bounds Events.Days.
	DaysInYear = 366
	// NanosPerDay is the length of a day.
	NanosPerDay int64 = 86400e9

	leapDay = 31 + 28
	// A date that is this far before the previous date is in the next year.
	halfYear = DaysInYear / 2
	// A date may be this far before the previous date across New Year.
	longestStepBack = 31
	mostYears       = 290
)

// A Calendar gives years to dates that have none, starting in 1970. Each date
// depends on those before it, so this is done in order, after the chunks are parsed.
type Calendar struct {
	plan  *Plan
	years map[int]*year
	// The last date.
	number, day int
}

// A year has 365 days until its 29 February appears. There is room for that day as
// long as the dates on one side of it can still move.
type year struct {
	start                 int64
	leap                  bool
	earlyFixed, lateFixed bool // the days before 29 February, or after it, can no longer move
}

var (
	errLeapDay   = message.Errorf("29 February comes after dates of February and of March, which were read without it; give %s the time field, or add the years", option.SortBy)
	errCenturies = message.Errorf("the dates have no year, and step back so often that they would span centuries; give %s the time field, or add the years", option.SortBy)
)

// NewCalendar returns a calendar for one input.
func NewCalendar(plan *Plan) *Calendar { return &Calendar{plan: plan} }

// A Date is the last date that a calendar has placed. The zero value stands for no date.
type Date struct {
	// Day counts from 1, as in a leap year.
	Day int
	// YearStart is in nanoseconds since 1970.
	YearStart int64
	// Leap says that its year has had 29 February, and Early that it has had a date on or before that day.
	Leap, Early bool
}

// Last returns the date that another calendar can continue from.
func (c *Calendar) Last() Date {
	y := c.years[c.number]
	if y == nil {
		return Date{}
	}
	return Date{c.day + 1, y.start, y.leap, y.earlyFixed}
}

// Continue makes a new calendar go on from a date.
func (c *Calendar) Continue(d Date) {
	if d.Day > 0 {
		c.day, c.years = d.Day-1, map[int]*year{0: {d.YearStart, d.Leap, d.Early, d.Day-1 >= leapDay}}
	}
}

// Place completes the times of the next events, if they have Days. If a date has no
// place, it drops the events from that date on, and returns the problem.
func (c *Calendar) Place(e *Events) *record.Problem {
	for i, day := range e.Days {
		start, err := c.place(int(day))
		if err != nil {
			problem := &record.Problem{Line: e.Lines[i], Err: err}
			e.endAt(i, c.plan)
			return problem
		}
		e.Times[i] += start
	}
	return nil
}

func (c *Calendar) place(day int) (start int64, _ error) {
	number := c.number
	switch step := day - c.day; {
	case c.years == nil:
		c.years = map[int]*year{0: {}}
	case step <= -halfYear:
		number++
	case step >= DaysInYear-longestStepBack:
		number--
	}
	if max(number, -number) > mostYears {
		return 0, errCenturies
	}
	y := c.year(number)
	if day == leapDay && !y.leap {
		if y.earlyFixed && y.lateFixed {
			return 0, errLeapDay
		}
		y.leap = true
		if y.lateFixed {
			y.start -= NanosPerDay
		}
	}
	c.number, c.day = number, day
	y.earlyFixed, y.lateFixed = y.earlyFixed || day <= leapDay, y.lateFixed || day >= leapDay
	return y.dayStart(day), nil
}

func (y *year) dayStart(day int) int64 {
	if day > leapDay && !y.leap {
		day--
	}
	return y.start + int64(day)*NanosPerDay
}

// year returns the year of the last date, or one next to it.
func (c *Calendar) year(number int) *year {
	if y := c.years[number]; y != nil {
		return y
	}
	y, last := &year{}, c.years[c.number]
	if number > c.number {
		y.start, y.earlyFixed, last.lateFixed = last.dayStart(DaysInYear), true, true
	} else {
		y.start, y.lateFixed, last.earlyFixed = last.start-365*NanosPerDay, true, true
	}
	c.years[number] = y
	return y
}
