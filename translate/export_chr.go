package translate

import (
	_ "embed"
	"fmt"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

var (
	//go:embed export_chr.pl
	chrCell string
	//go:embed export_chr_store.pl
	chrStore string
	//go:embed export_chr_posted.pl
	chrPosted string
)

// mostPropagationRules is how many Horn rules a file may have for each to be a
// CHR rule. SWI-Prolog's compile time grows with their square.
const mostPropagationRules = 200

// WriteCHR writes the properties as Constraint Handling Rules for SWI-Prolog's
// library(chr), with the same public predicates as [WriteProlog]. Up to 200
// Horn rules in all, each is a propagation rule. Beyond that they are posted as
// constraints under one fixed rule.
func (x Export) WriteCHR(w io.Writer) error {
	e, err := newExporter(w, x)
	if err != nil {
		return err
	}
	for _, p := range e.properties {
		if p.Ground == nil {
			return fmt.Errorf("%q has linear rules, which cannot be exported", p.Name)
		}
	}
	e.header("Constraint Handling Rules", "% Load it with   swipl FILE   and ask, for instance,\n"+
		"%   ?- check([[a], [b, c], []], Verdict).\n%\n"+prologUsage)
	e.text(chrStore)
	systems := make([]chrSystem, len(e.properties))
	rules := 0
	for i, p := range e.properties {
		systems[i] = newCHRSystem(p.Ground, i+1, len(e.properties) > 1)
		rules += len(p.Ground.Evaluation) + len(p.Ground.Reactivation)
	}
	form := chrSystem.propagation
	if rules > mostPropagationRules {
		form = chrSystem.posted
		e.text(chrPosted)
	} else {
		e.text("\n% Each Horn rule is a propagation rule, so there is none to post.\nrr_post_rules(_).\n")
	}
	for _, s := range systems {
		e.propertySection(s.number, "evaluation rules")
		e.chrRules(s, s.Evaluation, "holds", form)
		e.propertySection(s.number, "reactivation rules")
		e.chrRules(s, s.Reactivation, "next", form)
	}
	e.nameTables()
	e.chrTables(systems)
	e.section("One cell")
	e.text(chrCell)
	e.section("The public predicates")
	e.text(prologInterface)
	return e.Flush()
}

// A chrSystem spells each fact as an atom in the paper's notation.
type chrSystem struct {
	*System
	number int
	// present[f] says that f holds, and absent[f] that f is not observed.
	present, absent []string
}

func newCHRSystem(system *System, number int, qualify bool) chrSystem {
	s := chrSystem{System: system, number: number}
	taken := map[string]bool{}
	distinct := func(name string) string {
		if qualify {
			name = fmt.Sprintf("%d: %s", number, name)
		}
		for taken[name] {
			name = fmt.Sprintf("%s (%d)", name, len(taken))
		}
		taken[name] = true
		return atom(name)
	}
	for f := range Fact(system.Facts) {
		name := asciiLine(printable.Excerpt(system.FactName(f), lineWidth))
		if f < FirstObservation+Fact(len(system.Observations)) {
			s.absent = append(s.absent, distinct(name+" is not observed"))
			if f >= FirstObservation {
				name += " is observed"
			}
		}
		s.present = append(s.present, distinct(name))
	}
	return s
}

func (s chrSystem) atoms(facts []Fact) []string {
	return spell(facts, func(f Fact) string { return s.present[f] })
}

// A chrForm writes a rule whose head goes into the constraint holds or next.
type chrForm func(s chrSystem, body, head []string, constraint string) string

func (e *exporter) chrRules(s chrSystem, rules []Rule, constraint string, form chrForm) {
	for i, r := range rules {
		e.introduce("", s.heading(rules, i), "")
		// Two heads of a CHR rule never match the same constraint.
		var facts []Fact
		seen := map[Fact]bool{}
		for _, f := range r.Body {
			if !seen[f] {
				facts, seen[f] = append(facts, f), true
			}
		}
		body := slices.Concat(s.atoms(facts), spell(r.Unobserved, func(f Fact) string { return s.absent[f] }))
		e.text(form(s, body, s.atoms(r.Head), constraint))
	}
}

func (chrSystem) propagation(body, head []string, constraint string) string {
	for i, fact := range body {
		body[i] = "holds(" + fact + ")"
	}
	for i, fact := range head {
		head[i] = constraint + "(" + fact + ")"
	}
	return wrapped(body, "    ") + " ==> " + wrapped(head, "    ") + ".\n"
}

func (s chrSystem) posted(body, head []string, constraint string) string {
	return fmt.Sprintf("rr_rule(%d, [%s], %s([%s])).\n", s.number, wrapped(body, "    "), constraint, wrapped(head, "    "))
}

func (e *exporter) chrTables(systems []chrSystem) {
	e.text("\n% rr_initial(Property, State)\n")
	for _, s := range systems {
		e.printf("rr_initial(%d, [%s]).\n", s.number, wrapped(s.atoms(s.Initial), "    "))
	}
	e.text("\n% rr_fixed(Property, End, NoEnd, Success, Failure)\n")
	for _, s := range systems {
		e.printf("rr_fixed(%d, %s, %s, %s, %s).\n", s.number, s.present[End], s.absent[End], s.present[Success], s.present[Failure])
	}
	e.text("\n% rr_observable(Property, Observation, Present, Absent)\n")
	count := 0
	for _, s := range systems {
		for f := int(FirstObservation); f < len(s.absent); f++ {
			count++
			e.printf("rr_observable(%d, %d, %s, %s).\n", s.number, count, s.present[f], s.absent[f])
		}
	}
	if count == 0 {
		e.text("rr_observable(_, _, _, _) :- fail.\n")
	}
}
