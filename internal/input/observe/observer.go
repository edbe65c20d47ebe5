package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// An Observer is shown what a Maker meets, so that it can give advice. It changes no event.
// The texts that it is shown last only for the call.
type Observer interface {
	// Field is told of the name of a field, and of the wanted fields that the name stands for.
	// It hears of each name at least once.
	Field(name string, standsFor []FieldID)
	// Header is told that all records have the same fields.
	Header()
	// Name is told of each event name at least once. It returns the cause to count for each
	// event with that name, or nil.
	Name(name []byte) *warning.Cause
	// OddFlag is told of a value that should have been true or false.
	OddFlag(at FieldID, text []byte)
	// Value is told of a value that is tested, or of an item of it. It returns the cause to count, or nil.
	Value(at FieldID, v *expr.Value, isItem bool) *warning.Cause
	// Heeds reports whether Value would take note of a value. If not, Value need not be
	// told of that text, now or later.
	Heeds(at FieldID, v *expr.Value) bool
}
