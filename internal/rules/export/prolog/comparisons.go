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
			c := newComparison(o, strconv.Itoa(property.Number), name, p.fields.kept)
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
	// subject is what it compares with constants, and field is the field in that.
	subject *grammar.Term
	field   string
	// needsNumber says that all constants are numbers. numberReader is the predicate that reads the field as one.
	needsNumber  bool
	numberReader string
}

// newComparison takes the fields that linear rules keep. A cell may give such a field just for
// its frozen value, and make the comparison itself. So that field may have any text.
func newComparison(o grammar.Observation, property, name string, kept map[string]bool) comparison {
	c := comparison{
		Observation: o, arguments: compound("", property, "Cell", name), numberReader: "rr_any_number_in",
		subject: &grammar.Term{Op: grammar.FieldTerm, Text: o.Name}, field: o.Name,
		needsNumber: !slices.ContainsFunc(o.Values, func(v grammar.Value) bool { return v.Kind != grammar.Number }),
	}
	if o.Left != nil && o.Right == nil {
		c.subject, c.field = o.Left, o.Left.Args[0].Text
	}
	if c.needsNumber && !kept[c.field] {
		c.numberReader = "rr_number_in"
	}
	return c
}

// clauses returns the comparison's clauses of rr_passes/3 and of rr_fits/3. Each constant has a
// clause of its own, as GNU Prolog cannot compile a long list.
func (c comparison) clauses() (passes, fits []string) {
	var calc cellCalculation
	head := "rr_passes" + c.arguments
	var body []string
	switch {
	case c.Right != nil && c.Reading() == grammar.AsText:
		body = []string{calc.textCall(c.Left, "A"), calc.textCall(c.Right, "B"), compound("rr_related", "A", comparatorAtoms[c.Comparator], "B")}
	case c.Right != nil:
		left := calc.fraction(c.Left, c.Reading())
		calc.compare(left, c.Comparator, calc.fraction(c.Right, c.Reading()))
		body = calc.calls
	case c.Comparator == grammar.Exists:
		body = []string{compound("rr_exists", "Cell", calc.term(c.field))}
	case !tests[c.Comparator].isNegative:
		return c.constantClauses(head), nil
	case c.needsNumber:
		body = []string{compound(c.numberReader, "Cell", calc.term(c.field), "_"), `\+ rr_fits` + c.arguments}
		fits = c.constantClauses("rr_fits" + c.arguments)
	default:
		body = []string{calc.textCall(c.subject, "_"), `\+ rr_fits` + c.arguments}
		fits = c.constantClauses("rr_fits" + c.arguments)
	}
	return []string{calc.clause(head, body...)}, fits
}

func (c comparison) constantClauses(head string) (clauses []string) {
	for _, constant := range c.Values {
		var calc cellCalculation
		body := c.fitCalls(&calc, constant)
		clauses = append(clauses, calc.clause(head, body...))
	}
	return clauses
}

// fitCalls returns the calls that succeed if the subject fits one constant.
func (c comparison) fitCalls(calc *cellCalculation, constant grammar.Value) []string {
	t := tests[c.Comparator]
	isNumber := constant.Kind == grammar.Number && t.search == ""
	var calls []string
	switch {
	case c.Comparator == grammar.Has && isNumber:
		calls = []string{compound("rr_item_in", "Cell", calc.term(c.field), "Text"), "rr_number(Text, Number)"}
	case c.Comparator == grammar.Has:
		calls = []string{compound("rr_item_in", "Cell", calc.term(c.field), "Text")}
	case isNumber:
		calls = []string{compound(c.numberReader, "Cell", calc.term(c.field), "Number")}
	default:
		calls = []string{calc.textCall(c.subject, "Text")}
	}
	// This is the form of Unicode that check compares.
	text := string(value.Compose([]byte(constant.Text)))
	switch {
	case isNumber:
		return append(calls, compound("rr_number_is", "Number", t.relation, atom(text)))
	case t.search != "":
		return append(calls, compound(t.search, "Text", calc.term(text)))
	case constant.Kind == grammar.Boolean:
		return append(calls, compound("rr_boolean_is", "Text", strings.ToLower(text)))
	}
	return append(calls, compound("rr_text_is", "Text", t.relation, calc.term(text)))
}
