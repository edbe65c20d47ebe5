package observe

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A FieldID is the place of a field in Plan.Wanted. 0 is no field.
type FieldID int

// A Field is a name that the plan looks for.
type Field struct {
	Name string
	// Flags has the bits of the plain observations that hold if the field is true.
	Flags []int
	// Tests is nil if the field is not compared with a constant.
	Tests *expr.Set
	// Filters says that the field serves one observation of Where, and nothing else.
	Filters bool
	// InCase says that the field is a part of a case id.
	InCase bool
	// Activity says that a Declare model names it, and OnlyActivity that no formula does.
	Activity, OnlyActivity bool

	// InTerm says that a term takes the field as an operand. asNumber says that a term reads
	// the field as a number, and asTime that a term reads it as a time or a duration.
	InTerm, asNumber, asTime bool

	// kept says that events keep its value, and keptAsNumber that they keep it as a number.
	kept, keptAsNumber bool
	// named says that an option names it, and usual that it is a candidate for a role.
	named, usual bool
	// wantsOne says that the field is tested for equality with a single value, so a list in it earns a warning.
	wantsOne bool
}

// Asked reports whether the user has written the name.
func (f *Field) Asked() bool { return f.IsUsedAsField() || len(f.Flags) > 0 }

// IsUsedAsField reports whether the user has written the name where an event name could not stand.
func (f *Field) IsUsedAsField() bool { return f.named || f.kept || f.InTerm || f.Tests != nil }

// A Watch is an observation, of the schema or of Where, with its place in the plan.
type Watch struct {
	grammar.Observation
	Field FieldID
	Bit   int
}

// A joinedField is what an option such as Date+Time names. A field with that whole name
// is preferred to the parts.
type joinedField struct {
	whole FieldID
	parts []FieldID
}

// needed returns the fields that must be there, given which fields the input has.
func (j joinedField) needed(had func(FieldID) bool) []FieldID {
	if len(j.parts) > 0 && !had(j.whole) {
		return j.parts
	}
	return []FieldID{j.whole}
}
