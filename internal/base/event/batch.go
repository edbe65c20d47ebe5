// Package event is what passes from an input to the runner and its engines:
// events, by column, as the bits, times and values that the properties need.
package event

import (
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Schema says what a Batch holds of each event.
type Schema struct {
	// Observations have a bit each in Batch.Observed.
	Observations []grammar.Observation
	// Fields have a value each in Batch.Values.
	Fields []Field
	// Timed says that every event must have its time.
	Timed bool
	// Texts, Details and Packed fill the columns of those names.
	Texts, Details, Packed bool
	// Merged names the inputs, if the events come from several that make one log.
	Merged []string
}

// A Field is one whose value a property freezes, or compares with a frozen one. A
// batch has that of a Number as [AppendNumber] writes it.
type Field = linear.Field

// Words returns how many words of Batch.Observed an event takes: at least one.
func (s *Schema) Words() int { return max(1, WordsFor(len(s.Observations))) }

// WordsFor returns how many words it takes to hold some bits.
func WordsFor(bits int) int { return (bits + 63) / 64 }

// A Batch is a stretch of consecutive events, stored by column so that a loop
// over them stays tight.
type Batch struct {
	// Spans divide the events, in order, among their cases.
	Spans []Span
	// Cases has the ids of the spans, end to end. That of a single trace is empty.
	Cases []byte
	// Observed has Schema.Words words for each event. Bit i%64 of word i/64 says
	// that observation i holds.
	Observed []uint64
	// Lines has each event's line in its source, or 0; see Schema.Locate.
	Lines []int64
	// Times has each event's time in nanoseconds since 1970. Unless the schema is
	// Timed, one may be NoTime, and the whole column may be empty.
	Times []int64
	// Values has, event by event, one for each of Schema.Fields. That of a missing
	// field is empty.
	Values Strings
	// Texts has a short excerpt of each event's source, not yet safe to print.
	Texts   Strings
	Details []Detail
	// Packed has all the fields of each event's record, for record.Unpack.
	Packed Strings
}

// A Span is a run of consecutive events of one case.
type Span struct {
	// IDEnd is where the case's id ends in Batch.Cases.
	IDEnd int
	// Len is the number of events. It is zero only if Last is set.
	Len int
	// Last says that the format itself ends the case here, as </trace> does. A
	// later span with the same id is another case.
	Last bool
}

// A Detail names what an event shows. Unlike the rest of a batch, it may be kept.
type Detail struct {
	// Event is the value of the event field, if there is one.
	Event string
	// Names lists the plain observations that the event shows, whether or not
	// they were asked for: its event field, and its fields that are true.
	Names []string
}

// Label returns the shortest text that tells what happened, or "".
func (d Detail) Label() string {
	if d.Event != "" {
		return d.Event
	}
	return strings.Join(d.Names, ", ")
}

// ID returns the id of a span's case.
func (b *Batch) ID(span int) []byte {
	start, end := 0, b.Spans[span].IDEnd
	if span > 0 {
		start = b.Spans[span-1].IDEnd
	}
	return b.Cases[start:end:end]
}

// Reset empties b and keeps its memory.
func (b *Batch) Reset() {
	b.Spans, b.Cases, b.Observed, b.Lines = b.Spans[:0], b.Cases[:0], b.Observed[:0], b.Lines[:0]
	b.Times, b.Details = b.Times[:0], b.Details[:0]
	b.Values.Truncate(0)
	b.Texts.Truncate(0)
	b.Packed.Truncate(0)
}

// Copy appends an event of one batch, without its case, to the columns of another or of the same.
func (s *Schema) Copy(to, from *Batch, i int) {
	words := s.Words()
	to.Lines, to.Observed = append(to.Lines, from.Lines[i]), append(to.Observed, from.Observed[i*words:][:words]...)
	if i < len(from.Times) {
		to.Times = append(to.Times, from.Times[i])
	}
	for f := range s.Fields {
		to.Values.Add(from.Values.At(i*len(s.Fields) + f))
	}
	if s.Texts {
		to.Texts.Add(from.Texts.At(i))
	}
	if s.Details {
		to.Details = append(to.Details, from.Details[i])
	}
	if s.Packed {
		to.Packed.Add(from.Packed.At(i))
	}
}

// Truncate keeps the first n events in each column, and leaves the spans as they are.
func (s *Schema) Truncate(b *Batch, n int) {
	b.Lines = b.Lines[:n]
	b.Observed = b.Observed[:n*s.Words()]
	b.Times = b.Times[:min(n, len(b.Times))]
	b.Details = b.Details[:min(n, len(b.Details))]
	b.Values.Truncate(n * len(s.Fields))
	b.Texts.Truncate(n)
	b.Packed.Truncate(n)
}

// Append appends all the events of a batch, without their cases, to the columns of another.
func (b *Batch) Append(from *Batch) {
	b.Lines = append(b.Lines, from.Lines...)
	b.Observed = append(b.Observed, from.Observed...)
	b.Times = append(b.Times, from.Times...)
	b.Details = append(b.Details, from.Details...)
	b.Values.Append(&from.Values)
	b.Texts.Append(&from.Texts)
	b.Packed.Append(&from.Packed)
}

// Strings is a list of byte strings, stored end to end.
type Strings struct {
	bytes []byte
	ends  []int
}

// Len returns how many strings there are.
func (s *Strings) Len() int { return len(s.ends) }

// At returns a string, which is valid until the list is truncated.
func (s *Strings) At(i int) []byte {
	start := 0
	if i > 0 {
		start = s.ends[i-1]
	}
	return s.bytes[start:s.ends[i]:s.ends[i]]
}

// Add appends a copy of text.
func (s *Strings) Add(text []byte) {
	s.bytes = append(s.bytes, text...)
	s.ends = append(s.ends, len(s.bytes))
}

// Append adds a copy of each string of another list.
func (s *Strings) Append(from *Strings) {
	for i := range from.Len() {
		s.Add(from.At(i))
	}
}

// AddStart is Add(text[:n]). It is faster on a short string, as moving a fixed amount takes no call.
func (s *Strings) AddStart(text []byte, n int) {
	const fixed = 16
	end := len(s.bytes) + n
	if n <= fixed && len(text) >= fixed {
		s.bytes = append(s.bytes, text[:fixed]...)[:end]
	} else {
		s.bytes = append(s.bytes, text[:n]...)
	}
	s.ends = append(s.ends, end)
}

// Reserve makes room for n more strings, of the given size in all.
func (s *Strings) Reserve(n, size int) { s.ends, s.bytes = Reserve(s.ends, n), Reserve(s.bytes, size) }

// Reserve is slices.Grow, but does not write to the room that it makes. So the system
// gives no memory to the part that is never used.
func Reserve[T any](list []T, n int) []T {
	if n <= cap(list)-len(list) {
		return list
	}
	return append(make([]T, 0, len(list)+n+n/4), list...)
}

// Truncate keeps the first n strings, or all if there are fewer.
func (s *Strings) Truncate(n int) {
	if n < len(s.ends) {
		s.bytes, s.ends = s.bytes[:s.ends[n]-len(s.At(n))], s.ends[:n]
	}
}

// Labels lists the labels of the observations that an event of a batch shows.
func (s *Schema) Labels(b *Batch, i int) (labels []string) {
	cell := b.Observed[i*s.Words():]
	for bit, o := range s.Observations {
		if cell[bit/64]>>(bit%64)&1 == 1 {
			labels = append(labels, o.Label())
		}
	}
	return labels
}
