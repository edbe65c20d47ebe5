package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/input/scan"
)

// A batcher makes events of many rows at once, column by column.
//
// Most rows settle nothing and earn no warning. Each loop reads one column with the "certain"
// methods of the plain path, and stops at the first value that those methods give up on. That
// ends the run, and the row goes to Maker.Add.
type batcher struct {
	*draft
	names    *namer
	tests    *tester
	times    *timeReader
	terms    *calculator
	kept     *valueKeeper
	evidence *evidenceWriter
	spans    *spanWriter

	layout  batchLayout
	lastRun int // how many rows it last took at once
}

// A run is the rows that are being added. Each loop may shorten it.
type run struct {
	*record.Rows
	from, n int
	// first is the index in the block of the first row's event.
	first int
	// ascii says that all its text is known to be ASCII.
	ascii bool
	// cleanIDs counts the rows, from the first, whose case id needs no cleaning.
	cleanIDs int
	// nameless says that some row has no event name.
	nameless bool
}

func (r *run) column(i int) value.Column { return r.Columns[i].From(r.from) }

// isClean is a quick test that a value is not empty, and is as value.Clean would leave it.
func (r *run) isClean(start, end int) bool {
	return r.ascii && start < end && r.Text[start] > ' ' && r.Text[end-1] > ' '
}

// clean returns a value as value.Clean leaves it.
func (r *run) clean(start, end int) []byte {
	if r.isClean(start, end) {
		return r.Text[start:end]
	}
	return value.Clean(r.Text[start:end])
}

// countClean counts the values before the first value that isClean refuses.
func (r *run) countClean(c *value.Column) int {
	if !r.ascii {
		return 0
	}
	return c.Unpadded(r.n)
}

const (
	// longestRun keeps a run's values and events in the nearest cache.
	longestRun = 512
	// pause is how many rows go one by one after a run that came to nothing.
	pause = 8
)

// add calls single for each row that it leaves to the plain path.
func (b *batcher) add(rows *record.Rows, single func(row int)) {
	for row := 0; row < rows.Len() && !b.failed(); {
		// Work on rows past the end of a run is wasted, so a run tries only about twice as many rows as the last run took.
		tried := min(rows.Len()-row, 2*b.lastRun+pause, longestRun)
		added := b.addRun(&run{Rows: rows, from: row, n: tried, first: len(b.block.Lines)})
		row += added
		if added == tried {
			b.lastRun = max(b.lastRun, added)
			continue
		}
		singles := 1
		if added == 0 {
			singles = pause
		}
		b.lastRun = added
		for end := min(row+singles, rows.Len()); row < end && !b.failed(); row++ {
			single(row)
		}
	}
}

// addRun returns how many rows it has taken.
func (b *batcher) addRun(r *run) int {
	block, l, words := b.block, &b.layout, b.plan.Words
	if l.columns != len(r.Columns) || l.state != b.state {
		*l = newBatchLayout(b.plan, b.state, r.Columns)
	}
	if !l.usable {
		return 0
	}
	if len(l.kept)+len(l.operands)+len(l.tests)+len(l.filled) > 0 || b.plan.Texts { // the other loops have no use for it
		r.ascii = scan.IsASCII(r.Text[r.Ends[r.from]+1 : r.Ends[r.from+r.n]])
	}
	if r.first+r.n > cap(block.Lines) {
		b.reserve(r)
	}
	block.Observed = extend(block.Observed, r.n*words)
	clear(block.Observed[r.first*words:])
	block.Lines = extend(block.Lines, r.n)
	for i, line, lines := 0, r.Line+int64(r.from), block.Lines[r.first:]; i < len(lines); i++ {
		lines[i] = line + int64(i)
	}
	// These loops can be undone if a later one shortens the run.
	b.checkPresence(r)
	b.readFlags(r)
	b.readTests(r)
	b.readKept(r)
	// The loops from here on cannot be undone, so readTimes is the last that may shorten the run.
	b.readTimes(r)
	block.trim(r.first+r.n, b.plan)
	b.enterCases(r)
	if r.nameless {
		b.countUnnamed(r)
	}
	if b.plan.Texts {
		b.addTexts(r)
	}
	return r.n
}

// reserve makes room for the rest of the text, if its rows are like the rows of the run.
// Growing step by step would touch several times the memory.
func (b *batcher) reserve(r *run) {
	const mostText = 1 << 20
	block, start := b.block, int(r.Ends[r.from])
	size := min(len(r.Text)-start, mostText)
	n := max(r.n, size/((int(r.Ends[r.from+r.n])-start)/r.n))
	block.Lines = event.Reserve(block.Lines, n)
	block.Observed = event.Reserve(block.Observed, n*b.plan.Words)
	if b.layout.times != absent {
		block.Times = event.Reserve(block.Times, n)
	}
	if b.layout.cases != absent {
		block.Spans = event.Reserve(block.Spans, n)
		block.Cases = event.Reserve(block.Cases, size)
	}
	if fields := len(b.layout.kept); fields > 0 {
		block.Values.Reserve(n*fields, size)
	}
	if b.plan.Texts {
		block.Texts.Reserve(n, size)
	}
}

// extend adds n elements, whose values are left over from before.
func extend[T any](list []T, n int) []T { return slices.Grow(list, n)[:len(list)+n] }
