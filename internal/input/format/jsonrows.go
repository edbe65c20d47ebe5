package format

import (
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A hitTable lays the needed values of some lines out as a table, for record.AddRows.
type hitTable struct {
	record.Rows
	hitEnds []int // row i has the hits from hitEnds[i] to hitEnds[i+1]
}

const (
	mostRows = 256
	// sparsest is how many places a table may have for each that holds a value, if it is to save time.
	sparsest = 16
)

// emptyBounds are the bounds of a column without values.
var emptyBounds = slices.Repeat([]int32{0, 1}, mostRows)

// columnOf returns the place of a needed key's column.
func (r *hitTable) columnOf(key *record.Key) int {
	for at := range r.Columns {
		if r.Columns[at].Key == key {
			return at
		}
	}
	r.Columns = append(r.Columns, record.Column{Key: key})
	return len(r.Columns) - 1
}

// plainRows reads lines from start on, and returns the place and the number of the first
// that takes more: a name that is new, a needed value that is no plain text, or the library.
func (p *jsonParser) plainRows(chunk []byte, start int, line int64) (int, int64) {
	r := &p.rows
	for full := len(chunk) < math.MaxInt32; full && p.takesRows() && !p.consumer.Failed(); line += int64(r.Len()) {
		r.begin(chunk, start, line)
		r.JSON, p.hits = true, p.hits[:0]
		p.ahead, p.intricate = true, false
		for r.Len() < mostRows && start < len(chunk) && chunk[start] == '{' && !p.isOTLP(chunk[start:]) {
			end := p.plainObject(chunk, start, &p.root, 0)
			if end < 0 || chunk[end] != '\n' || p.intricate {
				break
			}
			r.Ends, r.hitEnds, start = append(r.Ends, int32(end)), append(r.hitEnds, len(p.hits)), end+1
		}
		p.ahead, full = false, r.Len() == mostRows
		p.addRows()
	}
	return start, line
}

func (p *jsonParser) takesRows() bool { return !p.options.PlainPath && record.TakesRows(p.consumer) }

func (p *jsonParser) addRows() {
	r := &p.rows
	r.addTo(p.consumer, p.hits, func(row int) {
		p.addHits(r.Text, p.hits[r.hitEnds[row]:r.hitEnds[row+1]])
		p.yield(r.Line+int64(row), r.Source(row))
	})
}

func (r *hitTable) begin(chunk []byte, start int, line int64) {
	r.Text, r.Line = chunk, line
	r.Ends, r.hitEnds = append(r.Ends[:0], int32(start-1)), append(r.hitEnds[:0], 0)
}

// addTo calls single for each row that is left to Consumer.Add.
func (r *hitTable) addTo(consumer record.Consumer, hits []hit, single func(row int)) {
	if r.Len()*len(r.Columns) > sparsest*(r.Len()+len(hits)) || r.Len() < 2 {
		for row := 0; row < r.Len() && !consumer.Failed(); row++ {
			single(row)
		}
		return
	}
	for i := range r.Columns {
		c := &r.Columns[i].Column
		*c = value.Column{Text: r.Text, Bounds: append(c.Bounds[:0], emptyBounds[:2*r.Len()]...), Stride: 2}
	}
	for row := range r.Len() {
		for _, h := range hits[r.hitEnds[row]:r.hitEnds[row+1]] {
			before, end := h.start-1, h.end
			switch first := r.Text[h.start]; {
			case !r.JSON:
			case first == '"':
				before, end = h.start, h.end-1
			case first == 'n':
				end = h.start
			}
			bounds := r.Columns[h.column].Bounds
			bounds[2*row+1], bounds[2*row] = int32(end), int32(before)
		}
	}
	record.AddRows(consumer, &r.Rows, single)
}
