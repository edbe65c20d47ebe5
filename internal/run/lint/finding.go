// Package lint finds properties that are probably not the rule that was meant.
//
// Each kind of finding is a row of [rules], and looks at one property. What is wrong between
// properties is in together.go. A [Survey] of a log gives the rules more to go by.
package lint

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// A Kind names a kind of finding. Specs accept findings by it, so it must not change.
type Kind string

// A rule finds one kind of finding.
type rule struct {
	kind Kind
	// find returns nil if the property has no such finding.
	find func(*subject) *Finding
	// thorough rules take too long for check, or tell what check has other warnings for.
	thorough bool
	// follows says that the finding could be a mere consequence of an earlier warning, which then hides it.
	follows bool
}

// rules has the causes before what may follow from them. docs/lint.md has an example of each.
var rules = []rule{
	{kind: "escape", find: findEscape},
	{kind: "empty-text", find: findEmptyText},
	{kind: "capitals", find: findCapitals},
	{kind: "wildcard", find: findWildcard},
	{kind: "quoted-list", find: findQuotedList},
	{kind: "compares-text", find: findComparedAsText},
	{kind: "misspelt", find: findMisspeltValue},
	{kind: "misspelt", find: findMisspeltInOtherWays, thorough: true},
	{kind: "empty-field", find: findEmptyField},
	{kind: "other-events", find: findFieldOfOtherEvents},
	{kind: "lookalike", find: findLookalikes},
	{kind: "list", find: findJoinedList},
	{kind: "first-event", find: findFirstEventOnly, follows: true},
	{kind: "first-event", find: findSettledAtOnce, follows: true},
	{kind: "cannot-hold", find: logically(cannotHold), follows: true},
	{kind: "cannot-trigger", find: logically(cannotTrigger), follows: true},
	{kind: CannotFail, find: logically(cannotFail), follows: true},
	{kind: "always-fails", find: logically(failsIfTriggered), follows: true},
	{kind: "out-of-range", find: findSettledTest, follows: true},
	{kind: "unused-part", find: findUnusedPart, follows: true, thorough: true},
	{kind: "counts-events", find: findBoundInEvents},
	{kind: "missing-field", find: findFailsOnlyIfMissing, follows: true},
	{kind: "never-triggered", find: findNeverTriggered, follows: true},
	{kind: "slow", find: findCliff, follows: true, thorough: true},
}

// CannotFail is the kind of a property that no trace violates.
const CannotFail Kind = "cannot-fail"

// The kinds that are about several properties.
const (
	conflict  Kind = "conflict"
	redundant Kind = "redundant"
	undecided Kind = "undecided"
)

// Kinds lists all kinds.
func Kinds() (kinds []Kind) {
	for _, r := range rules {
		kinds = append(kinds, r.kind)
	}
	return append(slices.Compact(kinds), conflict, redundant, undecided)
}

// A Finding is something that may be wrong with a property.
type Finding struct {
	Kind Kind
	// Note says that it may well be meant.
	Note bool
	// Property indexes those of the spec. Others has the rest of a conflict, or what the property follows from.
	Property int
	Others   []int
	// Text goes on from the property's name.
	Text message.Text
	// Likely is the rule that was probably meant, or empty.
	Likely string
}

func warnf(format string, args ...any) *Finding {
	return &Finding{Text: message.Textf(format, args...)}
}

func notef(format string, args ...any) *Finding {
	return &Finding{Note: true, Text: message.Textf(format, args...)}
}

// offering gives a finding its likely rule, unless that is too long to read or no formula.
func (f *Finding) offering(likely *grammar.Formula) *Finding {
	if likely == nil {
		return f
	}
	spell := likely.Wording
	if hasWords(likely) {
		spell = likely.InWords
	}
	if text, whole := spell(longestFormula); whole && isRunnable(likely) {
		f.Likely = text
	}
	return f
}

const longestFormula = 600

// hasWords reports whether f was written with a word such as always, whose writer may not know the letters.
func hasWords(f *grammar.Formula) bool {
	return slices.ContainsFunc(partsOf(f), func(part *grammar.Formula) bool {
		// Without its operands, only the operator can be spelled in another way.
		bare := part.WithArgs(slices.Repeat([]*grammar.Formula{not(grammar.New(grammar.True))}, len(part.Args))...)
		spelled, _ := bare.Spelled(longestFormula)
		return len(part.Args) > 0 && part.Op != grammar.Compare && spelled != bare.String()
	})
}

// Notice returns the finding as check tells it.
func (f *Finding) Notice(s *spec.Spec) warning.Notice {
	place := s.Places[f.Property]
	n := warning.Notef("%s %s", nameOf(s, f.Property), f.Text).About(place.File).At(int64(place.Line))
	if f.Likely != "" {
		n.Text = message.Textf("%s; try %s", n.Text, f.Likely)
	}
	if !f.Note {
		n.Kind = warning.Lint
	}
	return n
}

func nameOf(s *spec.Spec, property int) string {
	return fmt.Sprintf("'%s'", printable.Excerpt(s.Properties[property].Name, 100))
}

// words returns a part of a formula as its author would know it.
func words(f *grammar.Formula) string {
	text, whole := f.Wording(200)
	if !whole {
		text += "…"
	}
	return text
}
