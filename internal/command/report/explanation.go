package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

// Explanations prints those of the explain command.
type Explanations struct {
	Sheet
	JSON bool
	// All is set if every failure was asked for, and OneCase if a case was picked.
	All, OneCase bool

	violated                  bool
	shown, satisfied, vacuous int64
	// spare has the first satisfied ones, to show if there is nothing else.
	spare []func()
}

// Violated reports whether a violation was explained.
func (e *Explanations) Violated() bool { return e.violated }

// Add prints one explanation. As text, a log's satisfied cases are only counted,
// unless none is violated.
func (e *Explanations) Add(s explain.Subject, x explain.Explanation) {
	r := check.Result{
		Source: s.Source, Case: s.Case, Property: s.Property,
		Verdict: x.Verdict, Cell: x.Decided.Cell, Line: x.Decided.Line, AtEnd: x.AtEnd,
	}
	e.violated = e.violated || x.Verdict == translate.Violated
	show := func() {
		e.separate()
		e.verdictLine(r)
		e.reasons(x)
	}
	switch {
	case e.JSON:
		e.jsonLine(e.explained(r, x))
	case x.Verdict == translate.Satisfied && s.Case != "" && !e.OneCase:
		if e.satisfied++; x.Vacuous != nil {
			e.vacuous++
		}
		if len(e.spare) < len(e.Properties) {
			e.spare = append(e.spare, show)
		}
	default:
		show()
	}
}

func (e *Explanations) separate() {
	if e.shown++; e.shown > 1 {
		e.printf("\n")
	}
}

// Finish accounts for the satisfied cases.
func (e *Explanations) Finish() {
	if e.shown == 0 {
		for _, show := range e.spare {
			show()
		}
	}
	if e.satisfied > 0 {
		e.separate()
		e.printf("%s in all, %s vacuous. --only-case ID explains any case.\n", plural(e.satisfied, "satisfied verdict"), number(e.vacuous))
	}
}

func (e *Explanations) reasons(x explain.Explanation) {
	ended := x.Verdict.Certain()
	if x.Vacuous != nil {
		e.printf("  It holds vacuously: its trigger, %s, never occurred.\n", words(x.Vacuous))
	}
	for _, f := range x.Witnesses {
		switch rule := words(f.Rule); {
		case f.Raised.Cell == 0 && f.Trigger != nil:
			e.printf("  %s asked for nothing: %s did not hold.\n", rule, words(f.Trigger))
		case f.Repeated && f.Trigger == nil:
			e.printf("  %s held at every cell that %s covers.\n", words(f.Obligation), rule)
		default:
			e.printf("  %s\n  %s\n", raising(f), meeting(f, ended))
			e.context(f, "met", ended)
		}
	}
	failures := x.Failures
	if e.All {
		failures = slices.SortedStableFunc(slices.Values(failures), byRaising)
	}
	for i, f := range failures {
		if i > 0 {
			e.printf("\n")
		}
		e.printf("  %s\n  %s\n", raising(f), breaking(f, ended))
		e.context(f, "broken", ended)
	}
	if e.All && len(failures) > 0 {
		e.printf("  It fails at %s in all.\n", plural(len(causes(failures)), "cell"))
	}
	if x.Owed != nil && x.Verdict != translate.Satisfied {
		e.printf("  Still owed: %s\n", words(x.Owed))
	}
}

func byRaising(a, b explain.Finding) int { return cmp.Compare(a.Raised.Cell, b.Raised.Cell) }

// context prints the two events of a finding, each after those before it.
func (e *Explanations) context(f explain.Finding, settled string, ended bool) {
	if f.AtEnd {
		if settled = "the trace ends"; !ended {
			settled = "the latest event"
		}
	}
	notes := map[int64]string{f.Settled.Cell: settled}
	events := append(f.Settled.Before[:], f.Settled.Event)
	if f.Repeated || f.Trigger != nil {
		events = slices.Concat(f.Raised.Before[:], []explain.Event{f.Raised.Event}, events)
		if f.Raised.Cell != f.Settled.Cell || f.AtEnd {
			notes[f.Raised.Cell] = strings.TrimSuffix("raised, "+notes[f.Raised.Cell], ", ")
		}
	}
	label := func(event explain.Event) string {
		if event.Line == 0 {
			return fmt.Sprintf("cell %d", event.Cell)
		}
		return fmt.Sprintf("line %d", event.Line)
	}
	width, previous := len(label(f.Settled.Event)), int64(0)
	for _, event := range events {
		if event.Cell <= previous {
			continue
		}
		if previous > 0 && event.Cell > previous+1 {
			e.printf("      %s\n", e.paint(faint, "("+plural(event.Cell-previous-1, "more event")+")"))
		}
		previous = event.Cell
		row := fmt.Sprintf("%-*s  %s", width, label(event), printable.Excerpt(event.Text, 160))
		if note := notes[event.Cell]; note != "" {
			e.printf("    > %s  %s\n", row, e.paint(yellow, "<- "+note))
		} else {
			e.printf("      %s\n", e.paint(faint, row))
		}
	}
}

// causes lists, in order, the distinct cells at which the failures arose.
func causes(failures []explain.Finding) []int64 {
	var cells []int64
	for _, f := range failures {
		cells = append(cells, f.Raised.Cell)
	}
	slices.Sort(cells)
	return slices.Compact(cells)
}

type explained struct {
	record
	Cause      int64   `json:"cause,omitzero"`
	CauseLine  int64   `json:"cause_line,omitzero"`
	Obligation string  `json:"obligation,omitzero"`
	Causes     []int64 `json:"causes,omitzero"`
	Witness    int64   `json:"witness,omitzero"`
	Vacuous    bool    `json:"vacuous,omitzero"`
	Owed       string  `json:"owed,omitzero"`
}

func (e *Explanations) explained(r check.Result, x explain.Explanation) explained {
	j := explained{record: e.record(r), Vacuous: x.Vacuous != nil}
	if len(x.Failures) > 0 {
		first := x.Failures[0]
		j.Cause, j.CauseLine, j.Obligation = first.Raised.Cell, first.Raised.Line, formula(first.Obligation, complete)
	}
	if e.All {
		j.Causes = causes(x.Failures)
	}
	for _, f := range x.Witnesses {
		if !f.Repeated || f.Trigger != nil {
			j.Witness = max(j.Witness, f.Settled.Cell)
		}
	}
	if x.Owed != nil {
		j.Owed = formula(x.Owed, complete)
	}
	return j
}
