package observe

import (
	"cmp"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A State is what the input so far has settled. Each part changes only a few times.
type State struct {
	fields       [roles]fieldID
	names        [roles]string // of detected fields, as the input spells them
	caseless     bool          // some event has had no case
	caselessLine int64         // of the first
	usages       string        // a usage for each field, in a type that keeps states comparable
	dateOrder    value.DateOrder
	timeScale    int           // a numeric time × 10^(timeScale-1) is in nanoseconds
	leastTime    int64         // if not 0, a numeric time before this is in another unit
	timeForm     value.Reading // which all exact times must share
	survey       survey
	timeless     bool // some event has had no time, in a plan where that is optional
	sortKeySeen  bool // and so it is known whether that is the time

	// Directives is left to the parser of logs.
	Directives Directives
	// Notation is left to the parser of the trace format.
	Notation struct {
		Cells, Cases bool  // which kind of line it has met
		End          int64 // the line of a cell with END
	}
}

// Detected returns the names of the fields that were detected. That of the time
// field is empty unless the plan is Timed.
func (s *State) Detected(p *Plan) (eventField, caseField, timeField string) {
	if p.Timed && (p.sortBy == 0 || s.sortKeySeen) {
		timeField = s.names[timeRole]
	}
	return s.names[eventRole], s.names[caseRole], timeField
}

// nameOf returns the name of the field that has a role.
func (s *State) nameOf(which role, p *Plan) string {
	return cmp.Or(s.names[which], p.fields[s.fields[which]].name)
}

// SortsByTime reports whether the SortBy field is the time field.
func (s *State) SortsByTime(p *Plan) bool { return p.sortBy != 0 && s.fields[timeRole] == p.sortBy }

// TimeForm returns what the exact times so far have been: Whole, Yearless or TimeOfDay.
func (s *State) TimeForm() value.Reading { return s.timeForm }

// A Block holds the events of one chunk.
type Block struct {
	event.Batch
	// SortKeys has the events' values of the SortBy field.
	SortKeys event.Strings
	// Days has each event's value.Instant.Day, if the exact times have no year. Times
	// then count from that day, until a Calendar has placed them.
	Days []int16
	// Undecided is left to the sorter, if there is one.
	Undecided Undecided

	// After is the state that the chunk left, if a sink has Begun the block.
	After    State
	Begun    bool
	Warnings []CountedWarning
	// Problem, if not nil, ends the input after these events.
	Problem *Problem

	before    State
	shown     []uint64 // the observations that hold in some event
	firstSeen firstSeen
	leftOut   int64 // the records that Where did not keep
}

// Reset empties b and keeps its memory.
func (b *Block) Reset() {
	b.Batch.Reset()
	b.SortKeys.Truncate(0)
	*b = Block{Batch: b.Batch, SortKeys: b.SortKeys, Days: b.Days[:0], shown: b.shown[:0]}
}

// trim keeps the first n events in each column.
func (b *Block) trim(n int, p *Plan) {
	b.Lines, b.Observed = b.Lines[:n], b.Observed[:n*p.Words]
	b.Times, b.Days, b.Details = b.Times[:min(n, len(b.Times))], b.Days[:min(n, len(b.Days))], b.Details[:min(n, len(b.Details))]
	b.Values.Truncate(n * len(p.values))
	b.Texts.Truncate(n)
	b.SortKeys.Truncate(n)
}

// failAt ends the input before event n, which has the problem.
func (b *Block) failAt(n int, problem *Problem, p *Plan) {
	b.Problem = problem
	b.trim(n, p)
	kept := 0
	for ; n > 0; kept++ {
		if span := &b.Spans[kept]; span.Len > n {
			span.Len, span.Last = n, false
		}
		n -= b.Spans[kept].Len
	}
	b.Spans = b.Spans[:kept]
}

// A Problem is an error at a line of the input, or at none if Line is 0.
type Problem struct {
	Line int64
	Err  error
}

// Problemf formats a Problem.
func Problemf(line int64, format string, args ...any) *Problem {
	return &Problem{line, fmt.Errorf(format, args...)}
}

// TooLong describes a record that starts with text and exceeds limit.
func TooLong(line int64, text []byte, limit int) *Problem {
	size := fmt.Sprintf("%d bytes", limit)
	if limit%(1<<20) == 0 {
		size = fmt.Sprintf("%d MiB", limit>>20)
	}
	return Problemf(line, "a record is longer than the limit of %s; raise it with --max-record. It starts: %s", size, Excerpt(text))
}

// Excerpt returns the start of text, safe to print.
func Excerpt(text []byte) string {
	const characters = 60
	return printable.Excerpt(string(text[:min(len(text), 4*characters+4)]), characters)
}

// Quote returns an Excerpt in quotes.
func Quote(text []byte) string { return `"` + Excerpt(text) + `"` }

func (p *Problem) Error() string { return p.Err.Error() }

// Unwrap returns the error without its line.
func (p *Problem) Unwrap() error { return p.Err }
