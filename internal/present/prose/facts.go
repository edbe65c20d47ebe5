package prose

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// Reason says why an obligation failed, with its near misses, as in `role was
// "intern", not "manager"`. It has no full stop, and is empty if the episode has no reason.
func Reason(f *explain.Episode) string { return teller{Episode: f}.reason() }

// A teller words the reason of an episode.
type teller struct {
	*explain.Episode
	// general leaves out the cells, times and values, which differ within a pattern.
	general bool
}

func (t teller) reason() string {
	if t.Reason == nil {
		return ""
	}
	return printable.Reveal(t.facts(slices.Concat(t.Reason.Facts, t.Reason.Also), 0))
}

// facts names the place of each cell once, and not at all for the given one.
func (t teller) facts(facts []explain.Fact, cell int64) string {
	const most = 12
	var clauses []string
	for i := range facts[:min(most, len(facts))] {
		f := &facts[i]
		text, placed := t.fact(f)
		switch last := len(clauses) - 1; {
		case !placed && f.At.Cell == cell && last >= 0:
			clauses[last] += " and " + text
		case !placed && f.At.Cell != cell:
			clauses = append(clauses, t.in(f)+text)
		case !slices.Contains(clauses, text):
			clauses = append(clauses, text)
		}
		cell = f.At.Cell
		if f.Kind != explain.Seen {
			cell = 0
		}
	}
	if len(facts) > most {
		clauses = append(clauses, "and "+Plural(len(facts)-most, "more fact"))
	}
	return strings.Join(clauses, "; ")
}

// fact also reports whether the text says which cell it is about.
func (t teller) fact(f *explain.Fact) (text string, placed bool) {
	switch {
	case f.Kind == explain.Edge:
		return t.edge(f), true
	case f.Kind == explain.Gap:
		return t.gap(f), true
	case f.Kind == explain.Throughout:
		return t.throughout(f), true
	case f.Kind == explain.Counted:
		return t.counted(f), true
	case len(f.Sides) == 2:
		return reckoner{t, f}.comparison(), false
	case f.Formula.Op != grammar.Observe && f.Holds && f.Place != explain.Here:
		return "there was " + t.cell(f), true
	case f.Formula.Op != grammar.Observe && f.Holds:
		return "true always holds", true
	case f.Formula.Op != grammar.Observe:
		return "false never holds", true
	case f.Formula.Observation.Comparator == "":
		return t.occurrence(f), true
	}
	return t.comparison(f), false
}

// cell names the cell of a fact.
func (t teller) cell(f *explain.Fact) string {
	switch {
	case f.Place == explain.Here && !t.Repeated:
		return "the first event"
	case f.Place <= explain.Previous:
		return [...]string{"the event", "the next event", "the event before"}[f.Place]
	case !t.general:
		return fmt.Sprint("cell ", f.At.Cell)
	case !t.Repeated:
		return "an event"
	case f.Place == explain.Later:
		return "a later event"
	}
	return "an earlier event"
}

func (t teller) in(f *explain.Fact) string {
	if f.Place == explain.Here && t.Repeated {
		return ""
	}
	return "in " + t.cell(f) + ", "
}

func (t teller) occurrence(f *explain.Fact) string {
	what := Words(f.Formula)
	name := grammar.Observation{Name: cut(f.Value)}.String()
	switch {
	case f.Holds && f.Place >= explain.Later && !t.general:
		return what + " came at " + t.cell(f)
	case f.Holds:
		return t.cell(f) + " was " + what
	case f.Value == "" || t.general:
		return t.cell(f) + " was not " + what
	}
	return t.cell(f) + " was " + printable.Line(name) + ", not " + what
}

func (t teller) edge(f *explain.Fact) string {
	end, side := "last", "after"
	if f.Window.Direction == explain.Backwards {
		end, side = "first", "before"
	}
	switch n := f.Window.Cells.Low; {
	case !f.Holds:
		return t.cell(f) + " was not the " + end
	case n > 1:
		return fmt.Sprintf("fewer than %d events came %s %s", n, side, t.it(f))
	case n == 1:
		return "no event came " + side + " " + t.it(f)
	}
	return t.cell(f) + " was the " + end
}

func (t teller) it(f *explain.Fact) string {
	if f.Place == explain.Here && t.Repeated {
		return "it"
	}
	return t.cell(f)
}

func (t teller) gap(f *explain.Fact) string {
	switch {
	case f.Holds && t.general:
		return "that was " + span(f.Window)
	case f.Holds:
		return fmt.Sprintf("cell %d came %s %s cell %d", f.At.Cell, length(explain.Apart(f.From, f.At)), pick(f.At.Cell < f.From.Cell, "before", "after"), f.From.Cell)
	}
	what := t.cell(f)
	if f.Formula != nil && explain.Subject(f.Formula) != nil {
		what = Words(explain.Subject(f.Formula))
	}
	return what + " " + t.untimely(f.Window, f.From, f.At)
}

// untimely says of an event that it is outside the window of another.
func (t teller) untimely(w explain.Window, from, e explain.Event) string {
	far, back := Plural(max(e.Cell-from.Cell, from.Cell-e.Cell), "cell"), e.Cell < from.Cell || w.Direction == explain.Backwards
	near := max(e.Cell-from.Cell, from.Cell-e.Cell) < int64(w.Cells.Low)
	if w.Period != nil {
		far, near = length(explain.Apart(from, e)), explain.Apart(from, e) < w.Period.Low
	}
	came := pick(back, far+" before", "after "+far)
	switch {
	case t.general && near:
		came = [...]string{"too shortly before", "too close to it", "too soon"}[w.Direction+1]
	case t.general:
		came = [...]string{"too long before", "too far from it", "late"}[w.Direction+1]
	}
	return "came " + came + ", and was due " + span(w)
}

func (t teller) throughout(f *explain.Fact) string {
	text := "no " + t.described(f) + " came " + t.reach(f)
	if f.Holds {
		text = Words(f.Formula) + t.values(f) + " held at every event " + t.reach(f)
	}
	return t.withMisses(text, f)
}

// reach words the cells that a fact speaks of.
func (t teller) reach(f *explain.Fact) string {
	w, fromStart := f.Window, f.Place == explain.Here && !t.Repeated && f.Window.Direction == explain.Forwards
	text := span(w)
	switch {
	case f.Kind == explain.Counted && w.Direction == explain.Forwards && text == "":
		return pick(f.Open, "so far", "in the whole case")
	case f.Kind == explain.Counted && w.Direction == explain.Forwards:
		text += ", counting from the first event"
	case f.Stop != 0 && text == "":
		return pick(w.Direction == explain.Backwards, "in between", "by then")
	case f.Stop != 0:
		return pick(w.Direction == explain.Backwards, "in between, ", "by then, ") + text
	case text == "" && (fromStart && w.Cells.Low == 0 || w.Direction == explain.BothWays):
		return pick(f.Open, "so far", "in the whole case")
	case text == "" && f.Place == explain.Next && w.Direction == explain.Forwards && w.Cells.Low == 0:
		text = "after " + t.it(&explain.Fact{})
	case text == "" && w.Cells.Low == 0 && (f.Place != explain.Here || f.Kind == explain.Counted || f.Holds || !t.Repeated):
		text = pick(w.Direction == explain.Backwards, "up to "+t.it(f), "from "+t.it(f)+" on")
	case text == "":
		text = pick(w.Direction == explain.Backwards, "before ", "after ") + t.it(f)
	case f.Place != explain.Here:
		text += ", counting from " + t.cell(f)
	case fromStart:
		text += ", counting from the first event"
	}
	return text + pick(f.Open, " so far", "")
}

func (t teller) withMisses(text string, f *explain.Fact) string {
	what := subjectOf(f.Formula, some(f.Formula))
	clauses := []string{text}
	for i, m := range f.Misses {
		if t.general && i > 0 {
			break
		}
		at := pick(t.general, "", fmt.Sprint(" at cell ", m.Cell))
		switch m.Flaw {
		case explain.Unfit:
			text = subjectOf(f.Formula, "an event") + " came" + at + ", but " + t.facts(m.Facts, m.Cell)
		case explain.TooFar, explain.TooNear:
			text = what + " " + t.untimely(f.Window, f.At, m.Event)
		case explain.Blocked:
			text = what + " came only" + pick(m.Cell < f.At.Cell, " before that", " after that") + pick(t.general, "", ","+at)
		case explain.WrongSide:
			text = what + " came only" + pick(m.Cell < f.At.Cell, " before it", " after it") + pick(t.general, "", ","+at)
		}
		// That the first to come was late says that none came in time.
		if i == 0 && f.Kind == explain.Throughout && (m.Flaw == explain.TooFar || t.general && m.Flaw == explain.Unfit) {
			clauses = nil
		}
		clauses = append(clauses, text)
	}
	return strings.Join(clauses, "; ")
}

func (t teller) counted(f *explain.Fact) string {
	n, c := f.Threshold.N, f.Threshold.Comparator
	where := t.reach(f)
	if f.Holds { // under a negation
		c = contraries[c]
	}
	switch c {
	case grammar.Greater:
		n++
	case grammar.Less:
		n--
	}
	var text string
	switch {
	case c == grammar.NotEqual:
		text = fmt.Sprintf("just %s %s, which it must not", times(n), where)
	case n < 0:
		text = where + " no fewer than 0 times, as it always does"
	case n == 0:
		text = pick(t.general, "", times(f.Count)+" ") + where + ", and none is allowed"
	case f.Count < n && t.general:
		text = fmt.Sprintf("fewer than %s %s", Plural(n, "time"), where)
	case f.Count < n:
		text = fmt.Sprintf("%s of %s %s", Number(f.Count), Plural(n, "time"), where)
	case t.general:
		text = fmt.Sprintf("more than %s %s", times(n), where)
	default:
		text = fmt.Sprintf("%s %s, and at most %s allowed", times(f.Count), where, Number(n)+pick(n == 1, " is", " are"))
	}
	return t.withMisses(t.described(f)+" came "+text, f)
}

func (t teller) described(f *explain.Fact) string { return describe(f.Formula) + t.values(f) }

// values gives those that a fact's formula compares with.
func (t teller) values(f *explain.Fact) string {
	if t.general || len(f.Frozen) == 0 {
		return ""
	}
	var values []explain.Value
	for _, v := range f.Frozen {
		values = append(values, v.Value)
	}
	return " (" + frozenValues(values) + ")"
}

// describe words a formula as a kind of event: approve with role == "manager".
func describe(f *grammar.Formula) string {
	subject, parts := explain.Subject(f), explain.Conjoined(f)
	switch {
	case subject == f:
		return Words(f)
	case f.Op == grammar.True:
		return "event"
	case isChoice(f):
		var names []string
		for _, arg := range f.Args {
			names = append(names, Words(arg))
		}
		return printable.Excerpt(strings.Join(names, " or "), Readable)
	case subject == nil:
		return "event with " + bracketed(f)
	}
	parts = slices.DeleteFunc(parts, func(part *grammar.Formula) bool { return part == subject })
	if len(parts) == 1 {
		return Words(subject) + " with " + bracketed(parts[0])
	}
	return Words(subject) + " with " + Words(f.WithArgs(parts...))
}

// isChoice reports whether a formula is one of some plain observations.
func isChoice(f *grammar.Formula) bool {
	return f.Op == grammar.Or && !slices.ContainsFunc(f.Args, func(arg *grammar.Formula) bool { return explain.Subject(arg) != arg })
}

// some is describe with the article that it needs.
func some(f *grammar.Formula) string {
	return pick(explain.Subject(f) == nil && !isChoice(f), "an ", "") + describe(f)
}

func bracketed(f *grammar.Formula) string {
	if len(f.Args) > 1 && f.Op != grammar.And {
		return "(" + Words(f) + ")"
	}
	return Words(f)
}

// span words the bounds of a window, or returns "" if it has none.
func span(w explain.Window) string {
	var low, high string
	switch p, b := w.Period, w.Cells; {
	case p != nil:
		low, high = pick(p.Low == 0, "", length(p.Low)), pick(p.High == grammar.Forever, "", length(p.High))
	case b.High != grammar.Inf:
		low, high = pick(b.Low == 0, "", Number(b.Low)), Plural(b.High, "cell")
		if b.Low == b.High && b.Low > 0 {
			low = high
		}
	case b.Low > 1:
		low = Plural(b.Low, "cell")
	}
	side := [...]string{" before", " before or after", " later"}[w.Direction+1]
	switch {
	case low == "" && high == "":
		return ""
	case low == "":
		return "within " + high + pick(w.Direction == explain.Forwards, "", side)
	case high == "":
		return "at least " + low + side
	case low == high:
		return "exactly " + low + side
	}
	return low + " to " + high + side
}

func length(d time.Duration) string { return pick(d == 0, "0s", duration.Format(d)) }

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
