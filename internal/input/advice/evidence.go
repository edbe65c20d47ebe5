package advice

import (
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

// Evidence is what some inputs have shown, for checking the properties against it.
type Evidence struct {
	// Names and Fields have the first event names and field names that were met, sorted.
	Names, Fields []string
	// Unseen has the names and fields that the properties ask for but no record has had.
	Unseen map[string]bool
	// OnlyNames has the plain observations that can hold only as the name of an event. An event shows at most one.
	OnlyNames map[string]bool
	Variants  []Variant
}

// A Variant is a text that a field has had, in place of a literal that it has never had.
// The two differ in their letter case, or by a slip.
type Variant struct{ Field, Literal, Text string }

// Gather adds up the ledgers of inputs that were read with the same observations.
func Gather(ledgers []*Ledger) Evidence {
	if len(ledgers) == 0 {
		return Evidence{}
	}
	all := standings(ledgers...)
	known := newVocabulary(all, ledgers...)
	e := Evidence{
		Names: slices.Sorted(maps.Keys(known.events)), Fields: known.fields.sorted(),
		Unseen: map[string]bool{}, OnlyNames: map[string]bool{}, Variants: append(variants(inOtherCase, ledgers), variants(withSlip, ledgers)...),
	}
	// A cell of a trace lists any number of names.
	oneEach := !slices.ContainsFunc(ledgers, func(l *Ledger) bool { return len(l.events) == 0 || l.syntax.CellLines || l.syntax.CaseLines })
	for _, f := range all {
		if f.filters {
			continue
		}
		if !f.shown && !f.field {
			e.Unseen[f.name] = true
		}
		if f.plain && !f.field && oneEach && value.CleanString(f.name) == f.name {
			e.OnlyNames[f.name] = true
		}
	}
	return e
}
