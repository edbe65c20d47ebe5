package feed

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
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
	var r *route.Refusal
	if !errors.As(err, &r) {
		return err
	}
	switch at := place(from.Locate(r.Line)); r.Trouble {
	case route.Backwards:
		_, running := runnerOf(from)
		if running.Durable && running.OpenEnded {
			return fmt.Errorf("%s: %w, to %s; with --state, the latest time of each file passes for all cases, so say in every run how late an event can be with --lateness",
				at, err, event.TimeText(r.Time))
		}
		return fmt.Errorf("%s: %w, from %s to %s; order the events by their time with --sort-by, or say how late one can be with --lateness",
			at, err, event.TimeText(r.Expected), event.TimeText(r.Time))
	case route.Crowded:
		return fmt.Errorf("%s: %w; close cases with --end-when, or raise --max-open-cases", at, err)
	default:
		return fmt.Errorf("%s: %w; give its operators tighter bounds, split the log into cases, or simplify it", at, err)
	}
}

// Warnings returns a function for [runner.Options].Notify.
func Warnings(notify func(reader.Notice)) func(*runner.Source, route.Notice) {
	return func(s *runner.Source, n route.Notice) {
		var text string
		switch {
		case n.Trouble == route.Late && n.Count == 0:
			text = fmt.Sprintf("this event%s is %s behind the clock, and is taken at the clock's time, %s; if that is usual, raise --lateness",
				n.Within(), time.Duration(min(uint64(n.Expected)-uint64(n.Time), 1<<63-1)), event.TimeText(n.Expected))
		case n.Trouble == route.Late:
			text = fmt.Sprintf("%d events in all came later than --lateness allows", n.Count)
		case n.Count == 0:
			text = fmt.Sprintf("time runs backwards%s; events count in file order, unless --sort-by names the time field", n.Within())
		default:
			text = fmt.Sprintf("time runs backwards at %d events in all", n.Count)
		}
		kind := warning.Backwards
		if n.Trouble == route.Late {
			kind = warning.Late
		}
		notify(reader.Notice{Kind: kind, Text: place(s, n.Line) + ": " + text})
	}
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
