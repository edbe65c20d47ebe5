package rulerunner

import (
	"io"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// Options say how to read and judge events. Each is the flag of the same name of
// "rulerunner check", and what is left empty is taken from the flags in the spec,
// or else detected as it is there.
type Options struct {
	// Event, Case and Time are the fields that name an event, name its case and
	// have its time. Case may be a+b, a,b or a[]; see docs/events.md. NoCase makes all events one trace.
	Event, Case, Time string
	NoCase            bool
	// Where is a formula without temporal operators. Only the events where it holds are kept.
	Where string
	// Merge has more logs for Check, which reads them and its own as one: by time
	// if they have it, and else in order.
	Merge []Log

	// EndWhen is a formula that makes an event the last of its case, which frees
	// the case. EndAfter ends a case that has been silent for longer.
	EndWhen  string
	EndAfter time.Duration
	// OpenEnded leaves the cases "presumably" so when the input ends or the checker is closed.
	OpenEnded bool
	// Earliest makes a verdict certain at the first event after which all continuations agree.
	// Endless does so for cases that never end, and implies OpenEnded.
	Earliest, Endless bool
	MaxOpenCases      int
	// Lateness, if not zero, promises that all events come in order of time, give
	// or take that much. They are held for as long, and a missed deadline is
	// reported when it passes, with no further event.
	Lateness time.Duration
	// RewindClock sets a restored clock back, if the events go on far behind it.
	RewindClock bool

	// All gives a result for each event at which the body of a G fails, not just the first.
	All bool
	// Explain fills Result.Explanation. The events of open cases are then kept,
	// past a few megabytes in a temporary file.
	Explain bool

	// Budget is the most steps that Lint takes for one question. Zero is the usual.
	Budget int64

	// Lenient skips, with a warning, a record that lacks its case or its time.
	Lenient bool
	// Warn, if not nil, is told when the results may not be the ones that were
	// meant, as when a name of the spec is never observed.
	Warn func(text string)
	// Accept lists the kinds of warning that Warn is not told of. A warning ends
	// in its kind, in brackets.
	Accept []string

	// Source names the input in results and messages. For Check, its extension suggests the format.
	Source string
	// These say how text is read; see docs/formats.md and docs/events.md.
	Format, Encoding, Pattern, SortBy, TimeFormat, TimeUnit, DateOrder, Decimal string
	MaxRecord                                                                   int
	Records                                                                     string
	Columns                                                                     []string
	ObjectType                                                                  string
	Layout                                                                      string
	Multiline                                                                   bool
	// Zone, such as Europe/Berlin, is that of times which have none, and of all times of day and
	// weekdays. Where the system has no database of zones, the program must import time/tzdata.
	Zone string
}

// A Log is one of the inputs of [Options].Merge.
type Log struct {
	// Source is as Options.Source.
	Source string
	Reader io.Reader
}

// notifier returns a function that gives warn the warnings which Options.Warn is to get.
func (o *Options) notifier(warn func(text string)) (func(warning.Notice), error) {
	accepted, err := warning.Parse(o.Accept)
	wanted := o.Warn != nil
	return func(n warning.Notice) {
		if wanted && n.Kind != "" && !slices.Contains(accepted, n.Kind) {
			warn(n.In(optionName))
		}
	}, reword(err)
}

// flags returns the options about reading, with those of the spec that they leave open.
func (s *Spec) flags(o Options) spec.Flags {
	return s.spec.Complete(spec.Flags{
		Where: option.Given(o.Where), EndWhen: o.EndWhen, OpenEnded: o.OpenEnded,
		Reading: option.Reading{
			Event: o.Event, Case: o.Case, Time: o.Time, NoCase: o.NoCase, Lenient: o.Lenient,
			Format: o.Format, Encoding: o.Encoding, Pattern: option.Given(o.Pattern), SortBy: option.Given(o.SortBy), MaxRecord: option.Size(o.MaxRecord),
			TimeFormat: o.TimeFormat, TimeUnit: o.TimeUnit, DateOrder: o.DateOrder, Decimal: o.Decimal, Zone: o.Zone,
			Records: o.Records, Columns: o.Columns, Multiline: o.Multiline, Layout: o.Layout, ObjectType: o.ObjectType,
		},
	})
}

func (s *Spec) reading(o Options, endWhen *grammar.Formula, notify func(warning.Notice)) (reader.Options, error) {
	flags := s.flags(o)
	where, err := s.spec.Where("Options.Where", flags.Where...)
	return reader.Options{Reading: flags.Reading, Where: where, Activities: s.spec.Activities(endWhen), Notify: notify}, err
}

// optionName is the [option.Spelling] of this package.
func optionName(name option.Name) string {
	if name == option.State || name == option.Follow { // which only the command has
		return option.Flag(name)
	}
	return "Options." + string(name)
}

// reword has an error call the options by their names in this package.
func reword(err error) error { return message.Respell(err, optionName) }
