package export

import (
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// An Event is an entry of the log that follows the rules in an exported file.
type Event struct {
	Case string
	// Observed has the label of each observation that holds.
	Observed []string
	// Time is in nanoseconds since 1970. It is written only if Timed is set.
	Timed bool
	Time  int64
	// Values has a value for each of Fields. The value of a missing field is empty.
	Fields []linear.Field
	Values []string
}

// Text returns the value of the named field, if the rules read that field as text.
// They may read the same field as a number too.
func (e *Event) Text(field string) (value string, isRead bool) {
	i := slices.Index(e.Fields, linear.Field{Name: field})
	if i < 0 {
		return "", false
	}
	return e.Values[i], true
}
