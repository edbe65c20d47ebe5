// Package profile finds out what a log holds: its events, cases, times and fields, and
// which fields may name an event or tie events together. It needs no property, reads
// the log once, and takes bounded memory. What it could not count exactly it marks.
package profile

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// A Profile is what one log holds.
type Profile struct {
	Source string
	// Partial says that the reading was stopped before the end of the log.
	Partial bool
	reader.Overview

	Events int64
	// PlainLines counts the events that are lines of a text log and show no fields.
	PlainLines int64

	Cases Cases
	Times Times
	Names Names
	// Fields are in the order in which they first came.
	Fields []*Field
	// MoreFields counts the fields that there was no room to describe.
	MoreFields Count
	// IDs has the likeliest first.
	IDs []ID
}

// A Count is a number that may be an estimate.
type Count struct {
	N         int64
	Estimated bool
}

// A Value is a text, and how often it came. An estimated count is never too high.
type Value struct {
	// Text ends in "…" if it was too long to keep.
	Text string
	Count
}

// Cases is about the events that have a case id.
type Cases struct {
	Count
	// Shortest and Longest are numbers of events. They are of a sample if the count is an estimate.
	Shortest, Longest int64
	// Without counts the events that have no case id. In a single trace, that is all of them.
	Without int64
}

// Times is about the times of the events.
type Times struct {
	// Span is nil if no event has a time.
	Span *Span
	// Without counts the events that have no time, or none that is certain.
	Without int64
	// Backwards counts the events that are earlier than the one before them in their case.
	Backwards Count
	// Likely has the field, or the fields of the date and the time, that would be a better
	// time field than the one in use. It is empty if there is none.
	Likely []string
}

// A Span is the earliest and the latest of some times.
type Span struct {
	From, To time.Time
	// Form is Whole, Yearless or TimeOfDay. It is Unreadable for times that count from a zero of their own.
	Form value.Reading
}

// Names is about the names of the events.
type Names struct {
	// Guessed is the field that the names were taken from, if the reader had none for them.
	Guessed string
	// Values has the commonest first.
	Values   []Value
	Distinct Count
	// Without counts the events that have no name.
	Without int64
}

// A Field is what the events have had under one name.
type Field struct {
	Name string
	// Kind is the commonest, and Kinds counts the events by the kind of their value.
	Kind  Kind
	Kinds [KindCount]int64
	// Present counts the events that have a value. Null and the empty text are no values.
	Present int64
	// On has the names of those events, the commonest first. OnOthers counts those of the
	// events that have no name, or a name that there was no room for.
	On       []Value
	OnOthers int64

	// Distinct and Values are about the items, if the field has lists. Values has the commonest first.
	Distinct Count
	Values   []Value
	// Least and Greatest are as the log writes them. They are empty unless Kind has an order,
	// and for dates whose order of day and month is open.
	Least, Greatest string
	// Span is set along with them if Kind is Time.
	Span *Span

	// DateOrder and Decimal are nil unless some value can be read in two ways.
	DateOrder, Decimal *Doubt
}

// A Doubt is about values that an option would settle.
type Doubt struct {
	Example string
	// Choices has the values of the option that fit the whole field, the likeliest first.
	Choices []string
}

// An ID is a field whose values each recur in a few events of different names.
type ID struct {
	// Fields has two fields if some events have the id in one, and some in the other.
	Fields []string
	// List says that an event has a list of such ids.
	List bool
	// Present counts the events that have an id.
	Present  int64
	Distinct Count
	// Typical is the median number of events for a value, and Tying the share of the
	// values that tie events together. They are of a sample if Distinct is an estimate.
	Typical int64
	Tying   float64
}

// Field returns the field that an option of this name would stand for, or nil.
func (p *Profile) Field(name string) *Field {
	var loose *Field
	for _, f := range p.Fields {
		if f.Name == name {
			return f
		}
		if loose == nil && value.Fold(f.Name) == value.Fold(name) {
			loose = f
		}
	}
	return loose
}
