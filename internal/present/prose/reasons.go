package prose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// Reasons writes the explanation of a result. With all, it has every failure.
func (w Writer) Reasons(r *runner.Result, all bool) {
	x, ended := r.Explanation, r.Verdict.Certain()
	if x.Vacuous != nil {
		w.Printf("  It holds vacuously: its trigger, %s, never occurred.\n", Words(x.Vacuous))
	}
	for _, f := range x.Witnesses {
		switch rule := Words(f.Rule); {
		case f.Raised.Cell == 0 && f.Trigger != nil:
			w.Printf("  %s asked for nothing: %s did not hold.\n", rule, Words(f.Trigger))
		case f.Repeated && f.Trigger == nil:
			w.Printf("  %s held at every cell that %s covers.\n", Words(f.Obligation), rule)
		default:
			w.Printf("  %s\n  %s\n", Raising(&f), meeting(&f, ended))
			w.context(&f, "met", ended)
		}
	}
	failures := x.Failures
	if all {
		failures = slices.SortedStableFunc(slices.Values(failures), byRaising)
	}
	for i, f := range failures {
		if i > 0 {
			w.Printf("\n")
		}
		w.Printf("  %s\n  %s\n", Raising(&f), Breaking(&f, ended))
		w.context(&f, "broken", ended)
	}
	if all && len(failures) > 0 {
		w.Printf("  It fails at %s in all.\n", Plural(len(x.Causes()), "cell"))
	}
	if x.Owed != nil && r.Verdict != translate.Satisfied {
		w.Printf("  Still owed: %s\n", Words(x.Owed))
	}
}

func byRaising(a, b explain.Finding) int { return cmp.Compare(a.Raised.Cell, b.Raised.Cell) }

// context prints the two events of a finding, each after those before it.
func (w Writer) context(f *explain.Finding, settled string, ended bool) {
	switch passed := f.Deadline != event.NoTime; {
	case passed && f.Settled.Time > f.Deadline:
		settled = "after the deadline"
	case passed, f.AtEnd && !ended:
		settled = "the latest event"
	case f.AtEnd:
		settled = "the trace ends"
	}
	notes := map[int64]string{f.Settled.Cell: settled}
	events := append(f.Settled.Before[:], f.Settled.Event)
	if f.Repeated || f.Trigger != nil {
		events = slices.Concat(f.Raised.Before[:], []explain.Event{f.Raised.Event}, events)
		if f.Raised.Cell != f.Settled.Cell || f.AtEnd || f.Deadline != event.NoTime {
			notes[f.Raised.Cell] = strings.TrimSuffix("raised, "+notes[f.Raised.Cell], ", ")
		}
	}
	label := func(e explain.Event) string {
		if e.Line == 0 {
			return fmt.Sprintf("cell %d", e.Cell)
		}
		return lineOf(e)
	}
	width, previous := 0, int64(0)
	for _, e := range events {
		width = max(width, len(label(e)))
	}
	for _, e := range events {
		if e.Cell <= previous {
			continue
		}
		if previous > 0 && e.Cell > previous+1 {
			w.Printf("      %s\n", w.Paint(Faint, "("+Plural(e.Cell-previous-1, "more event")+")"))
		}
		previous = e.Cell
		row := fmt.Sprintf("%-*s  %s", width, label(e), printable.Excerpt(e.Text, 160))
		if note := notes[e.Cell]; note != "" {
			w.Printf("    > %s  %s\n", row, w.Paint(yellow, "<- "+note))
		} else {
			w.Printf("      %s\n", w.Paint(Faint, row))
		}
	}
}
