package advice

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A likeness says how a value is like a literal.
type likeness uint8

const (
	unlike likeness = iota
	same
	inOtherCase
	withSlip
	likenesses
)

// liken says how a text is like a literal. It is called for every value until the literal is met,
// so it first rules most values out by their length and their first and last bytes.
func liken(literal, text []byte) likeness {
	short, long := literal, text
	if len(short) > len(long) {
		short, long = long, short
	}
	switch {
	case len(short) == 0 || len(long)-len(short) > 1:
		return unlike
	case bytes.Equal(text, literal):
		return same
	case len(short) == len(long) && bytes.EqualFold(text, literal):
		return inOtherCase
	}
	start, end := 0, 0
	for start < len(short) && short[start] == long[start] {
		start++
	}
	for start+end < len(short) && short[len(short)-1-end] == long[len(long)-1-end] {
		end++
	}
	if start+end >= len(long)-2 && nearest.IsSlip(bytes.Runes(literal), bytes.Runes(text)) {
		return withSlip
	}
	return unlike
}

// variants returns the literals that the inputs had only with some likeness. It relies on their plans having the same observations.
func variants(how likeness, ledgers []*Ledger) (found []Variant) {
	first := ledgers[0]
	for i, literal := range first.literals {
		var text, met string
		for _, l := range ledgers {
			text, met = max(text, l.met[i][how]), max(met, l.met[i][same])
		}
		variant := Variant{first.plan.Wanted[literal.field].Name, string(literal.text), text}
		// A formula that has both spellings tells them apart on purpose.
		if met == "" && text != "" && !first.hasLiteral(literal.field, []byte(text)) && !slices.Contains(found, variant) {
			found = append(found, variant)
		}
	}
	return found
}

// onlyVariants warns of each literal that the inputs had only in another letter case.
func onlyVariants(ledgers []*Ledger) (notices []warning.Notice) {
	for _, v := range variants(inOtherCase, ledgers) {
		notices = append(notices, warning.Spelling.Warnf("the field %q is never %s, but it is %s; texts compare in their letter case",
			v.Field, record.Quote(v.Literal), record.Quote(v.Text)))
	}
	return notices
}
