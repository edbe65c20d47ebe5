package datalog

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// writeSpellings lets a log space a comparison in each way that a formula may. The
// ways are listed, as the rules cannot take a string apart.
func writeSpellings(out *export.Writer, names namespace, file *export.File) {
	var comparisons []grammar.Observation
	taken := map[string]bool{}
	for _, p := range file.Properties {
		for _, o := range p.Observations() {
			taken[o.Label()] = true
			if o.Comparator != "" {
				comparisons = append(comparisons, o)
			}
		}
	}
	for _, o := range comparisons {
		blankLine := "\n"
		for _, spelling := range spellings(o) {
			if taken[spelling] {
				continue
			}
			taken[spelling] = true
			out.Printf("%s%s(%s,%s).\n", blankLine, names.predicate("rr_spelling"), nameTerm(spelling), nameTerm(o.Label()))
			blankLine = ""
		}
	}
}

// respelled has the comparators of the comparisons that may be spaced in other ways. Any other
// comparison, and any with terms, has to be spelled as the header has it.
var respelled = []grammar.Comparator{
	grammar.Equal, grammar.NotEqual, grammar.Less, grammar.LessOrEqual, grammar.Greater, grammar.GreaterOrEqual,
	grammar.Matches, grammar.NotMatches, grammar.In, grammar.NotIn, grammar.Has, grammar.Exists,
}

// spellings returns a comparison with and without each space that it does not need.
func spellings(o grammar.Observation) (all []string) {
	if o.Left != nil || !slices.Contains(respelled, o.Comparator) {
		return nil
	}
	name := grammar.Observation{Name: o.Name}.String()
	values := make([]string, len(o.Values))
	for i := range values {
		alone := grammar.Observation{Name: o.Name, Comparator: grammar.Equal, Values: o.Values[i : i+1]}
		values[i] = strings.TrimPrefix(alone.String(), name+" == ")
	}
	lefts := []string{name + " ", name}
	rights := values
	if o.Comparator == grammar.In || o.Comparator == grammar.NotIn {
		lefts = []string{name + " "}
		rights = []string{"(" + strings.Join(values, ", ") + ")", "(" + strings.Join(values, ",") + ")"}
	}
	operator := string(o.Comparator)
	for _, left := range lefts {
		for _, right := range rights {
			all = append(all, left+operator+" "+right, left+operator+right)
		}
	}
	return all
}
