package advice

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file has the errors about what an input lacks, and their hints.

// AddHint gives an [observe.LackError] a hint, from what the ledger has seen. It leaves any other error alone.
func AddHint(l *Ledger, err error) {
	lack, ok := errors.AsType[*observe.LackError](err)
	switch {
	case !ok:
	case lack.Field == 0:
		lack.Hint = message.Textf("; %s", howToGiveTime(l))
	case !l.had[lack.Field]:
		missing := lack.Field
		if missing == l.plan.Given(record.CaseRole) {
			missing = l.plan.MissingCase(l.hasHad)
		}
		lack.Hint = message.Plain(suggest(l.plan.Wanted[missing].Name, l.fields.sorted()))
	}
}

// CheckNamed fails if an option names a field that no record has had.
func CheckNamed(l *Ledger) error {
	lack := l.plan.CheckNamed(func(at observe.FieldID) bool {
		for role, supplied := range l.supplied {
			if supplied && l.plan.Given(record.Role(role)) == at {
				return true
			}
		}
		return l.had[at]
	})
	if lack == nil {
		return nil
	}
	AddHint(l, lack)
	return lack
}

// CheckTimeField fails if records were skipped, and a time field never came.
func CheckTimeField(l *Ledger) error {
	if !l.plan.MustHaveTime() || l.state.Field(record.TimeRole) != 0 || l.Events > 0 || l.Causes() == 0 {
		return nil
	}
	lack := observe.NoTimeField()
	AddHint(l, lack)
	return lack
}

// CheckKept fails if Where has left out every record.
func CheckKept(l *Ledger) error {
	if l.Events > 0 || l.LeftOut == 0 {
		return nil
	}
	var why message.Text
	filtering := slices.DeleteFunc(standings(l), func(f standing) bool { return f.settled() || !f.filters })
	if notices := append(newVocabulary(nil, l).describe(filtering), missedTexts(l)...); len(notices) > 0 {
		why = message.Textf("; %s", notices[0].Text)
	}
	return message.Errorf("%s keeps none of the records (%d), and a trace needs at least one%s", option.Where, l.LeftOut, why)
}

// CheckFields fails if fields are compared, and the inputs have had only lines of plain text.
func CheckFields(ledgers []*Ledger) error {
	var missing string
	for _, f := range standings(ledgers...) {
		if f.settled() {
			return nil
		}
		if !f.plain && missing == "" {
			missing = f.name
		}
	}
	if missing == "" || slices.ContainsFunc(ledgers, (*Ledger).hasFields) {
		return nil
	}
	return message.Errorf(`no line has any field, so %q cannot be tested: the lines are neither JSON, logfmt nor in a known layout; `+
		`give %s a group such as (?P<name>\w+) for each field, or test the whole line with line =~ "TEXT"`, missing, option.Pattern)
}

// hasFields reports whether some record has been more than a line of plain text.
func (l *Ledger) hasFields() bool {
	plain := slices.IndexFunc(l.tally.Counts, func(c warning.Count) bool { return c.Cause == format.PlainLine })
	return plain < 0 || l.tally.Counts[plain].N < l.Events+l.LeftOut || len(l.plan.Pattern) > 0
}

// suggest returns words in brackets for the end of a sentence, which give the candidate that is
// nearest to a name. It returns "" if no candidate is near.
func suggest(name string, candidates []string) string {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c string) bool { return c == "" || c == name })
	near := nearest.Name(name, candidates)
	// The same name within an object, such as user.id for id, is likelier to be meant than a similar name.
	if i := slices.IndexFunc(candidates, func(c string) bool { return strings.HasSuffix(value.Fold(c), "."+value.Fold(name)) }); i >= 0 {
		near = candidates[i]
	}
	if near != "" {
		return fmt.Sprintf(" (the nearest name is %s)", record.Quote(near))
	}
	return ""
}
