package rulerunner

import (
	"io"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// Options say how to read and judge events. Each is the flag of the same name of
// "rulerunner check", and what is left empty is detected as it is there.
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
	OpenEnded    bool
	MaxOpenCases int
	// Lateness, if not zero, promises that all events come in order of time, give
	// or take that much. They are held for as long, and a missed deadline is
	// reported when it passes, with no further event.
	Lateness time.Duration

	// All gives a result for each event at which the body of a G fails, not just the first.
	All bool
	// Explain fills Result.Explanation. The events of open cases are then kept,
	// past a few megabytes in a temporary file.
	Explain bool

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
	Multiline                                                                   bool
}

// A Log is one of the inputs of [Options].Merge.
type Log struct {
	// Source is as Options.Source.
	Source string
	Reader io.Reader
}

// notifier returns a function that gives warn the warnings which Options.Warn is to get.
func (o *Options) notifier(warn func(text string)) (func(reader.Notice), error) {
	accepted, err := warning.Parse(o.Accept)
	wanted := o.Warn != nil
	return func(n reader.Notice) {
		if wanted && n.Kind != "" && !slices.Contains(accepted, n.Kind) {
			warn(withOptionNames(n.String()))
		}
	}, reword(err)
}

func (s *Spec) reading(o Options, r *runner.Runner, notify func(reader.Notice)) (reader.Options, error) {
	where, err := s.spec.Where("Options.Where", o.Where)
	return reader.Options{
		Schema: r.Schema(), Where: where, Activities: s.spec.Activities(r.Options().EndWhen),
		Event: o.Event, Case: o.Case, Time: o.Time, NoCase: o.NoCase, Lenient: o.Lenient, Notify: notify,
		Format: o.Format, Encoding: o.Encoding, Pattern: o.Pattern, SortBy: o.SortBy, MaxRecord: o.MaxRecord,
		TimeFormat: o.TimeFormat, TimeUnit: o.TimeUnit, DateOrder: o.DateOrder, Decimal: o.Decimal,
		Records: o.Records, Columns: o.Columns, Multiline: o.Multiline,
	}, err
}

// flagPattern finds a flag, or a quoted text, which is the user's and stays.
var flagPattern = lazy.Regexp(`"[^"]*"|(^|[\s(])--(event|case|no-case|time|end-when|end-after|open-ended|max-open-cases|lateness|lenient|` +
	`format|encoding|pattern|sort-by|time-format|time-unit|date-order|decimal|max-record|records|columns|multiline|where|merge|accept)($|[^\w-])`)

// withOptionNames rewrites a message of the packages that the command shares, which call an option by its flag.
func withOptionNames(text string) string {
	return flagPattern().ReplaceAllStringFunc(text, func(found string) string {
		m := flagPattern().FindStringSubmatch(found)
		if m[2] == "" {
			return found
		}
		name := m[1] + "Options."
		for word := range strings.SplitSeq(m[2], "-") {
			name += strings.ToUpper(word[:1]) + word[1:]
		}
		return name + m[3]
	})
}

type rewordedError struct{ error }

func (e rewordedError) Error() string { return withOptionNames(e.error.Error()) }
func (e rewordedError) Unwrap() error { return e.error }

func reword(err error) error {
	if err == nil || withOptionNames(err.Error()) == err.Error() {
		return err
	}
	return rewordedError{err}
}
