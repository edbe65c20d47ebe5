package prolog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// exampleTrace returns a trace for the header: a cell for each of the first property's first
// observations, with its fields, and with a time if any property needs one. It leaves out a name
// that not every Prolog could read.
func (p *program) exampleTrace() string {
	const mostCells = 3
	first := p.Properties[0]
	var cells [][]string
	for _, o := range first.Observations() {
		if len(cells) < mostCells && !(skills{}).Compares(o) && isPlain(o.Label()) {
			cells = append(cells, []string{callerAtom(o.Label())})
		}
	}
	if len(cells) == 0 {
		cells = [][]string{nil}
	}
	fields := p.exampleFields(first)
	terms := make([]string, len(cells))
	for i, items := range cells {
		if p.features["timed"] {
			items = append(items, "at("+strconv.Itoa(i)+")")
		}
		terms[i] = "[" + strings.Join(append(items, fields...), ", ") + "]"
	}
	return "[" + strings.Join(terms, ", ") + "]"
}

// exampleFields gives the first fields of a property the value 0, which is a text, a number and a duration.
func (p *program) exampleFields(property *export.Numbered) (items []string) {
	const mostFields = 4
	var names []string
	for i := 0; property.Linear != nil && i < len(property.Linear.Fields); i++ {
		if f := property.ComputedAs(property.Linear.Fields[i]); (skills{}).Computes(f) {
			names = append(names, f.Inputs...)
		} else {
			names = append(names, f.Name)
		}
	}
	for _, o := range property.Observations() {
		if (skills{}).Compares(o) {
			names = append(names, o.Fields()...)
		}
	}
	for _, name := range names {
		// An input would need all the computed fields that have it.
		isInput := slices.ContainsFunc(p.fields.demands, func(c export.Computed) bool { return slices.Contains(c.Inputs, name) })
		item := callerAtom(name) + " = 0"
		if len(items) < mostFields && isPlain(name) && !isInput && !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}

func isPlain(name string) bool {
	return len(name) < export.LineWidth && !strings.ContainsFunc(name, needsSpelling)
}

var (
	bareAtom = lazy.Regexp(`^[a-z]\w*$`)
	// prefixOperator matches the words that SWI-Prolog would take for an operator before a sign.
	prefixOperator = lazy.Regexp(`^(chr_\w+|constraints|discontiguous|dynamic|handler|initialization|meta_predicate|module_transparent|multifile|public|rules|table|thread_\w+|volatile)$`)
)

// callerAtom returns a name as a caller would type it.
func callerAtom(name string) string {
	switch {
	case prefixOperator().MatchString(name):
		return "(" + name + ")"
	case bareAtom().MatchString(name):
		return name
	}
	return atom(name)
}
