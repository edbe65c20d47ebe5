// Package record is what passes from a format to whatever reads it. A record is one
// entry of a log, as named fields of text. Nothing here knows a property.
package record

import "github.com/rulerunner/rulerunner/internal/base/warning"

// A Kind is what the format says about a value, besides its text.
type Kind uint8

// The kinds.
const (
	Text      Kind = iota
	Exact          // text whose padding counts in a comparison
	Typed          // a number or a Boolean of the format's own, whose decimal mark is a point
	Nanos          // a duration that a program has given, as a number of nanoseconds
	Composite      // an object or an array, as JSON
	NaN            // a bare NaN in JSON
)

// CanName reports whether a value of this kind can be a name or an id.
func (k Kind) CanName() bool { return k < Composite }

// A Key is the name of a field, as a [Consumer] has resolved it.
type Key struct {
	// Name is without padding.
	Name string
	// Needed is false if the field can be left out of the records, undecoded.
	Needed bool
	// Asked says that the user has named the field, so its absence changes a result.
	Asked bool
	// Binding is whatever the consumer wants to keep with the key.
	Binding any
}

// A Field is a named value in a record. An empty text stands for null.
type Field struct {
	Key  *Key
	Text []byte
	Kind Kind
	// Item says that the value is an item of a list. The other items are fields with the same
	// key. A JSON array is not taken apart in this way: it is one Composite field.
	Item bool
}

// A Record is one entry of a log. Its texts need last only until the consumer has taken it.
type Record struct {
	// Fields are in the order of the input. If two fields have the same name, the later field counts.
	Fields []Field
	// Names has the names that the record lists outright, as the trace format does.
	Names [][]byte

	// Line is 0 if there is none.
	Line int64
	// Text is the record's source, or nil if that is not worth showing.
	Text []byte
	// Case and Event, unless nil, are given by the format and not by a field.
	Case, Event []byte
	// Time, if HasTime is set, takes the place of the time field.
	Time    int64
	HasTime bool
	// East is the offset of Time from UTC, in seconds.
	East int32
	// Unparsed is set on a line of a log that shows no fields of its own.
	Unparsed *Unparsed
	// FreeText says that the fields were picked out of a line that was written for people. Such
	// lines differ in what they have, so it is no error if such a line lacks a case or a time.
	FreeText bool
}

// Unparsed describes lines that are only text, as stack traces and banners are.
type Unparsed struct {
	// Fields names the few fields that such a line does have, such as the parts of its prefix.
	Fields []string
	// Cause is what to count if any other field is needed.
	Cause *warning.Cause
	// Skippable says that a lenient reading skips the line if any other field is needed.
	Skippable bool
}

// Add gives the record a field.
func (r *Record) Add(key *Key, text []byte, kind Kind) {
	// Filled in place, since copying a field that has just been written would stall.
	r.Fields = append(r.Fields, Field{})
	f := &r.Fields[len(r.Fields)-1]
	f.Key, f.Text, f.Kind = key, text, kind
}

// Clear resets Fields, Names, Unparsed and FreeText. It keeps the memory of the lists.
func (r *Record) Clear() {
	r.Fields = r.Fields[:0]
	r.Names = r.Names[:0]
	r.Unparsed, r.FreeText = nil, false
}
