package prolog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// A test says how the file compares a field with constants.
type test struct {
	// relation is the comparator of rr_allows/2, and search the predicate that looks into a text.
	relation, search string
	// isNegative says that the field must have a value, and that no constant may fit it.
	isNegative bool
}

var tests = map[grammar.Comparator]test{
	grammar.Equal:          {relation: "eq"},
	grammar.NotEqual:       {relation: "eq", isNegative: true},
	grammar.Less:           {relation: "lt"},
	grammar.LessOrEqual:    {relation: "le"},
	grammar.Greater:        {relation: "gt"},
	grammar.GreaterOrEqual: {relation: "ge"},
	grammar.In:             {relation: "eq"},
	grammar.NotIn:          {relation: "eq", isNegative: true},
	grammar.Has:            {relation: "eq"},
	grammar.Exists:         {},
	grammar.Contains:       {search: "rr_contains"},
	grammar.NotContains:    {search: "rr_contains", isNegative: true},
	grammar.StartsWith:     {search: "rr_starts_with"},
	grammar.NotStartsWith:  {search: "rr_starts_with", isNegative: true},
	grammar.EndsWith:       {search: "rr_ends_with"},
	grammar.NotEndsWith:    {search: "rr_ends_with", isNegative: true},
}

// offerComparisons offers the clauses that make observations of a cell's fields.
func (p *program) offerComparisons() {
	var passes, fits []string
	for _, property := range p.Properties {
		for i, name := range observationTerms(property) {
			o := property.Observations()[i]
			if !(skills{}).Compares(o) {
				continue
			}
			// A cell that gives a field for its frozen value may make the comparisons itself, so
			// that field may have any text.
			c := comparison{o, "(" + strconv.Itoa(property.Number) + ", Cell, " + name + ")", p.fields.kept}
			own, helpers := c.clauses()
			own[0] = commentLine(export.Heading(o.Label())) + own[0]
			passes, fits = append(passes, own...), append(fits, helpers...)
		}
	}
	p.offerTable("rr_passes(Property, Cell, Observation)", "the fields of the cell make that comparison true.", passes)
	p.offerTable("rr_fits(Property, Cell, Observation)", "the field fits a constant that the comparison rules out.", fits)
}

// A comparison is an observation that the file makes.
type comparison struct {
	grammar.Observation
	// arguments are those of its clauses, in brackets.
	arguments string
	mayBeText map[string]bool
}

// clauses returns the comparison's clauses of rr_passes/3 and of rr_fits/3. Each constant has a
// clause of its own, as GNU Prolog cannot compile a long list.
func (c comparison) clauses() (passes, fits []string) {
	head, r := "rr_passes"+c.arguments, fieldReader{mayBeText: c.mayBeText}
	switch {
	case c.Left != nil:
		return []string{c.termClause(head)}, nil
	case c.Comparator == grammar.Exists:
		exists := compound("rr_exists", "Cell", r.term(c.Name))
		return []string{r.clause(head, exists)}, nil
	case !tests[c.Comparator].isNegative:
		return c.constantClauses(head), nil
	}
	reader := "rr_text"
	if c.needsNumber() {
		reader = r.numberReader(c.Name)
	}
	hasValue := compound(reader, "Cell", r.term(c.Name), "_")
	return []string{r.clause(head, hasValue, `\+ rr_fits`+c.arguments)}, c.constantClauses("rr_fits" + c.arguments)
}

func (c comparison) termClause(head string) string {
	calc := cellCalculation{fieldReader: fieldReader{mayBeText: c.mayBeText}}
	left := calc.fraction(c.Left)
	calc.compare(left, c.Comparator, calc.fraction(c.Right))
	return calc.clause(head, calc.calls...)
}

// needsNumber reports whether all constants are numbers, so that a text is a mistake.
func (c comparison) needsNumber() bool {
	return !slices.ContainsFunc(c.Values, func(v grammar.Value) bool { return v.Kind != grammar.Number })
}

func (c comparison) constantClauses(head string) (clauses []string) {
	needsNumber := c.needsNumber()
	for _, constant := range c.Values {
		r := fieldReader{mayBeText: c.mayBeText}
		body := c.fitCalls(&r, constant, needsNumber)
		clauses = append(clauses, r.clause(head, body...))
	}
	return clauses
}

// fitCalls returns the calls that succeed if the field fits one constant.
func (c comparison) fitCalls(r *fieldReader, constant grammar.Value, needsNumber bool) []string {
	t, field := tests[c.Comparator], r.term(c.Name)
	readText := compound("rr_text", "Cell", field, "Text")
	if c.Comparator == grammar.Has {
		readText = compound("rr_item_in", "Cell", field, "Text")
	}
	switch {
	case t.search != "":
		return []string{readText, compound(t.search, "Text", r.composed(constant.Text))}
	case constant.Kind == grammar.Boolean:
		return []string{readText, compound("rr_boolean_is", "Text", strings.ToLower(constant.Text))}
	case constant.Kind == grammar.Text:
		return []string{readText, compound("rr_text_is", "Text", t.relation, r.composed(constant.Text))}
	}
	fits := compound("rr_number_is", "Number", t.relation, atom(constant.Text))
	switch {
	case c.Comparator == grammar.Has:
		return []string{readText, "rr_number(Text, Number)", fits}
	case needsNumber:
		return []string{compound(r.numberReader(c.Name), "Cell", field, "Number"), fits}
	}
	return []string{compound("rr_any_number_in", "Cell", field, "Number"), fits}
}

// composed returns a constant in the form of Unicode that check compares.
func (r *fieldReader) composed(constant string) string {
	return r.term(string(value.Compose([]byte(constant))))
}
