package prolog

import (
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// skills is what a file works out from the fields of a cell.
type skills struct{}

// Compares reports whether a file can tell from a cell's fields that an observation holds.
func (skills) Compares(o grammar.Observation) bool {
	if o.Left != nil {
		return o.Right != nil && isArithmetic(o.Left) && isArithmetic(o.Right)
	}
	_, isKnown := tests[o.Comparator]
	return isKnown && !slices.ContainsFunc(o.Values, func(v grammar.Value) bool { return v.Kind == grammar.Time })
}

// Computes reports whether the field is a computed one that a file works out.
func (skills) Computes(f linear.Field) bool {
	if f.Computed != linear.ComputedNumber {
		return false
	}
	t, err := f.Term()
	return err == nil && isArithmetic(t)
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
			f := p.Linear.Fields[i]
			uses.kept[f.Name] = true
			if (skills{}).Computes(f) {
				for _, input := range p.InputsOf(f) {
					inputs[input] = true
				}
			} else if f.Computed != 0 {
				uses.demands = append(uses.demands, export.Computed{Name: f.Name, Inputs: p.InputsOf(f)})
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

// A fieldReader writes the calls of one clause that read fields from Cell.
type fieldReader struct {
	speller
	// mayBeText has the fields for which a value that is no number is no error.
	mayBeText map[string]bool
}

// numberReader returns the predicate that reads a field as a number.
func (r *fieldReader) numberReader(field string) string {
	if r.mayBeText[field] {
		return "rr_any_number_in"
	}
	return "rr_number_in"
}

// sourceClauses find the text of each field of linear rules.
func (p *program) sourceClauses() (clauses []string) {
	for _, s := range p.systems {
		for i, f := range s.Fields {
			head := compound("rr_source", strconv.Itoa(s.property.Number), s.fields[i], "Cell", "Codes")
			clauses = append(clauses, givenClause(head, f, s.property.InputsOf(f)))
			if (skills{}).Computes(f) {
				clauses = append(clauses, computedClause(head, f))
			}
		}
	}
	return clauses
}

// givenClause reads a field as the cell gives it. A cell may give a computed field that the file could work out.
func givenClause(head string, f linear.Field, inputs []string) string {
	var names speller
	var body []string
	name := names.term(f.Name)
	if (skills{}).Computes(f) {
		body = []string{compound("rr_member", name+" = _", "Cell"), "!"}
	} else {
		for _, input := range inputs {
			body = append(body, compound("rr_demand", "Cell", names.term(input), name))
		}
	}
	reader := "rr_text"
	if f.Number {
		reader = "rr_numeral"
	}
	return names.clause(head, append(body, compound(reader, "Cell", name, "Codes"))...)
}

func computedClause(head string, f linear.Field) string {
	term, _ := f.Term() // Computes has parsed it
	var c cellCalculation
	value := c.fraction(term)
	return c.clause(head, append(c.calls, compound("rr_as_decimal", value, "Codes"))...)
}
