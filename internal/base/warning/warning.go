// Package warning has the notes and warnings that users are shown. Each warning has a
// kind, by which a user can accept it.
package warning

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
)

// A Kind is the name of a kind of warning. Scripts pass it to --accept, so it must not change.
type Kind string

// The kinds. docs/events.md says what each is about.
const (
	Activity  Kind = "activity"
	Address   Kind = "address"
	Backwards Kind = "backwards"
	Boolean   Kind = "boolean"
	Changed   Kind = "changed"
	Encoding  Kind = "encoding"
	Late      Kind = "late"
	Lint      Kind = "lint"
	List      Kind = "list"
	Lost      Kind = "lost"
	Malformed Kind = "malformed"
	Number    Kind = "number"
	Outage    Kind = "outage"
	Recurring Kind = "recurring"
	Row       Kind = "row"
	Skipped   Kind = "skipped"
	Spelling  Kind = "spelling"
	TextOrder Kind = "text-order"
	Time      Kind = "time"
	Unmatched Kind = "unmatched"
	Unnamed   Kind = "unnamed"
	Unseen    Kind = "unseen"
	Wrapped   Kind = "wrapped"
)

// Kinds lists every kind.
var Kinds = []Kind{
	Activity, Address, Backwards, Boolean, Changed, Encoding, Late, Lint, List, Lost, Malformed, Number, Outage,
	Recurring, Row, Skipped, Spelling, TextOrder, Time, Unmatched, Unnamed, Unseen, Wrapped,
}

// Parse reads the names that were given to --accept.
func Parse(names []string) ([]Kind, error) {
	var kinds []Kind
	for _, name := range names {
		kind := Kind(strings.TrimSpace(name))
		if !slices.Contains(Kinds, kind) {
			return nil, message.Errorf("%s takes the name in brackets at the end of a warning, not %q; the names are %s", option.Accept, name, Join(Kinds, ", "))
		}
		kinds = append(kinds, kind)
	}
	return kinds, nil
}

// Join is strings.Join for kinds.
func Join(kinds []Kind, separator string) string {
	names := make([]string, len(kinds))
	for i, kind := range kinds {
		names[i] = string(kind)
	}
	return strings.Join(names, separator)
}
