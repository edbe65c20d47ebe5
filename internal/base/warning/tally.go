package warning

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/message"
)

// A Cause is a reason for a warning that many records may share. The user gets one warning
// with their count. Causes are compared by address, so declare each as a package variable.
type Cause struct {
	Kind Kind
	// Noun is the thing counted, in the singular. The text in What comes after the noun,
	// as in: 3 records skipped for having no time.
	Noun string
	What message.Text
	// Skips says that what is counted made no event.
	Skips bool
}

// Cause declares a cause of this kind; see [message.Textf].
func (k Kind) Cause(noun, what string, args ...any) *Cause {
	return &Cause{Kind: k, Noun: noun, What: message.Textf(what, args...)}
}

// SkipCause is Cause for something that makes no event.
func (k Kind) SkipCause(noun, what string, args ...any) *Cause {
	return &Cause{Kind: k, Noun: noun, What: message.Textf(what, args...), Skips: true}
}

// A Count says how often a cause came up.
type Count struct {
	*Cause
	// Field is empty unless each field has a count of its own.
	Field string
	N     int64
	// Line and Example come from the first occurrence. The example is safe to print.
	Line    int64
	Example string
}

// Notice puts the count in a sentence.
func (c Count) Notice() Notice {
	noun, rest := c.Noun, ""
	if c.Field != "" {
		rest = fmt.Sprintf(" in field %q", c.Field)
	}
	if c.N > 1 {
		noun += "s"
		if c.Line != 0 {
			rest += ", the first on this line"
		} else if c.Example != "" {
			rest += ", the first"
		}
	}
	if c.Example != "" {
		rest += ": " + c.Example
	}
	return c.Kind.Warnf("%d %s %s%s", c.N, noun, c.What, rest).At(c.Line)
}

// A Tally keeps one count for each cause in each field. The zero Tally is empty.
type Tally struct {
	// Counts are in the order in which they began.
	Counts []Count
	places map[countKey]int
}

type countKey struct {
	cause *Cause
	field string
}

// Find returns the count of a cause in a field. The N of a new count is 0. The pointer
// is valid until the next call.
func (t *Tally) Find(cause *Cause, field string) *Count {
	key := countKey{cause, field}
	place, known := t.places[key]
	if !known {
		if t.places == nil {
			t.places = map[countKey]int{}
		}
		place = len(t.Counts)
		t.places[key] = place
		t.Counts = append(t.Counts, Count{Cause: cause, Field: field})
	}
	return &t.Counts[place]
}

// Add takes in a count from a later part of the input.
func (t *Tally) Add(later Count) {
	count := t.Find(later.Cause, later.Field)
	if count.N == 0 {
		count.Line, count.Example = later.Line, later.Example
	}
	count.N += later.N
}

// Reset empties the tally, and keeps its memory.
func (t *Tally) Reset() {
	if len(t.Counts) > 0 {
		t.Counts = t.Counts[:0]
		clear(t.places)
	}
}
