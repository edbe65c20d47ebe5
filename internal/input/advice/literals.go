package advice

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// onlyVariants warns of each literal that the inputs had only in another letter case.
func onlyVariants(ledgers ...*Ledger) (notices []warning.Notice) {
	for i := 0; len(ledgers) > 0 && i < len(ledgers[0].literals); i++ {
		notice, found := onlyVariant(i, ledgers)
		if found && !slices.ContainsFunc(notices, func(told warning.Notice) bool { return told.String() == notice.String() }) {
			notices = append(notices, notice)
		}
	}
	return notices
}

// onlyVariant relies on the ledgers' plans having the same observations.
func onlyVariant(i int, ledgers []*Ledger) (_ warning.Notice, found bool) {
	first, variant := ledgers[0], ""
	for _, l := range ledgers {
		text, met := l.met[i]
		if met && text == "" {
			return warning.Notice{}, false
		}
		variant = max(variant, text)
	}
	literal := first.literals[i]
	// A formula that has both spellings tells them apart on purpose.
	if variant == "" || first.hasLiteral(literal.field, []byte(variant)) {
		return warning.Notice{}, false
	}
	return warning.Spelling.Warnf("the field %q is never %s, but it is %s; texts compare in their letter case",
		first.plan.Wanted[literal.field].Name, record.Quote(literal.text), record.Quote(variant)), true
}
