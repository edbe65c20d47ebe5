package export

import "github.com/rulerunner/rulerunner/grammar"

// Ground is the ground rules of a property. It is a copy of a translate.System,
// whose comment says how an engine runs them.
type Ground struct {
	Formula *grammar.Formula
	// Observations[i] is the fact FirstObservation+i.
	Observations []grammar.Observation
	// FactNames has every fact in the paper's notation. Two names may coincide.
	FactNames []string
	// Evaluation rules have one head each, and close in one pass.
	Evaluation   []Rule
	Reactivation []Rule
	// Initial is the state before the first cell.
	Initial []Fact
	// Owings say what a state still asks of the cells to come. Part 0 is the whole, of which all is owed.
	Owings []Owing
	// Breaches say what fails in a cell, by the facts of its run without END. They have no Part.
	Breaches []Owing
}

// An Owing makes a Debt a member of a part, in a state that has all of When and none of Unless.
type Owing struct {
	Part         int
	When, Unless []Fact
	Debt
}

// A Debt is all of some things, or any of them. They are the Formulas, or else the members of the part Inner.
type Debt struct {
	Any      bool
	Formulas []*grammar.Formula
	Inner    int
}

// A Fact indexes the FactNames of its rules.
type Fact int32

// The facts that all ground rules have, with the numbers that translate gives them.
const (
	End Fact = iota
	Success
	Failure
	FirstObservation
)

// A Rule derives each fact of Head from the facts of Body, unless a fact of Unobserved holds.
type Rule struct {
	Body, Unobserved, Head []Fact
	// Subformula is set only on the first rule of each subformula.
	Subformula string
	// Notation returns the rule in the paper's notation. That is slow, and not
	// every target shows it.
	Notation func() string
}

// IsObservation reports whether a fact stands for an observation.
func (g *Ground) IsObservation(f Fact) bool {
	return f >= FirstObservation && int(f-FirstObservation) < len(g.Observations)
}

// Spell returns the text that spelling gives each fact.
func Spell(facts []Fact, spelling func(Fact) string) []string {
	texts := make([]string, len(facts))
	for i, f := range facts {
		texts[i] = spelling(f)
	}
	return texts
}
