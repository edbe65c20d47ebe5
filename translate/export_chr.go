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
	//go:embed export_chr_options.pl
	chrOptions string
	//go:embed export_chr_linear.pl
	chrLinearStore string
	//go:embed export_chr_linear_posted.pl
	chrLinearPosted string
)

// mostPropagationRules is how many rules of one construction a file may have for
// each to be a CHR rule. SWI-Prolog's compile time grows with their square.
const mostPropagationRules = 200

// WriteCHR writes the properties as Constraint Handling Rules for SWI-Prolog's
// library(chr), with the same public predicates as [Export.WriteProlog]. Up to 200
// ground and 200 linear rules, each is a propagation rule. Beyond that they are
// data under one fixed rule.
func (x Export) WriteCHR(w io.Writer) error {
	e, err := newExporter(prefixed(w, x.Module), x)
	if err != nil {
		return err
	}
	e.prologHeader("Constraint Handling Rules", "swipl FILE")
	if e.module != "" {
		e.text("\n% Two CHR programs cannot share a module of SWI-Prolog's.\n")
		e.printf(":- module(%s_monitor, [%s]).\n", e.module, wrapped(publicPredicates, "    "))
	}
	e.text(chrOptions)
	initial, systems := e.chrGround(), e.termSystems()
	if len(systems) > 0 {
		e.chrLinear(systems)
	}
	e.interfaceText(initial, systems)
	return e.Flush()
}

// chrGround writes the ground rules, and returns the initial states for interfaceText.
func (e *exporter) chrGround() (initial map[int]string) {
	var systems []chrSystem
	rules, observations := 0, 1
	for i, p := range e.properties {
		if p.Ground != nil {
			s := newCHRSystem(p.Ground, i+1, len(e.properties) > 1)
			s.firstObservation = observations
			systems = append(systems, s)
			rules += len(s.Evaluation) + len(s.Reactivation)
		}
		observations += len(p.observations())
	}
	if len(systems) == 0 {
		return nil
	}
	e.text(chrStore)
	form := chrSystem.propagation
	if rules > mostPropagationRules {
		form = chrSystem.posted
		e.text(chrPosted)
	} else {
		e.text("\n% Each Horn rule is a propagation rule, so there is none to post.\nrr_post_rules(_).\n")
	}
	initial = map[int]string{}
	for _, s := range systems {
		e.propertySection(s.number, "evaluation rules")
		e.chrRules(s, s.Evaluation, "holds", form)
		e.propertySection(s.number, "reactivation rules")
		e.chrRules(s, s.Reactivation, "next", form)
		initial[s.number] = fmt.Sprintf("rr_initial(%d, [%s]).\n", s.number, wrapped(s.atoms(s.Initial), "    "))
	}
	e.section("Ground rules: one cell")
	e.chrTables(systems)
	e.text(chrCell)
	return initial
}

func (e *exporter) chrLinear(systems []*termSystem) {
	e.section("Linear rules: the store")
	e.text(chrLinearStore)
	rules := 0
	for _, s := range systems {
		rules += len(s.oweRules())
	}
	form := oweRule.chr
	if rules > mostPropagationRules {
		form = oweRule.prolog
		e.text(chrLinearPosted)
	}
	e.oweRules(systems, form)
	e.linearTables(systems)
}

// A chrSystem spells each fact as an atom in the paper's notation.
type chrSystem struct {
	*System
	number, firstObservation int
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
	e.text("\n% rr_fixed(Property, End, NoEnd, Success, Failure)\n")
	for _, s := range systems {
		e.printf("rr_fixed(%d, %s, %s, %s, %s).\n", s.number, s.present[End], s.absent[End], s.present[Success], s.present[Failure])
	}
	e.text("\n% rr_observable(Property, Observation, Present, Absent)\n")
	count := 0
	for _, s := range systems {
		for f := int(FirstObservation); f < len(s.absent); f++ {
			count++
			e.printf("rr_observable(%d, %d, %s, %s).\n", s.number, s.firstObservation+f-int(FirstObservation), s.present[f], s.absent[f])
		}
	}
	if count == 0 {
		e.text("rr_observable(_, _, _, _) :- fail.\n")
	}
}
