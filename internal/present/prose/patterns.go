package prose

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// Pattern returns the heading of a pattern: what is true of all its cases. It has no full stop.
func Pattern(p *explain.Pattern) string {
	f := &p.Example.Episode
	heading := teller{Episode: f, general: true}.reason()
	if f.Several && f.Trigger != nil && (f.Template == nil || f.Activation != explain.NoActivation) {
		return "for " + subjectOf(f.Trigger, Words(f.Trigger)) + ": " + heading
	}
	return heading
}

// Seen lists the commonest values of a pattern with their counts, or returns "" if its heading says all.
func Seen(p *explain.Pattern) string {
	const most = 5
	spell := func(value string) string { return fieldName(cut(value)) }
	if conditions := p.Example.Reason.Conditions(); len(conditions) > 0 {
		if c := conditions[0]; c.IsBoolean() || c.Holds && c.Formula.Observation.Comparator == grammar.Equal && len(c.Frozen) == 0 {
			return ""
		}
		spell = func(value string) string { return shown(conditions[0].Formula.Observation, value) }
		if c := conditions[0]; c.Sides != nil && c.Sides[0].Reading != grammar.AsText {
			spell = printable.Line
		}
	} else if p.Example.Reason.Facts[0].Kind == explain.Counted {
		spell = func(count string) string {
			return cmp.Or(map[string]string{"0": "never", "1": "once"}[count], count+" times")
		}
	}
	var list []string
	rest := p.Cases
	for _, s := range p.Seen[:min(most, len(p.Seen))] {
		list, rest = append(list, spell(s.Value)+" in "+Number(s.Cases)), rest-s.Cases
	}
	if rest > 0 && len(list) > 0 {
		list = append(list, "others in "+Number(rest))
	}
	return printable.Reveal(strings.Join(list, ", "))
}

// Timings lists them in the order that they are shown.
var Timings = []explain.Timing{explain.NeverCame, explain.Early, explain.Late, explain.InTime, explain.Untimed}

// Timing says what became of something that was due, without the subject.
func Timing(d *explain.Delays, t explain.Timing) string {
	return [...]string{
		explain.NeverCame: "never came",
		explain.Early:     pick(d.LooksBack, "was too close", "came too soon"),
		explain.Late:      pick(d.LooksBack, "was too far away", "came late"),
		explain.InTime:    "came in time but out of turn",
		explain.Untimed:   "was not the reason",
	}[t]
}

// Spread says by how much the late cases were late.
func Spread(d *explain.Delays) string {
	rounded := func(q time.Duration) string {
		if d.Exact() {
			return length(q)
		}
		unit := time.Duration(1)
		for unit < q/1000 {
			unit *= 10
		}
		return "about " + length(q.Round(unit))
	}
	text, late := pick(d.LooksBack, "past the limit by ", "by ")+length(d.Least), d.Cases[explain.Late]
	if d.Most > d.Least {
		text += " to " + length(d.Most)
	}
	if d.Most > d.Least && late > 2 {
		text += " (median " + rounded(d.Median()) + pick(late >= 10, ", 90% by at most "+rounded(d.Quantile(0.9)), "") + ")"
	}
	return text
}

// Delays accounts for all violating cases, as a sentence. It returns "" if nothing was due in a window in time.
func Delays(d *explain.Delays) string {
	if !d.Timed() {
		return ""
	}
	var parts []string
	for _, t := range Timings {
		if d.Cases[t] == 0 {
			continue
		}
		part := Timing(d, t) + " in " + Plural(d.Cases[t], "case")
		if t == explain.Late {
			part += ", " + Spread(d)
		}
		parts = append(parts, part)
	}
	return "What was due " + strings.Join(parts, "; it ") + "."
}

// Activations gives the counts of a template, as a sentence.
func Activations(a *explain.Activations) string {
	text := fmt.Sprintf("%s: %s, %s", Plural(a.Total(), "activation"), Plural(a.Fulfilments, "fulfilment"), Plural(a.Violations, "violation"))
	if a.Uncounted > 0 {
		text += ", without " + Plural(a.Uncounted, "open or very long case")
	}
	return text + "."
}

// Patterns writes those of each violated property, the most violated first.
func (w Writer) Patterns(s *runner.Summary) {
	const most = 8
	w.Printf("%s\n", w.Paint(Bold, "Patterns")+", by the first failure of each case")
	for _, p := range s.Ranked() {
		t := &s.Tallies[p]
		violated := t.Verdicts[translate.Violated]
		if violated == 0 {
			return
		}
		w.Printf("\n%s\n", w.Paint(Bold, w.Name(p)))
		if words := Constraint(w.Properties[p].Formula); words != "" {
			w.Printf("  %s\n", words)
		}
		counts := "Violated in " + Number(violated) + " of " + Plural(t.Activated(), pick(t.Triggered, "activated case", "case"))
		if undecided := t.Undecided() - t.Dormant; undecided > 0 {
			counts += ", with " + Number(undecided) + " still undecided"
		}
		counts += "."
		if t.Activations != nil {
			counts += " " + Activations(t.Activations)
		}
		w.Printf("  %s\n", counts)
		top, other := t.Patterns.Top(most)
		all, _ := t.Patterns.All()
		width := len(Number(violated)) + 4
		w.groups(top, width)
		if other > 0 {
			w.Printf("%*s  other%s\n", width, Number(other), pick(len(all) > most, ", with "+Plural(len(all)-most, "rarer reason")+" that the page lists", ""))
		}
		if conditions := t.Patterns.Conditions(most); conditions != nil {
			w.Printf("  By condition on a field, where a case counts for each that it fails:\n")
			w.groups(conditions, width)
		}
		if delays := Delays(&t.Patterns.Delays); delays != "" {
			w.Printf("  %s\n", delays)
		}
	}
}

func (w Writer) groups(patterns []explain.Pattern, width int) {
	for i := range patterns {
		p := &patterns[i]
		example := w.Subject(&runner.Result{Source: &runner.Source{Name: p.Example.Source}, Case: p.Example.Case})
		w.Printf("%*s  %s  %s\n", width, Number(p.Cases), Pattern(p), w.Paint(Faint, "(as in "+cmp.Or(example, "the trace")+")"))
		if seen := Seen(p); seen != "" {
			w.Printf("%*s  seen: %s\n", width, "", seen)
		}
	}
}

// Notes says, by cell, what part each event plays in a failure: it raised the
// obligation, is in the reason, or is a near miss. It is nil if there is no reason.
func Notes(f *explain.Episode) map[int64]string {
	if f.Reason == nil {
		return nil
	}
	notes := map[int64]string{}
	for _, e := range f.Reason.Events() {
		notes[e.Cell] = [...]string{explain.Decisive: "the reason", explain.Missed: "near miss"}[e.Role]
	}
	// The G that a template such as absence comes to is no part of its words.
	if activated := f.Template != nil && f.Activation != explain.NoActivation; activated || f.Template == nil && (f.Repeated || f.Trigger != nil) {
		notes[f.Raised.Cell] = pick(activated, "activation", "raised") + pick(notes[f.Raised.Cell] == "", "", ", "+notes[f.Raised.Cell])
	}
	return notes
}
