package prolog

import (
	_ "embed"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

var (
	//go:embed text/chr_store.pl
	chrStoreText string
	//go:embed text/chr_posted.pl
	chrPostedText string
	//go:embed text/chr_cell.pl
	chrCellText string
)

// writeCHRGround writes the ground rules. It returns each property's clause of
// rr_initial/2, by the property's number.
func writeCHRGround(out *export.Writer, file *export.File) map[int]string {
	var systems []chrSystem
	rules := 0
	for _, p := range groundProperties(file) {
		systems = append(systems, newCHRSystem(p, len(file.Properties) > 1))
		rules += len(p.Ground.Evaluation) + len(p.Ground.Reactivation)
	}
	if len(systems) == 0 {
		return nil
	}
	out.Print(chrStoreText)
	form := chrRule.asPropagation
	if rules > mostPropagationRules {
		form = chrRule.asData
		out.Print(chrPostedText)
	} else {
		out.Print("\n% Each Horn rule is a propagation rule, so there is none to post.\nrr_post_rules(_).\n")
	}
	initialClauses := map[int]string{}
	for _, s := range systems {
		out.PropertySection(s.Numbered, "evaluation rules")
		s.writeRules(out, s.Ground.Evaluation, "holds", form)
		out.PropertySection(s.Numbered, "reactivation rules")
		s.writeRules(out, s.Ground.Reactivation, "next", form)
		initialClauses[s.Number] = fmt.Sprintf("rr_initial(%d, [%s]).\n", s.Number, export.Wrap(s.atoms(s.Ground.Initial), indent))
	}
	out.Section("Ground rules: one cell")
	writeFixedTable(out, systems)
	writeObservableTable(out, systems)
	out.Print(chrCellText)
	return initialClauses
}

// A chrSystem spells each fact of a property as an atom in the paper's notation.
type chrSystem struct {
	*export.Numbered
	// present[f] says that f holds, and absent[f] that f is not observed.
	present, absent []string
}

// newCHRSystem starts each atom with the property's number if the file has other properties.
func newCHRSystem(p *export.Numbered, hasOthers bool) chrSystem {
	taken := map[string]bool{}
	distinctAtom := func(name string) string {
		if hasOthers {
			name = fmt.Sprintf("%d: %s", p.Number, name)
		}
		for taken[name] {
			name = fmt.Sprintf("%s (%d)", name, len(taken))
		}
		taken[name] = true
		return atom(name)
	}
	s := chrSystem{Numbered: p}
	for f := range export.Fact(len(p.Ground.FactNames)) {
		name := export.ASCIILine(printable.Excerpt(p.Ground.FactNames[f], export.LineWidth))
		if f < export.FirstObservation || p.Ground.IsObservation(f) {
			s.absent = append(s.absent, distinctAtom(name+" is not observed"))
		}
		if p.Ground.IsObservation(f) {
			name += " is observed"
		}
		s.present = append(s.present, distinctAtom(name))
	}
	return s
}

func (s chrSystem) atoms(facts []export.Fact) []string {
	return export.Spell(facts, func(f export.Fact) string { return s.present[f] })
}

func (s chrSystem) writeRules(out *export.Writer, rules []export.Rule, constraint string, form func(chrRule) string) {
	for _, r := range rules {
		out.Introduce("", r.Subformula, "")
		// Two heads of a CHR rule never match the same constraint.
		holding := s.atoms(withoutRepeats(r.Body))
		unobserved := export.Spell(r.Unobserved, func(f export.Fact) string { return s.absent[f] })
		out.Print(form(chrRule{property: s.Number, body: slices.Concat(holding, unobserved), head: s.atoms(r.Head), constraint: constraint}))
	}
}

func withoutRepeats(facts []export.Fact) (distinct []export.Fact) {
	seen := map[export.Fact]bool{}
	for _, f := range facts {
		if !seen[f] {
			seen[f] = true
			distinct = append(distinct, f)
		}
	}
	return distinct
}

// A chrRule is a ground rule whose facts are atoms.
type chrRule struct {
	property   int
	body, head []string
	// constraint takes the facts of the head: it is holds or next.
	constraint string
}

func (r chrRule) asPropagation() string {
	return constraints("holds", r.body) + " ==> " + constraints(r.constraint, r.head) + ".\n"
}

func (r chrRule) asData() string {
	return fmt.Sprintf("rr_rule(%d, [%s], %s([%s])).\n", r.property, export.Wrap(r.body, indent), r.constraint, export.Wrap(r.head, indent))
}

func constraints(name string, atoms []string) string {
	terms := make([]string, len(atoms))
	for i, fact := range atoms {
		terms[i] = name + "(" + fact + ")"
	}
	return export.Wrap(terms, indent)
}

func writeFixedTable(out *export.Writer, systems []chrSystem) {
	out.Print("\n% rr_fixed(Property, End, NoEnd, Success, Failure)\n")
	for _, s := range systems {
		out.Printf("rr_fixed(%d, %s, %s, %s, %s).\n",
			s.Number, s.present[export.End], s.absent[export.End], s.present[export.Success], s.present[export.Failure])
	}
}

func writeObservableTable(out *export.Writer, systems []chrSystem) {
	out.Print("\n% rr_observable(Property, Observation, Present, Absent)\n")
	empty := true
	for _, s := range systems {
		for i := range s.Ground.Observations {
			f := export.FirstObservation + export.Fact(i)
			out.Printf("rr_observable(%d, %d, %s, %s).\n", s.Number, s.FirstObservation+i, s.present[f], s.absent[f])
			empty = false
		}
	}
	if empty {
		out.Print("rr_observable(_, _, _, _) :- fail.\n")
	}
}
