package adapt

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
)

// An excuse is the condition of an exception.
type excuse struct {
	clue
	// look is where the test is asked: Observe for the event itself, Once or Eventually.
	look grammar.Op
}

// fewestCases is the fewest in which a clue can be told from chance.
const fewestCases = 8

// except returns the first of some shapes for which an exception will do, or nil. Where that is not
// enough, it explains the violations that no bound can mend, and the bounds are moved for the others.
func (s *search) except(shapes []*shape) *draft {
	if s.old.Activated < fewestCases {
		return nil
	}
	basesOf := func(sh *shape) []*draft {
		return keep(slices.Compact([]*draft{sh.draft, sh.loosest}), func(d *draft) bool { return d.counted && !s.within(d) })
	}
	survey := &question{kind: surveying}
	for _, sh := range shapes {
		survey.drafts = append(survey.drafts, basesOf(sh)...)
	}
	s.ask(survey)
	for _, sh := range shapes {
		for _, base := range basesOf(sh) {
			if found := s.followClues(sh.draft, base); found != nil {
				return found
			}
		}
	}
	return nil
}

// followClues gives a draft the first exception that will do for its base, which may have looser bounds.
func (s *search) followClues(d, base *draft) *draft {
	var drafts []*draft
	for _, k := range base.clues {
		for _, look := range looksFor(k, base) {
			drafts = append(drafts, s.excusing(base, excuse{k, look}))
		}
	}
	s.count(drafts...)
	for _, excusing := range keep(drafts, s.within) {
		if base != d {
			excusing = s.excusing(d, *excusing.excuse)
		}
		if found := s.fit(s.explore(excusing)[0]); found != nil {
			return found
		}
	}
	return nil
}

// looksFor returns the ways to ask for a clue, the narrowest first. What a case lacks must be known when the rule
// is triggered: otherwise it may be a part of what was due, and the rule would hold only where it holds.
func looksFor(k clue, d *draft) []grammar.Op {
	isField := k.test.Comparator != ""
	switch hasTrigger := len(triggerPlaces(d.core, d.formula, d.declared)) > 0; {
	case d.declared && hasTrigger && isField:
		return []grammar.Op{grammar.Observe}
	case d.declared:
		return nil
	case !hasTrigger && k.seen == atFirstEvent:
		return []grammar.Op{grammar.Observe}
	case !hasTrigger && k.seen == atAnyEvent && !k.lacking:
		return []grammar.Op{grammar.Eventually}
	case !hasTrigger:
		return nil
	case k.lacking:
		return []grammar.Op{grammar.Observe, grammar.Once}
	case isField:
		return []grammar.Op{grammar.Observe, grammar.Once, grammar.Eventually}
	}
	return []grammar.Op{grammar.Once, grammar.Eventually}
}

// excusing returns a draft with an exception, or nil if that cannot be written.
func (s *search) excusing(d *draft, e excuse) *draft {
	with := *d
	with.excuse, with.Exception = &e, e.condition(d.core, d.declared, true)
	if len(triggerPlaces(d.core, d.formula, d.declared)) == 0 {
		with.excused = e.cases
	}
	return s.derive(&with, d.core)
}

// triggerPlaces returns where a rule says when it applies, so that a narrower condition there makes it weaker.
func triggerPlaces(text string, f *grammar.Formula, declared bool) (places []span) {
	if f.Trigger() == nil {
		return nil
	}
	template, plain := f.Template(), bare(text)
	if template == nil {
		for _, arrow := range outerArrows(plain) {
			places = append(places, span{group(plain, arrow.start).start, arrow.start}.trimmed(plain))
		}
		return places
	}
	// Where either event activates, each is also what the other asks for.
	if len(nonNil(template.Rules)) == 2 && !strings.HasPrefix(template.Name, "not_") {
		return nil
	}
	if declared {
		return append(constraintIn(text).sections, span{len(text), len(text)})[:1]
	}
	side := slices.IndexFunc(template.Rules, func(rule *grammar.Formula) bool { return rule != nil })
	if c := callIn(text); c != nil && side >= 0 {
		return c.args[side : side+1]
	}
	return nil
}

// addTo narrows the trigger of a rule, so that the cases that are let off no longer count as activated.
// A rule without one gets the excuse as an alternative.
func (e *excuse) addTo(text string, f *grammar.Formula, declared bool) string {
	words, places := spellingOf(text), triggerPlaces(text, f, declared)
	if len(places) == 0 {
		return e.condition(text, declared, true) + words.or + enclosed(text)
	}
	applies := e.condition(text, declared, false)
	for _, at := range slices.Backward(places) {
		switch old := at.of(text); {
		case !declared:
			text = at.replace(text, operand(old)+words.and+applies)
		case old != "" && !timeCondition().MatchString(old):
			text = at.replace(text, "("+old+") and "+applies)
		case old != "":
			text = at.replace(text, applies+" |"+old)
		case strings.HasSuffix(strings.TrimSpace(text[:at.start]), "|"):
			text = strings.TrimSpace(text[:at.start]) + strings.TrimSpace(applies+" "+text[at.end:])
		default:
			text += " |" + applies
		}
	}
	return text
}

func enclosed(text string) string {
	if isEnclosed(bare(text)) {
		return text
	}
	return "(" + text + ")"
}

// condition says, as the rule would spell it, that a case is let off, or else that it is not.
func (e *excuse) condition(rule string, declared, letOff bool) string {
	words, test := spellingOf(rule), e.test.String()
	if declared {
		words, test = spelling{not: "not "}, declaredTest(e.test)
	}
	negated := e.lacking == letOff
	if negated || e.look != grammar.Observe {
		test = map[grammar.Op]string{grammar.Once: words.once, grammar.Eventually: words.eventually}[e.look] + "(" + test + ")"
	}
	if negated {
		return words.not + test
	}
	return test
}

// declaredTest writes a test of the activation. A text that Declare cannot quote makes a line that the parser refuses.
func declaredTest(o grammar.Observation) string {
	comparator, value := string(o.Comparator), o.Values[0]
	if o.Comparator == grammar.Equal {
		comparator = "is"
	}
	if value.Kind == grammar.Text {
		value.Text = `"` + value.Text + `"`
	}
	return "A." + o.Name + " " + comparator + " " + value.Text
}
