package format

import (
	"bytes"
	"math"

	"github.com/rulerunner/rulerunner/internal/input/layout"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// layoutRows is the fast path for the usual lines of a layout: those that are a whole record,
// have no container's prefix, and spell each needed value plainly. It lays them out as a table.
type layoutRows struct {
	*lineParser
	rows  hitTable
	hits  []hit
	memo  layout.Memo
	entry logEntry
	// pause is how many lines to leave to the plain path, after lines that made no rows.
	pause int
}

func (r *layoutRows) isOfUse(chunk []byte) bool {
	d := &r.dissector
	return d.driver == noDriver && d.layouts.found != nil && !d.layouts.aside && len(r.options.patterns) == 0 && !r.options.PlainPath &&
		record.TakesRows(r.consumer) && len(chunk) < math.MaxInt32 && bytes.IndexByte(chunk, layout.Escape) < 0
}

// read takes lines from start on. Before it yields any it calls begin, since the first starts a
// record. It returns the place and the number of the next line, and how many are then for the plain path.
func (r *layoutRows) read(chunk []byte, start int, line int64, begin func()) (_ int, _ int64, plain int) {
	t, mayGoOn := &r.rows, false
	t.begin(chunk, start, line)
	r.hits, r.layout.ahead, r.entry.Unwanted = r.hits[:0], true, r.layout.unneeded
	for start < len(chunk) {
		end := start + bytes.IndexByte(chunk[start:], '\n')
		if end-start > r.options.RecordLimit() || !r.takeApart(chunk[start:end]) {
			break
		}
		// This line starts a record, so the one above is whole.
		mayGoOn = false
		if t.Len() == mostRows || !r.addHits(chunk, start, end) {
			break
		}
		t.Ends, t.hitEnds = append(t.Ends, int32(end)), append(t.hitEnds, len(r.hits))
		start, mayGoOn = end+1, r.entry.Layout.MayGoOn()
	}
	r.layout.ahead = false
	if mayGoOn && start < len(chunk) {
		t.Ends = t.Ends[:t.Len()]
	}
	if t.Len() > 0 {
		begin()
		t.addTo(r.consumer, r.hits, r.single)
	}
	// Where few lines make rows, that is tried less and less often.
	switch {
	case t.Len() == mostRows:
		r.pause = 0
	case t.Len() > 2:
		r.pause = 1
	default:
		r.pause = min(2*r.pause+1, mostRows)
	}
	return int(t.Ends[t.Len()]) + 1, line + int64(t.Len()), r.pause
}

// takeApart reports whether a line has a layout and no prefix.
func (r *layoutRows) takeApart(text []byte) bool {
	v := &r.entry.lineView
	if r.memo.Recall(&v.Line, text) {
		return true
	}
	r.dissector.dissect(v, text)
	if parts := v.prefix.parts(); v.Layout == nil || parts != 0 && (parts != 1<<timePart || !v.ownsStamp) || text[0] == '#' {
		return false
	}
	if v.Layout == r.dissector.layouts.found { // which is tried first, so no other has looked at the line
		r.memo.Learn(&v.Line, text)
	}
	return true
}

// addHits is false if the line at hand is for the plain path.
func (r *layoutRows) addHits(chunk []byte, start, end int) bool {
	r.layout.unfit = false
	r.layout.add(&r.entry.Line, nil, true)
	if r.lineKey.Needed {
		r.Add(r.lineKey, trimEnd(chunk[start:end]), record.Exact)
	}
	fields := r.Fields
	r.Fields = r.Fields[:0]
	for i := range fields {
		f := &fields[i]
		at := cap(chunk) - cap(f.Text)
		if len(f.Text) == 0 || at < start || at >= end || &chunk[at] != &f.Text[0] { // it is not spelt as in the line
			return false
		}
		if f.Kind != record.Text && len(trimSpace(f.Text)) < len(f.Text) { // its padding counts, which a table cannot say
			return false
		}
		r.hits = append(r.hits, hit{r.rows.columnOf(f.Key), at, at + len(f.Text)})
	}
	return !r.layout.unfit
}

func (r *layoutRows) single(row int) {
	r.begin(&r.entry, r.rows.Source(row), r.rows.Line+int64(row))
	r.lineParser.read(&r.entry)
}
