package prolog

import (
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// skills is what a file works out from the fields of a cell.
type skills struct{}

// Compares reports whether a file can tell from a cell's fields that an observation holds.
func (skills) Compares(o grammar.Observation) bool {
	if o.Right != nil {
		return isComputable(o.Left) && isComputable(o.Right)
	}
	_, isKnown := tests[o.Comparator]
	hasTime := slices.ContainsFunc(o.Values, func(v grammar.Value) bool { return v.Kind == grammar.Time })
	return isKnown && !hasTime && (o.Left == nil || o.Left.Op == grammar.Lower)
}

// Computes reports whether the field is a computed one that a file works out.
func (skills) Computes(c export.Computed) bool {
	return c.Term != nil && c.Reading() != grammar.AsTimeOfDay && isComputable(c.Term)
}

// fieldUses sorts the fields of a file by who reads them.
type fieldUses struct {
	// kept has the fields whose values linear rules get, and compared the fields of the file's own comparisons.
	kept, compared map[string]bool
	// demands lists the computed fields that the caller supplies.
	demands []export.Computed
	// leftToCaller lists the fields that observations test and the file never reads.
	leftToCaller []string
}

func fieldUsesOf(file *export.File) fieldUses {
	uses := fieldUses{kept: map[string]bool{}}
	var observations []grammar.Observation
	inputs := map[string]bool{}
	for _, p := range file.Properties {
		observations = append(observations, p.Observations()...)
		for i := 0; p.Linear != nil && i < len(p.Linear.Fields); i++ {
			uses.kept[p.Linear.Fields[i].Name] = true
		}
		for _, c := range p.Computed {
			if !(skills{}).Computes(c) {
				uses.demands = append(uses.demands, c)
				continue
			}
			for _, input := range c.Inputs {
				inputs[input] = true
			}
		}
	}
	uses.compared = comparedFields(observations)
	for _, o := range observations {
		tested := o.Fields()
		if o.Comparator == "" {
			tested = []string{o.Name}
		}
		for _, name := range tested {
			if !uses.kept[name] && !uses.compared[name] && !inputs[name] {
				uses.leftToCaller = append(uses.leftToCaller, name)
			}
		}
	}
	return uses
}

// comparedFields returns the fields of the comparisons that a file makes.
func comparedFields(observations []grammar.Observation) map[string]bool {
	fields := map[string]bool{}
	for _, o := range observations {
		if (skills{}).Compares(o) {
			for _, name := range o.Fields() {
				fields[name] = true
			}
		}
	}
	return fields
}

// sourceClauses find the text of each field of linear rules.
func (p *program) sourceClauses() (clauses []string) {
	for _, s := range p.systems {
		for i, f := range s.Fields {
			head := compound("rr_source", strconv.Itoa(s.property.Number), s.fields[i], "Cell", "Codes")
			c := s.property.ComputedAs(f)
			clauses = append(clauses, givenClause(head, c))
			if (skills{}).Computes(c) {
				clauses = append(clauses, computedClause(head, c))
			}
		}
	}
	return clauses
}

// givenClause reads a field as the cell gives it. A cell may give a computed field that the file could work out.
func givenClause(head string, f export.Computed) string {
	var names speller
	var body []string
	name := names.term(f.Name)
	if (skills{}).Computes(f) {
		body = []string{compound("rr_member", name+" = _", "Cell"), "!"}
	} else {
		for _, input := range f.Inputs {
			body = append(body, compound("rr_demand", "Cell", names.term(input), name))
		}
	}
	reader := "rr_text"
	if f.Number {
		reader = "rr_numeral"
	}
	return names.clause(head, append(body, compound(reader, "Cell", name, "Codes"))...)
}

func computedClause(head string, f export.Computed) string {
	var c cellCalculation
	if !f.Number {
		read := c.textCall(f.Term, "Codes")
		return c.clause(head, read)
	}
	value := c.fraction(f.Term, f.Reading())
	return c.clause(head, append(c.calls, compound("rr_as_decimal", value, "Codes"))...)
}
