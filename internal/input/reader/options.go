package reader

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// DefaultMaxRecord is the default of Options.MaxRecord.
const DefaultMaxRecord = 16 << 20

// Options say what to read and how. What is left empty is detected. Messages
// call an option by its flag, such as --sort-by for SortBy.
type Options struct {
	event.Schema

	// Format is trace, jsonl (or ndjson), json, csv, tsv, xes or log (or txt).
	Format string
	// Encoding is a name such as utf-16 or shift_jis. A byte-order mark overrides it.
	Encoding string
	// Event is the field that names an event. It may be several fields joined by
	// +, whose values are joined likewise, or the name of an XES classifier.
	Event string
	// Case is the field that names an event's case. It may be a+b for an id in two
	// parts, a,b for the first that is present, or a[] for each id of a list.
	Case string
	// NoCase makes the whole input one trace.
	NoCase bool
	// Where, if not nil, keeps only the records where it holds. It has only
	// observations, constants and Boolean operators.
	Where *grammar.Formula
	// Activities has the plain observations that Declare models name: true if nothing
	// else does. Where events have names, a true field does not make those hold.
	Activities map[string]bool
	// Pattern is a regular expression that selects the lines of a text log. Its
	// named groups are fields.
	Pattern string
	// Multiline adds a line that does not match Pattern to the record above.
	Multiline bool
	// Records is the path, such as data.items, of the JSON array that holds the records.
	Records string
	// Columns names the columns of a table that has no header.
	Columns []string
	// SortBy is a field of times, numbers or text to order the events by. The sort
	// is stable, and holds all events in memory in a compact form. A date and a time
	// in two fields are joined by +.
	SortBy string
	// Time is the field that holds an event's time, or a date and a time joined by +.
	Time string
	// TimeFormat is the layout of the times, as strftime writes it.
	TimeFormat string
	// TimeUnit is s, ms, us or ns, for times that are numbers.
	TimeUnit string
	// DateOrder is dmy, mdy or ymd, for dates such as 01/02/2024.
	DateOrder string
	// Decimal is point or comma, for numbers such as 1,234.
	Decimal string
	// MaxRecord limits a line, a record or an XML token, in bytes.
	MaxRecord int
	// Lenient turns some errors into counted warnings: a record without its case id,
	// its SortBy field or a needed time is skipped, and what should be a number and
	// is not one is missing.
	Lenient bool
	// Follow waits for a file to grow, also across rotation and truncation.
	Follow bool
	// ReadAhead lets a blocking reader be read while the caller is busy. That is
	// faster, but a Read may then be under way at any time; see [New].
	ReadAhead bool
	// Notify, if not nil, is called from within Reader.Next.
	Notify func(Notice)
	// Skips, if not nil, is told likewise how many more records were skipped for a fault.
	Skips func(int64)
}

// A Notice tells the user how an input was read.
type Notice struct {
	// Kind is empty for a note. A warning says that the result may not be the one that was meant.
	Kind warning.Kind
	// Text names the source, and is safe to print.
	Text string
}

// String returns the text, and after it the name of a warning's kind.
func (n Notice) String() string {
	if n.Kind == "" {
		return n.Text
	}
	return n.Text + " [" + string(n.Kind) + "]"
}

var (
	dateOrders = map[string]value.DateOrder{"": 0, "dmy": value.DayFirst, "mdy": value.MonthFirst, "ymd": value.YearFirst}
	decimals   = map[string]value.Mark{"": 0, "point": value.Point, "comma": value.Comma}
)

// config checks the options for the input with the given name.
func (o *Options) config(name string) (c pipeline.Config, err error) {
	dateOrder, dateOrderOK := dateOrders[strings.ToLower(o.DateOrder)]
	decimal, decimalOK := decimals[strings.ToLower(o.Decimal)]
	switch {
	case !dateOrderOK:
		return c, fmt.Errorf("--date-order takes dmy, mdy or ymd, not %q", o.DateOrder)
	case !decimalOK:
		return c, fmt.Errorf("--decimal takes point or comma, not %q", o.Decimal)
	case !observe.IsTimeUnit(strings.ToLower(o.TimeUnit)):
		return c, fmt.Errorf("--time-unit takes s, ms, us or ns, not %q", o.TimeUnit)
	case o.TimeUnit != "" && o.TimeFormat != "":
		return c, errors.New("--time-unit is for times that are numbers, and --time-format for all others; leave one of them out")
	case o.MaxRecord < 0:
		return c, errors.New("--max-record cannot be negative")
	case o.Follow && o.SortBy != "":
		return c, errors.New("--sort-by needs the whole input, and with --follow that never comes; leave one of them out")
	case o.Multiline && o.Pattern == "":
		return c, errors.New("--multiline needs --pattern, to tell which lines start a record")
	case o.NoCase && o.Case != "":
		return c, errors.New("--case and --no-case contradict each other; leave one of them out")
	}
	c.Encoding, err = textfile.Lookup(o.Encoding)
	if err != nil {
		return c, err
	}
	c.Format, err = format.Lookup(o.Format)
	if err != nil {
		return c, err
	}
	c.Format = cmp.Or(c.Format, format.ByExtension(name))
	if o.Pattern != "" {
		c.Pattern, err = regexp.Compile(o.Pattern)
		if err != nil {
			return c, fmt.Errorf("--pattern: %s", printable.Line(err.Error()))
		}
		c.Format = cmp.Or(c.Format, format.Log)
		if c.Format != format.Log {
			return c, fmt.Errorf("--pattern is for text logs, and %q is read as %s; give --format log, or leave the pattern out", name, c.Format)
		}
	}
	schema := o.Schema
	schema.Observations, schema.Fields = slices.Clone(o.Observations), slices.Clone(o.Fields)
	var layout *value.Layout
	if o.TimeFormat != "" {
		layout, err = value.NewLayout(o.TimeFormat)
		if err != nil {
			return c, fmt.Errorf("--time-format %q: %w", o.TimeFormat, err)
		}
	}
	c.Multiline, c.Records, c.Columns, c.ReadAhead = o.Multiline, o.Records, slices.Clone(o.Columns), o.ReadAhead
	const hugeRecord = math.MaxInt / 2 // leaves room to add to it
	c.Plan, err = observe.NewPlan(observe.Settings{
		Schema: schema,
		Event:  o.Event, Case: o.Case, NoCase: o.NoCase, SortBy: o.SortBy,
		Time: o.Time, TimeUnit: strings.ToLower(o.TimeUnit), Layout: layout,
		DateOrder: dateOrder, Decimal: decimal,
		MaxRecord: min(cmp.Or(o.MaxRecord, DefaultMaxRecord), hugeRecord),
		Lenient:   o.Lenient, Where: o.Where, Activities: o.Activities,
		EventOptional: c.Pattern != nil && c.Pattern.SubexpIndex(cmp.Or(o.Event, "event")) >= 0,
	})
	return c, err
}
