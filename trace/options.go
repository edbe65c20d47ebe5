package trace

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// DefaultMaxRecord is the default of Options.MaxRecord.
const DefaultMaxRecord = 16 << 20

// Options say what to read and how. What is left empty is detected. Messages
// call an option by its flag, such as --sort-by for SortBy.
type Options struct {
	// Observations are evaluated on each event; see Batch.Observed.
	Observations []grammar.Observation

	// Format is trace, jsonl (or ndjson), json, csv, tsv, xes or log (or txt).
	Format string
	// Encoding is a name such as utf-16 or shift_jis. A byte-order mark overrides it.
	Encoding string
	// Event is the field that names an event. It may be several fields joined by
	// +, whose values are joined likewise, or the name of an XES classifier.
	Event string
	// Case is the field that names an event's case.
	Case string
	// NoCase makes the whole input one trace.
	NoCase bool
	// Pattern is a regular expression that selects the lines of a text log. Its
	// named groups are fields.
	Pattern string
	// SortBy is a field of times, numbers or text to order the events by. The sort
	// is stable, and holds all events in memory in a compact form. A date and a time
	// in two fields are joined by +.
	SortBy string
	// DateOrder is dmy, mdy or ymd, for dates such as 01/02/2024.
	DateOrder string
	// Decimal is point or comma, for numbers such as 1,234.
	Decimal string
	// MaxRecord limits a line, a record or an XML token, in bytes.
	MaxRecord int
	// Lenient turns two errors into counted warnings: a record without its case id
	// or SortBy field is skipped, and a comparison of a number with what is not one
	// is false.
	Lenient bool
	// Follow waits for a file to grow, also across rotation and truncation.
	Follow bool
	// Details fills Batch.Details.
	Details bool
	// Notify, if not nil, is called from within Reader.Next.
	Notify func(Notice)
}

// A Notice tells the user how an input was read.
type Notice struct {
	// Warning says that the result may not be the one that was meant.
	Warning bool
	// Text names the source, and is safe to print.
	Text string
}

func (o *Options) internal() reader.Options {
	options := reader.Options{
		Schema: event.Schema{Observations: o.Observations, Texts: o.Details, Details: o.Details},
		Follow: o.Follow,
		Reading: option.Reading{
			Format: o.Format, Encoding: o.Encoding, Event: o.Event, Case: o.Case, NoCase: o.NoCase,
			Pattern: option.Given(o.Pattern), SortBy: option.Given(o.SortBy), DateOrder: o.DateOrder, Decimal: o.Decimal,
			MaxRecord: option.Size(o.MaxRecord), Lenient: o.Lenient,
		},
	}
	if notify := o.Notify; notify != nil {
		options.Notify = func(n warning.Notice) { notify(noticeOf(n)) }
	}
	return options
}

func noticeOf(n warning.Notice) Notice { return Notice{n.Kind != "", n.Sentence(option.Flag)} }
