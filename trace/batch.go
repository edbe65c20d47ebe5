package trace

// A Batch is a stretch of consecutive events, stored by column so that a
// consumer's loop over them stays tight.
type Batch struct {
	// Spans divide the events, in order, among their cases.
	Spans []Span
	// Observed has Words(n) words for each event, where n is the number of
	// Options.Observations. Bit i%64 of word i/64 says that observation i holds.
	Observed []uint64
	// Lines has each event's line in the source, or 0 if it has none.
	Lines []int64
	// Times has each event's time in nanoseconds since 1970, or NoTime. It is
	// empty if the input has no time field or was sorted.
	Times []int64
	// Details is filled if Options.Details is set.
	Details []Detail
}

// NoTime stands for a missing or unreadable time.
const NoTime int64 = -1 << 63

// Words returns how many words of Batch.Observed an event takes for the given
// number of observations. It is at least one.
func Words(observations int) int { return max(1, (observations+63)/64) }

// A Span is a run of consecutive events of one case.
type Span struct {
	// Case is empty if the input is a single trace.
	Case []byte
	// Len is the number of events. It is zero only if Last is set.
	Len int
	// Last says that the format itself ends the case here, as </trace> does. A
	// later span of the same name is another case.
	Last bool
}

// A Detail describes an event to a person. Unlike the rest of a batch, it may
// be kept.
type Detail struct {
	// Event is the value of the event field, if there is one.
	Event string
	// Names lists the plain observations that the event shows, whether or not
	// they were asked for: its event field, and its fields that are true.
	Names []string
	// Text is a short excerpt of the event's source, not yet made safe to print.
	Text string
}
