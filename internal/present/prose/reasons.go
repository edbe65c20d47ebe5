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

// Reasons writes the explanation of a result, if it has one. With all, it has every failure.
func (w Writer) Reasons(r *runner.Result, all bool) {
	x, ended := r.Explanation, r.Verdict.Certain()
	if x == nil {
		return
	}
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
		w.failure(&f, ended)
	}
	if all && len(failures) > 0 {
		w.Printf("  It fails at %s in all.\n", Plural(len(x.Causes()), "cell"))
	}
	if isForeseen(r) {
		w.Printf("  It was certain at cell %d, as nothing that could follow would change it.\n", r.Cell)
	}
	// Of a case that has ended, a reason says the same in words.
	if told := ended && len(failures) > 0 && failures[0].Reason != nil; x.Owed != nil && r.Verdict != translate.Satisfied && !told {
		w.Printf("  Still owed: %s\n", Words(x.Owed))
	}
}

// isForeseen reports whether a verdict was certain before the obligations that explain it were settled.
func isForeseen(r *runner.Result) bool {
	x := r.Explanation
	if !r.Verdict.Certain() || r.AtEnd || r.Deadline != event.NoTime || r.Failure != nil || x.Vacuous != nil {
		return false
	}
	if r.Verdict == translate.Satisfied {
		return slices.ContainsFunc(x.Witnesses, func(f explain.Episode) bool { return f.AtEnd })
	}
	return !slices.ContainsFunc(x.Failures, func(f explain.Episode) bool { return !f.AtEnd && f.Settled.Cell <= r.Cell })
}

func byRaising(a, b explain.Episode) int { return cmp.Compare(a.Raised.Cell, b.Raised.Cell) }

func (w Writer) failure(f *explain.Episode, ended bool) {
	why := Breaking(f, ended)
	if f.Reason != nil {
		why = pick(f.AtEnd && !ended, "Not met yet: ", "Reason: ") + w.Paint(Bold, Reason(f)) + "."
	}
	w.Printf("  %s\n  %s\n", Raising(f), why)
	w.context(f, "broken", ended)
	if f.Template != nil {
		const oneLine = 100
		w.Printf("  %s\n", w.Paint(Faint, "As a formula: "+marked(f.Rule.Wording(oneLine))))
	}
}

// context prints the events of an episode, with those just before where it was raised and settled.
func (w Writer) context(f *explain.Episode, settled string, ended bool) {
	switch passed := f.Deadline != event.NoTime; {
	case passed && f.Settled.Time > f.Deadline:
		settled = "after the deadline"
	case passed, f.AtEnd && !ended:
		settled = "the latest event"
	case f.AtEnd:
		settled = "the trace ends"
	case f.Reason != nil:
		settled = "the failure is certain here"
	}
	events, notes := append(f.Settled.Before[:], f.Settled.Event), Notes(f)
	if f.Repeated || f.Trigger != nil {
		events = slices.Concat(f.Raised.Before[:], []explain.Event{f.Raised.Event}, events)
	}
	if f.Reason == nil {
		notes = map[int64]string{f.Settled.Cell: settled}
		if (f.Repeated || f.Trigger != nil) && (f.Raised.Cell != f.Settled.Cell || f.AtEnd || f.Deadline != event.NoTime) {
			notes[f.Raised.Cell] = strings.TrimSuffix("raised, "+notes[f.Raised.Cell], ", ")
		}
	} else {
		for _, m := range f.Reason.Events() {
			events = append(events, m.Event)
		}
	}
	slices.SortStableFunc(events, func(a, b explain.Event) int { return cmp.Compare(a.Cell, b.Cell) })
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
		row := fmt.Sprintf("%-*s  %s", width, label(e), printable.Line(e.Text))
		if note := notes[e.Cell]; note != "" {
			w.Printf("    > %s  %s\n", row, w.Paint(yellow, "<- "+note))
		} else { // the cell that settled a failure may have had no part in it
			w.Printf("      %s\n", w.Paint(Faint, row+pick(e.Cell == f.Settled.Cell, "  ("+settled+")", "")))
		}
	}
}
