package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/scan"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Most records settle nothing and earn no warning. AddRows makes events of a run of
// those column by column, in tight loops. A loop stops at the first cell that takes
// more, which ends the run; that record then goes through Set and End.

// Rows are records on consecutive lines.
type Rows struct {
	Text []byte
	Line int64 // of the first
	// Row i lies between the bytes at Ends[i] and Ends[i+1].
	Ends []int32
	// Columns may grow from one call to the next, but none may change its key.
	Columns []Column
	// JSON says that a cell is Exact if it follows a quote, and else Typed. Otherwise all are Text.
	JSON bool
}

// A Column has the cells of a needed key. A row that lacks the field has an empty one.
type Column struct {
	Key *Key
	value.Column
}

// Len returns how many rows there are.
func (r *Rows) Len() int { return len(r.Ends) - 1 }

// Record returns what End needs to know of row i.
func (r *Rows) Record(i int) *Record {
	return &Record{Line: r.Line + int64(i), Text: r.Text[r.Ends[i]+1 : r.Ends[i+1]]}
}

// A run is the rows that are being added. Each loop may shorten it.
type run struct {
	*Rows
	from, n  int
	first    int  // the event of its first row
	ascii    bool // all its text is known to be
	cleanIDs int  // the cleanCells of the case column
}

func (r *run) column(i int) value.Column { return r.Columns[i].From(r.from) }

func (r *run) kind(c *value.Column, i int) Kind {
	switch before := c.Bounds[i*c.Stride]; {
	case !r.JSON:
		return Text
	case r.Text[before] == '"':
		return Exact
	}
	return Typed
}

// isClean is a quick test that a cell is not empty, and is as value.Clean would leave it.
func (r *run) isClean(start, end int) bool {
	return r.ascii && start < end && r.Text[start] > ' ' && r.Text[end-1] > ' '
}

// cleanCells counts the cells before the first that isClean refuses.
func (r *run) cleanCells(c *value.Column) int {
	if !r.ascii {
		return 0
	}
	return c.Unpadded(r.n)
}

const (
	// longestRun keeps a run's cells and events in the nearest cache.
	longestRun = 512
	// pause is how many rows go one by one after a run that came to nothing.
	pause = 8
)

// AddRows makes events of rows. For those that it leaves to Set and End, it calls single.
func (s *Sink) AddRows(rows *Rows, single func(row int)) {
	for row := 0; row < rows.Len() && !s.Failed(); {
		// What a run does past its end is wasted, so each tries about twice what the last got.
		tried := min(rows.Len()-row, 2*s.lastRun+pause, longestRun)
		added := s.addRun(&run{Rows: rows, from: row, n: tried, first: len(s.block.Lines)})
		row += added
		if added == tried {
			s.lastRun = max(s.lastRun, added)
			continue
		}
		singles := 1
		if added == 0 {
			singles = pause
		}
		s.lastRun = added
		for end := min(row+singles, rows.Len()); row < end && !s.Failed(); row++ {
			single(row)
		}
	}
}

func (s *Sink) addRun(r *run) int {
	if !s.arrange(r.Columns) {
		return 0
	}
	b, l, words := s.block, &s.layout, s.plan.Words
	if len(l.values)+len(l.tests)+len(l.filled) > 0 || s.plan.Texts { // the others have no use for it
		r.ascii = scan.IsASCII(r.Text[r.Ends[r.from]+1 : r.Ends[r.from+r.n]])
	}
	if r.first+r.n > cap(b.Lines) {
		s.reserve(r)
	}
	b.Observed, b.Lines = extend(b.Observed, r.n*words), extend(b.Lines, r.n)
	clear(b.Observed[r.first*words:])
	for i, line, lines := 0, r.Line+int64(r.from), b.Lines[r.first:]; i < len(lines); i++ {
		lines[i] = line + int64(i)
	}
	// These loops can be undone if a later one shortens the run.
	s.checkPresence(r)
	s.readFlags(r)
	s.readTests(r)
	s.readValues(r)
	// These cannot, so only the first may still shorten the run.
	s.readTimes(r)
	b.trim(r.first+r.n, s.plan)
	s.enterCases(r)
	s.countNameless(r)
	if s.plan.Texts {
		s.addTexts(r)
	}
	return r.n
}

// reserve makes room for the rest of the text, if its rows are like those of the run.
// Growing step by step would touch several times the memory.
func (s *Sink) reserve(r *run) {
	const mostText = 1 << 20
	b, start := s.block, int(r.Ends[r.from])
	size := min(len(r.Text)-start, mostText)
	n := max(r.n, size/((int(r.Ends[r.from+r.n])-start)/r.n))
	b.Lines, b.Observed = event.Reserve(b.Lines, n), event.Reserve(b.Observed, n*s.plan.Words)
	if s.layout.times != absent {
		b.Times = event.Reserve(b.Times, n)
	}
	if s.layout.cases != absent {
		b.Spans, b.Cases = event.Reserve(b.Spans, n), event.Reserve(b.Cases, size)
	}
	if fields := len(s.layout.values); fields > 0 {
		b.Values.Reserve(n*fields, size)
	}
	if s.plan.Texts {
		b.Texts.Reserve(n, size)
	}
}

// extend adds n elements, whose values are left over from before.
func extend[T any](list []T, n int) []T { return slices.Grow(list, n)[:len(list)+n] }
