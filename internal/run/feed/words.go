package feed

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// name is the source's in messages, as the reader's own have it.
func name(s *runner.Source) string {
	if s.Name == "-" {
		return "stdin"
	}
	return printable.Line(s.Name)
}

func place(s *runner.Source, line int64) string {
	if line > 0 {
		return fmt.Sprintf("%s:%d", name(s), line)
	}
	return name(s)
}

// Word gives a runner's refusal its place and the way out. It leaves other errors as they are.
func Word(from Target, err error) error {
	if err == nil {
		return nil
	}
	if running, _ := runnerOf(from); running != nil && running.IsAbandoned(err) {
		return runner.ErrAbandoned
	}
	var r *route.Refusal
	if !errors.As(err, &r) {
		return err
	}
	switch at := place(from.Locate(r.Line)); r.Trouble {
	case route.Backwards:
		_, running := runnerOf(from)
		if running.Durable && running.OpenEnded {
			return message.Errorf("%s: %w, to %s; with %s, the latest time of each file passes for all cases, so say in every run how late an event can be with %s",
				at, err, event.TimeText(r.Time), option.State, option.Lateness)
		}
		return message.Errorf("%s: %w, from %s to %s; order the events by their time with %s, or say how late one can be with %s",
			at, err, event.TimeText(r.Expected), event.TimeText(r.Time), option.SortBy, option.Lateness)
	case route.Crowded:
		return message.Errorf("%s: %w; close cases with %s, or raise %s", at, err, option.EndWhen, option.MaxOpenCases)
	default:
		return fmt.Errorf("%s: %w; give its operators tighter bounds, split the log into cases, or simplify it", at, err)
	}
}

// Warnings returns a function for [runner.Options].Notify.
func Warnings(notify func(warning.Notice)) func(*runner.Source, route.Notice) {
	return func(s *runner.Source, n route.Notice) { notify(wordNotice(n).About(name(s)).At(n.Line)) }
}

// Lags returns a function for [runner.Options].Behind.
func Lags(notify func(warning.Notice)) func(*runner.Source, runner.Lag) {
	return func(s *runner.Source, lag runner.Lag) { notify(wordLag(lag).About(name(s))) }
}

func wordLag(lag runner.Lag) warning.Notice {
	if lag.Slowest == "" {
		return warning.Notef("the monitor is behind its input, and gets through %.0f events a second; no one property takes the time", lag.Rate)
	}
	return warning.Notef("the monitor is behind its input, and gets through %.0f events a second; %.0f%% of the time goes to the property %q, so give its operators tighter bounds, or simplify it",
		lag.Rate, 100*lag.Share, printable.Excerpt(lag.Slowest, 160))
}

func wordNotice(n route.Notice) warning.Notice {
	if n.Count > 0 {
		return wordCount(n)
	}
	switch n.Trouble {
	case route.Late:
		return warning.Late.Warnf("this event%s is %s behind the clock, and is taken at the clock's time, %s; if that is usual, raise %s",
			n.Within(), clock.Distance(n.Time, n.Expected), event.TimeText(n.Expected), option.Lateness)
	case route.Leap, route.Future:
		outcome := "is taken at the clock's time, " + event.TimeText(n.Expected)
		if n.Unclocked {
			outcome = "does not count for the latest time of the input"
		}
		return warning.Late.Warnf("this event%s is dated %s, %s, and %s; check the clock of what wrote it", n.Within(), event.TimeText(n.Time), aheadOf[n.Trouble], outcome)
	case route.Stranded:
		if n.Time == event.NoTime {
			return warning.Late.Warnf("the saved clock is at %s, far ahead of this machine's; the first event that is not ahead sets it back, and the cases stay open", event.TimeText(n.Expected))
		}
		return warning.Late.Warnf("the saved clock is at %s, and the input goes on at %s; if a wrong time has moved the clock, give %s, which sets it back and keeps the cases",
			event.TimeText(n.Expected), event.TimeText(n.Time), option.RewindClock)
	case route.Rewound:
		return warning.Late.Warnf("a wrong time had moved the clock to %s, and it is set back, as the input goes on at %s; verdicts on the cases that were open meanwhile may be wrong",
			event.TimeText(n.Expected), event.TimeText(n.Time))
	}
	return warning.Backwards.Warnf("time runs backwards%s; events count in file order, unless %s names the time field", n.Within(), option.SortBy)
}

var aheadOf = map[route.Trouble]string{route.Leap: "far ahead of the events around it", route.Future: "ahead of this machine's clock"}

func wordCount(n route.Notice) warning.Notice {
	switch n.Trouble {
	case route.Late:
		return warning.Late.Warnf("%d events in all came later than %s allows", n.Count, option.Lateness)
	case route.Leap:
		return warning.Late.Warnf("%d events in all were dated far ahead of the events around them", n.Count)
	case route.Future:
		return warning.Late.Warnf("%d events in all were dated ahead of this machine's clock", n.Count)
	}
	return warning.Backwards.Warnf("time runs backwards at %d events in all", n.Count)
}

// ChangeNote says how the properties differ from those of a restored state, or returns "".
func ChangeNote(c runner.Changes) string {
	if len(c.New)+len(c.Dropped) == 0 {
		return ""
	}
	var parts []string
	for i, names := range [][]string{c.Kept, c.New, c.Dropped} {
		const most = 10
		var quoted []string
		for _, name := range names[:min(len(names), most)] {
			quoted = append(quoted, strconv.Quote(printable.Excerpt(name, 80)))
		}
		if len(names) > most {
			quoted = append(quoted, fmt.Sprintf("%d more", len(names)-most))
		}
		if len(names) > 0 {
			parts = append(parts, []string{"kept with their state: ", "new, and so judging only new cases, or a single trace from here on: ", "dropped, with all that open cases owed them: "}[i]+strings.Join(quoted, ", "))
		}
	}
	return "the properties have changed; " + strings.Join(parts, "; ")
}
