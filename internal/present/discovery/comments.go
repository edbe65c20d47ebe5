package discovery

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/discover"
)

// evidence says how a rule has fared in the log.
func (w *Writer) evidence(r *discover.Rule) string {
	cases := prose.Plural(r.Activated, "case")
	switch {
	case len(r.Demands) == 1:
		activation, _ := r.Sides(r.Demands[0])
		cases += " with " + w.glossary.anyOf(activation)
	case len(r.Demands) == 2:
		cases += " with either"
	}
	var text string
	switch {
	case r.Violated > 0:
		text = fmt.Sprintf("Failed in %s of %s (%s): %s.", prose.Number(r.Violated), cases, w.model.Tolerance.Of(r.Violated, r.Activated), exceptions(r))
	case r.IsStanding() && r.Events > 0:
		text = fmt.Sprintf("Held %s, in %s.", prose.Plural(r.Events, "time"), prose.Plural(r.Activated, "case"))
	case r.Activated == 1:
		text = "Held in the " + cases + "."
	default:
		text = "Held in all " + cases + "."
	}
	if len(r.Demands) == 0 && len(r.A) == 1 && r.A[0].Cases < r.Activated-r.Violated {
		text += fmt.Sprintf(" It occurs in %s.", prose.Number(r.A[0].Cases))
	}
	switch {
	case r.Longest > 0:
		text += fmt.Sprintf(" The median wait was %s, and the longest%s %s.", rough(r.Median), pick(r.Violated > 0, " elsewhere", ""), rough(r.Longest))
	case r.Median > 0:
		text += fmt.Sprintf(" The median wait was %s.", rough(r.Median))
	}
	return text
}

// nearly says in one line how near a rule has come to holding.
func nearly(name string, r *discover.Rule) string {
	text := fmt.Sprintf("%s, in all but %s of %s.", name, prose.Number(r.Violated), prose.Plural(r.Activated, "case"))
	if r.Median > 0 {
		text += fmt.Sprintf(" The median wait was %s.", rough(r.Median))
	}
	return text
}

func exceptions(r *discover.Rule) string {
	var names []string
	for _, e := range r.Exceptions {
		name := cmp.Or(printable.Excerpt(e.Case, 60), "the whole trace")
		if e.Source != "" {
			name += " in " + printable.Line(e.Source)
		}
		names = append(names, name)
	}
	if more := r.Violated - len(names); more > 0 {
		names = append(names, prose.Number(more)+" more")
	}
	return list(names)
}

// rough writes a time in one unit, with about two digits.
func rough(d time.Duration) string {
	for _, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second, time.Millisecond, time.Microsecond} {
		symbol := strings.TrimPrefix(duration.Format(unit), "1")
		switch n := float64(d) / float64(unit); {
		case n >= 10:
			return fmt.Sprintf("%.0f%s", n, symbol)
		case n >= 1:
			return strings.TrimSuffix(fmt.Sprintf("%.1f", n), ".0") + symbol
		}
	}
	return duration.Format(d)
}

// introduction returns the paragraphs that say what was read, and how.
func (w *Writer) introduction() (paragraphs []string) {
	m := w.model
	text := fmt.Sprintf("Found in %s: %s of %s, in %s.", reader.NameAll(m.Sources), prose.Plural(m.Events, "event"), prose.Plural(len(m.Kinds)+m.MoreKinds, "kind"), prose.Plural(m.Cases, "case"))
	if m.CaseFound {
		text += fmt.Sprintf(" Events are tied together by %s.", strings.ReplaceAll(m.Flags.Case, ",", ", or else "))
	}
	if m.WithoutCase > 0 {
		text += fmt.Sprintf(" Records without an id are left out: %s.", prose.Number(m.WithoutCase))
	}
	if m.Cases == 1 && m.Flags.Case == "" && !m.Flags.NoCase {
		text += " No id was found that ties events together; if there is one, name it with --case."
	}
	if m.Merged {
		text += " The files were merged, so give check --merge too."
	}
	if m.Flags.OpenEnded {
		text += " Logs may start and stop in the middle of a case, so cases are left open"
		isGuarded := slices.ContainsFunc(m.Rules, func(r *discover.Rule) bool { return len(r.Guard) > 0 })
		text += pick(isGuarded, ", and a rule that looks back first asks whether the start was seen.", ".")
	}
	if m.MayBeCut {
		text += " All cases are whole. If other logs may start or stop in the middle of one, run discover with --open-ended."
	}
	if !m.Timed {
		text += " There are no deadlines without times."
	}
	if slices.ContainsFunc(m.Rules, func(r *discover.Rule) bool { return r.Within > 0 }) {
		text += " Each deadline is several times the longest wait, to leave room for another day."
	}
	if slices.ContainsFunc(m.Rules, func(r *discover.Rule) bool { return r.Violated > 0 }) {
		text += fmt.Sprintf(" Some rules have exceptions, so this log passes check only with --tolerate %s.", m.Tolerance)
	}
	paragraphs = append(paragraphs, text)
	if m.Cases > 1 && len(m.Kinds) > 1 {
		paragraphs = append(paragraphs, w.outline())
	}
	return paragraphs
}

var reasons = [discover.Reasons]string{
	discover.Implied:        "that others imply (--keep-implied)",
	discover.CannotFail:     "that could not fail",
	discover.LittleEvidence: "with too little evidence (--min-activations)",
	discover.Chance:         "that may hold by chance",
	discover.Conflicting:    "that conflict with others",
	discover.Unwritable:     "that a Declare model cannot express",
	discover.NoRoom:         "less telling (--top)",
}

// Summary says how many rules there are, and how many were dropped and why.
func (w *Writer) Summary() string {
	text := prose.Plural(len(w.model.Rules), "rule") + "."
	var dropped []string
	for reason, n := range w.model.Dropped {
		if n > 0 {
			dropped = append(dropped, prose.Number(n)+" "+reasons[reason])
		}
	}
	if len(dropped) > 0 {
		text += " Dropped: " + list(dropped) + "."
	}
	if m := w.model; m.MoreKinds > 0 {
		text += fmt.Sprintf(" Only the %d commonest kinds of event were searched, and not the other %s; narrow the log with --where, or give --event a field with fewer values.",
			len(m.Kinds), prose.Number(m.MoreKinds))
	}
	return text
}

func list(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
