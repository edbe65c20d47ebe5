package lint

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

// A flaw is something that can be proved of a formula. It returns what it has proved, or "".
type flaw func(*subject, *decide.Search, *grammar.Formula) string

var flaws = []flaw{cannotHold, cannotTrigger, cannotFail, failsIfTriggered}

func cannotHold(s *subject, search *decide.Search, f *grammar.Formula) string {
	if s.isImpossible(search, decide.Question{Goal: f}) {
		return "cannot hold"
	}
	return ""
}

func cannotTrigger(s *subject, search *decide.Search, f *grammar.Formula) string {
	trigger := f.Trigger()
	if trigger != nil && s.isImpossible(search, decide.Question{Goal: eventually(trigger)}) {
		return fmt.Sprintf("is never triggered, as %s cannot hold", words(trigger))
	}
	return ""
}

func cannotFail(s *subject, search *decide.Search, f *grammar.Formula) string {
	if s.refutes(search, decide.Question{Goal: not(f)}, s.ending == Endless) {
		return "cannot fail"
	}
	return ""
}

func failsIfTriggered(s *subject, search *decide.Search, f *grammar.Formula) string {
	trigger := f.Trigger()
	condition, consequence := implication(f)
	if trigger == nil || consequence != nil && consequence.Op == grammar.False {
		return ""
	}
	q := decide.Question{Goal: eventually(trigger), Given: []*grammar.Formula{f}}
	// A rule that looks back may fail only at the first trigger, and serve to list each first with --all.
	if s.quick != nil && consequence != nil && consequence.IsInstant() {
		q = decide.Question{Goal: eventually(grammar.New(grammar.And, condition, f.Args[0]))}
	}
	// A pattern such as G(p -> G q) is sound as it stands, and check shows its violations anyway.
	asItStands := s.quick != nil && (consequence == nil || !consequence.IsInstant())
	if !s.isImpossible(search, q) || asItStands && !s.isImpossible(decide.NewSearch(s.world(false, true)), q) {
		return ""
	}
	return fmt.Sprintf("fails whenever %s occurs", words(trigger))
}

// logically makes a rule of a flaw. The flaw may be in the property, or in one of the rules that & joins in it.
func logically(prove flaw) func(*subject) *Finding {
	return func(s *subject) *Finding {
		if s.isKnownSound() {
			return nil
		}
		for _, part := range s.claims() {
			proved := prove(s, decide.NewSearch(s.world(true, true)), part)
			if proved == "" {
				continue
			}
			if part != s.formula {
				proved = fmt.Sprintf("has a part, %s, that %s", words(part), proved)
			}
			return s.explain(prove, part, proved)
		}
		return nil
	}
}

// claims returns the formula and its conjuncts. It leaves out those such as true, which nobody writes by mistake.
func (s *subject) claims() []*grammar.Formula {
	all := []*grammar.Formula{s.formula}
	if parts := conjuncts(s.formula); len(parts) > 1 && len(parts) <= mostParts {
		all = append(all, parts...)
	}
	return slices.DeleteFunc(all, func(f *grammar.Formula) bool { return !mentionsEvents(f) })
}

// world returns which events there can be: maybe with one name, if the log says so, and maybe with all their fields.
func (s *subject) world(oneName, complete bool) (w decide.World) {
	if oneName {
		w.Exclusive = s.log.exclusive()
	}
	if complete {
		w.Present = map[string]bool{}
		for _, field := range s.expectedFields() {
			w.Present[field] = true
		}
	}
	return w
}

// expectedFields returns the fields that the formula reads without asking whether they are there.
func (s *subject) expectedFields() []string {
	optional := map[string]bool{}
	for _, f := range s.parts {
		if f.Observation.Comparator == grammar.Exists || hasEmptyText(f) {
			optional[f.Observation.Name] = true
		}
	}
	return slices.DeleteFunc(fieldsOf(s.parts), func(field string) bool { return optional[field] })
}

// explain adds to what was proved the assumptions that it needs, and a change that mends it.
func (s *subject) explain(prove flaw, part *grammar.Formula, proved string) *Finding {
	holdsIn := func(oneName, complete bool) bool {
		return prove(s, decide.NewSearch(s.world(oneName, complete)), part) != ""
	}
	needsFields := !holdsIn(true, false)
	if needsFields {
		proved += " while events have " + strings.Join(quoted(s.expectedFields()), " and ")
	}
	if !holdsIn(false, needsFields) {
		proved += ": an event has one name"
	}
	if s.ending == Ended && !s.evenIfOpen(prove, part) {
		return warnf("%s, as it asks for more than the last event; if the log is only a part of a run, give %s", proved, option.OpenEnded)
	}
	for _, r := range repairsOf(part) {
		mended := replaced(part, r.old, r.other)
		// A repair that has a cause to name is worth offering even if it leaves another flaw.
		if isRunnable(mended) && (s.isFlawless(mended) || r.cause != "" && !s.evenIfOpen(prove, mended) && !s.evenIfOpen(cannotHold, mended)) {
			return warnf("%s%s", proved, message.Plain(r.cause)).offering(replaced(s.formula, part, mended))
		}
	}
	return warnf("%s", proved)
}

// evenIfOpen reports whether a formula has a flaw also if the cases may go on for ever.
func (s *subject) evenIfOpen(prove flaw, f *grammar.Formula) bool {
	restore := s.allowEndless()
	defer restore()
	return prove(s, decide.NewSearch(s.world(true, true)), f) != ""
}

// isFlawless reports whether no flaw can be proved, short of one that shows only at the end.
func (s *subject) isFlawless(f *grammar.Formula) bool {
	restore := s.allowEndless()
	defer restore()
	search := decide.NewSearch(s.world(true, true))
	return !slices.ContainsFunc(flaws, func(prove flaw) bool { return prove(s, search, f) != "" })
}

func (s *subject) allowEndless() (restore func()) {
	shared, own := s.setting, *s.setting
	own.ending = max(own.ending, OpenEnded)
	s.setting = &own
	return func() { s.setting = shared }
}

func quoted(fields []string) (texts []string) {
	for _, field := range fields {
		texts = append(texts, fmt.Sprintf("%q", field))
	}
	return texts
}

// A repair is a small change to a formula, with what was wrong if that change mends it.
type repair struct {
	old, other *grammar.Formula
	cause      string
}

// repairsOf lists the likelier repairs first.
func repairsOf(f *grammar.Formula) (repairs []repair) {
	if f.Template() != nil {
		return nil
	}
	parts := partsOf(f)
	parts = parts[:min(len(parts), mostParts)]
	for _, part := range parts[1:] {
		if strict := withoutThisEvent(part); strict != nil {
			repairs = append(repairs, repair{part, strict, thisEventCounts(part)})
		}
	}
	for _, part := range parts {
		switch part.Op {
		case grammar.And:
			repairs = append(repairs, repair{old: part, other: grammar.New(grammar.Or, part.Args...)})
		case grammar.Or:
			repairs = append(repairs, repair{old: part, other: grammar.New(grammar.And, part.Args...)})
		}
	}
	if _, consequence := implication(f); consequence != nil && consequence.IsInstant() {
		repairs = append(repairs, repair{old: consequence, other: eventually(consequence)})
	}
	return repairs
}

// neighbours has, for each operator that starts with this event, the step that makes it start with the next.
var neighbours = map[grammar.Op]grammar.Op{
	grammar.Eventually: grammar.Next, grammar.Until: grammar.Next, grammar.StrongRelease: grammar.Next,
	grammar.Always: grammar.WeakNext, grammar.WeakUntil: grammar.WeakNext, grammar.Release: grammar.WeakNext,
	grammar.Once: grammar.Previous, grammar.Since: grammar.Previous, grammar.Historically: grammar.WeakPrevious,
}

// withoutThisEvent returns a temporal operator that leaves out the event where it stands, or nil if f already does.
func withoutThisEvent(f *grammar.Formula) *grammar.Formula {
	step, isTemporal := neighbours[f.Op]
	strict := inLetters(f)
	switch {
	case f.Period != nil && f.Period.Low == 0 && f.Period.High > 0 && (isTemporal || f.Op == grammar.Count):
		strict.Period = &grammar.Period{Low: time.Nanosecond, High: f.Period.High}
	case f.Bound != nil && f.Bound.Low == 0 && f.Bound.High > 0 && (isTemporal || f.Op == grammar.Count):
		strict.Bound = &grammar.Bound{Low: 1, High: f.Bound.High}
	case f.Op == grammar.Compare:
		strict.Observation.Left, strict.Observation.Right = beforeThisEvent(f.Observation.Left), beforeThisEvent(f.Observation.Right)
	case isUnbounded(f, grammar.Count):
		strict.Bound = &grammar.Bound{Low: 1, High: grammar.Inf}
	case isTemporal && isUnbounded(f, f.Op):
		return grammar.New(step, f)
	default:
		return nil
	}
	return strict
}

// beforeThisEvent returns a term whose aggregates leave out the event where they stand.
func beforeThisEvent(t *grammar.Term) *grammar.Term {
	strict := *t
	strict.Args = nil
	for _, arg := range t.Args {
		strict.Args = append(strict.Args, beforeThisEvent(arg))
	}
	switch {
	case t.Op != grammar.Aggregate:
	case t.Period != nil:
		strict.Period = &grammar.Period{Low: max(t.Period.Low, time.Nanosecond), High: t.Period.High}
	case t.Bound != nil:
		strict.Bound = &grammar.Bound{Low: max(t.Bound.Low, 1), High: t.Bound.High}
	default:
		strict.Bound = &grammar.Bound{Low: 1, High: grammar.Inf}
	}
	return &strict
}

func thisEventCounts(f *grammar.Formula) string {
	cause := fmt.Sprintf(", as %s includes this event", words(f))
	if slices.ContainsFunc(partsOf(f), isJoin) {
		cause += ", which matches itself"
	}
	return cause
}

// findUnusedPart looks for an operand without which the formula means the same. That
// is a warning if the formula then no longer depends on some name or field, and else a note.
func findUnusedPart(s *subject) *Finding {
	if isTooLong(s.formula) { // each try would have to translate it
		s.exhausted = true
		return nil
	}
	search, tried := decide.NewSearch(decide.World{}), 0
	implies := func(p, q *grammar.Formula) bool {
		return s.isImpossible(search, decide.Question{Goal: not(q), Given: []*grammar.Formula{p}})
	}
	var note *Finding
	for _, part := range writtenParts(s.formula) {
		for i, operand := range part.Args {
			if tried >= mostParts || s.exhausted {
				return note
			}
			rest := without(part, i)
			if rest == nil || !mentionsEvents(operand) {
				continue
			}
			tried++
			simpler := replaced(s.formula, part, rest)
			if !isRunnable(simpler) || !implies(s.formula, simpler) || !implies(simpler, s.formula) {
				continue
			}
			found := warnf("has a part that never matters, %s: it says the same without", words(operand)).offering(simpler)
			if len(topicsOf(simpler)) < len(topicsOf(s.formula)) {
				return found
			}
			// A trigger that is not needed still tells the reader, and the report, when the rule applies.
			if note == nil && part.Op != grammar.Implies {
				note, found.Note = found, true
			}
		}
	}
	return note
}

// writtenParts leaves out the subformulas that only templates have put there.
func writtenParts(f *grammar.Formula) []*grammar.Formula {
	parts := partsOf(f)
	expanded := map[*grammar.Formula]bool{}
	for _, part := range parts {
		if expanded[part] || part.Template() != nil {
			expanded[part] = true
			for _, arg := range part.Args {
				expanded[arg] = true
			}
		}
	}
	return slices.DeleteFunc(parts, func(part *grammar.Formula) bool { return expanded[part] })
}

// without returns what is left of f without one operand, or nil if nothing sensible is.
func without(f *grammar.Formula, operand int) *grammar.Formula {
	switch {
	case (f.Op == grammar.And || f.Op == grammar.Or) && len(f.Args) > 2:
		return f.WithArgs(slices.Delete(slices.Clone(f.Args), operand, operand+1)...)
	case len(f.Args) != 2 || f.Op == grammar.Compare:
		return nil
	case f.Op == grammar.Implies && operand == 1:
		return not(f.Args[0])
	}
	return f.Args[1-operand]
}

// topicsOf returns the names and the fields of a formula.
func topicsOf(f *grammar.Formula) map[string]bool {
	parts, topics := partsOf(f), map[string]bool{}
	for _, field := range fieldsOf(parts) {
		topics[field] = true
	}
	for _, part := range parts {
		if isName(part) {
			topics[part.Observation.Name] = true
		}
	}
	return topics
}
