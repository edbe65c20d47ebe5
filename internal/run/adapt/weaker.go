package adapt

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
	"github.com/rulerunner/rulerunner/internal/run/lint"
)

// A relative is a template over the arguments of another, maybe in the opposite order.
type relative struct {
	name    string
	swapped bool
}

// nextWeaker has the templates that follow directly from each. TestWeakerTemplatesFollow proves it.
var nextWeaker = map[string][]relative{
	"init":                    {{name: "existence"}},
	"end":                     {{name: "existence"}},
	"exactly":                 {{name: "at_least"}, {name: "at_most"}},
	"exclusive_choice":        {{name: "choice"}, {name: "not_co_existence"}},
	"chain_response":          {{name: "alternate_response"}},
	"alternate_response":      {{name: "response"}},
	"response":                {{name: "responded_existence"}},
	"chain_precedence":        {{name: "alternate_precedence"}},
	"alternate_precedence":    {{name: "precedence"}},
	"precedence":              {{"responded_existence", true}},
	"chain_succession":        {{name: "alternate_succession"}, {name: "chain_response"}, {name: "chain_precedence"}},
	"alternate_succession":    {{name: "succession"}, {name: "alternate_response"}, {name: "alternate_precedence"}},
	"succession":              {{name: "co_existence"}, {name: "response"}, {name: "precedence"}},
	"co_existence":            {{name: "responded_existence"}, {"responded_existence", true}},
	"not_co_existence":        {{name: "not_succession"}, {"not_succession", true}},
	"not_responded_existence": {{name: "not_response"}, {"not_precedence", true}},
	"not_succession":          {{name: "not_chain_succession"}},
	"not_response":            {{name: "not_chain_response"}},
	"not_precedence":          {{name: "not_chain_precedence"}},
}

// weaker returns the rules that follow from a draft, in groups that are equally weak, the strongest first.
func (s *search) weaker(d *draft) (groups [][]*draft) {
	template := d.formula.Template()
	if template == nil || !d.declared && callIn(d.core) == nil {
		return s.weakerFormulas(d)
	}
	seen := map[relative]bool{}
	for level := []relative{{name: template.Name}}; len(level) > 0; {
		var next []relative
		var drafts []*draft
		for _, from := range level {
			for _, r := range nextWeaker[from.name] {
				r.swapped = r.swapped != from.swapped
				if !seen[r] {
					seen[r] = true
					next, drafts = append(next, r), append(drafts, s.asTemplate(d, r))
				}
			}
		}
		level, groups = next, append(groups, nonNil(drafts))
	}
	return groups
}

// asTemplate returns nil if the conditions of the draft would mean something else in the other template.
func (s *search) asTemplate(d *draft, r relative) *draft {
	old, text := d.formula.Template(), d.core
	var name span
	if d.declared {
		c := constraintIn(text)
		name = c.name
		if r.swapped {
			text = c.activities.replace(text, activityOf(old.Args[1])+", "+activityOf(old.Args[0]))
		}
	} else {
		c := callIn(text)
		name = c.name
		if r.swapped {
			text = c.args[0].replace(c.args[1].replace(text, c.args[0].of(text)), c.args[1].of(text))
		}
	}
	spelt := spellTemplate(r.name, d.declared)
	next := s.derive(d, name.replace(text, spelt+endsInDigits().FindString(name.of(text))))
	if next == nil || !hasSameConditions(old, next.formula.Template(), r.swapped) {
		return nil
	}
	next.Weakenings = []string{"took the weaker template " + spelt}
	return next
}

// activityOf returns the name in an argument of a Declare constraint, which comes before its conditions.
func activityOf(arg *grammar.Formula) string { return arg.Observations()[0].Name }

func spellTemplate(name string, declared bool) string {
	if !declared {
		return name
	}
	words := strings.Split(name, "_")
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return strings.Replace(strings.Join(words, " "), "Co Existence", "Co-Existence", 1)
}

func hasSameConditions(old, next *grammar.Template, swapped bool) bool {
	for side, arg := range next.Args {
		oldSide := side
		if swapped {
			oldSide = 1 - side
		}
		if arg.String() != old.Args[oldSide].String() {
			return false
		}
		if old.Relation == nil || next.Rules[side] == nil {
			continue
		}
		if next.Relation == nil || old.Relation[oldSide] == nil || next.Relation[side].String() != old.Relation[oldSide].String() {
			return false
		}
	}
	return true
}

// otherOperators has what may take the place of an operator. Which way is the weaker depends on where it stands.
var otherOperators = map[string][]string{
	"X": {"WX", "F"}, "next": {"WX", "eventually"}, "Y": {"Z", "O"}, "previously": {"Z", "once"}, "U": {"W"}, "until": {"W"}, "M": {"R"},
	"F": {"X"}, "eventually": {"next"}, "O": {"Y"}, "once": {"previously"},
}

// proofBudget is the most steps for showing that one formula follows from another.
const proofBudget = sat.Budget(lint.DefaultBudget / 10)

var operatorName = lazy.Regexp(`[\pL\pN_$@.:]+`)

// weakerFormulas does for a formula what the table does for a template. It changes one
// operator, or lets what is due come on either side of its trigger.
func (s *search) weakerFormulas(d *draft) [][]*draft {
	var changed []*draft
	plain, proofs := bare(d.core), decide.NewSearch(decide.World{})
	for _, found := range operatorName().FindAllStringIndex(plain, mostLiterals) {
		at := span{found[0], found[1]}
		for _, other := range otherOperators[at.of(plain)] {
			next, budget := s.derive(d, at.replace(d.core, other)), proofBudget
			if next != nil && proofs.Implies([]*grammar.Formula{d.formula}, next.formula, &budget).Found {
				next.Weakenings = []string{"put " + other + " in the place of " + at.of(plain)}
				changed = append(changed, next)
			}
		}
	}
	var groups [][]*draft
	for _, next := range changed { // the table has the stronger first
		groups = append(groups, []*draft{next})
	}
	for _, from := range slices.Concat([]*draft{d}, changed) {
		if next := s.onEitherSide(from); next != nil {
			groups = append(groups, []*draft{next})
		}
	}
	return groups
}

// onEitherSide turns G(a -> F b) into G(a -> F b | O b), and likewise G(a -> O b). It returns nil for any other formula.
func (s *search) onEitherSide(d *draft) *draft {
	f, plain := d.formula, bare(d.core)
	for f.Op == grammar.Always || f.Op == grammar.With {
		f = f.Args[0]
	}
	arrows := outerArrows(plain)
	if f.Op != grammar.Implies || len(arrows) != 1 {
		return nil
	}
	due, words := f.Args[1], spellingOf(d.core)
	mirror, name := &grammar.Formula{Op: grammar.Once, Args: due.Args, Bound: due.Bound, Period: due.Period}, words.once
	switch due.Op {
	case grammar.Eventually:
	case grammar.Once:
		mirror.Op, name = grammar.Eventually, words.eventually
	default:
		return nil
	}
	text, whole := mirror.Wording(longestRule)
	at := span{arrows[0].end, group(plain, arrows[0].start).end}.trimmed(plain)
	next := s.derive(d, at.replace(d.core, operand(at.of(d.core))+words.or+name+text[1:]))
	if next == nil || !whole {
		return nil
	}
	next.Weakenings = append(next.Weakenings, "let what is due come before or after")
	return next
}
