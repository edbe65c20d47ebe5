package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

// This file has the batcher's loops. The loops over times and tests have files of their own.

// checkPresence stops at a value that should be empty and is not, or the reverse.
func (b *batcher) checkPresence(r *run) {
	for _, at := range b.layout.empty {
		for i, c := 0, r.column(at); i < r.n; i++ {
			if start, end := c.Span(i); start != end {
				r.n = i
			}
		}
	}
	for _, at := range b.layout.filled {
		c := r.column(at)
		clean := r.countClean(&c)
		if at == b.layout.cases {
			r.cleanIDs = clean
		}
		for i := clean; i < r.n; i++ {
			if len(r.clean(c.Span(i))) == 0 {
				r.n = i
			}
		}
	}
}

func (b *batcher) readFlags(r *run) {
	words := b.plan.Words
	for _, f := range b.layout.flags {
		observed := b.block.Observed[r.first*words+f.bit/64:]
		for i, c := 0, r.column(f.column); i < r.n; i++ {
			rest := c.From(i)
			i += rest.ReadBooleans(observed[i*words:(r.n-1)*words+1], words, 1<<(f.bit%64))
			if i == r.n {
				break
			}
			if holds, ok := value.Boolean(value.Clean(c.At(i))); !ok {
				r.n = i
			} else if holds {
				observed[i*words] |= 1 << (f.bit % 64)
			}
		}
	}
}

// readKept adds the values that events keep. It also evaluates the comparisons of terms, since
// those comparisons share their operands with the computed fields.
func (b *batcher) readKept(r *run) {
	columns, values, calculates := b.layout.kept, &b.block.Values, b.layout.calculates
	i := 0
	if len(columns) == 1 && !calculates && columns[0] != absent && !b.plan.Fields[0].Number { // as most properties have
		c := r.column(columns[0])
		for n := r.countClean(&c); i < n; i++ {
			start, end := c.Span(i)
			values.AddStart(c.Text[start:], end-start)
		}
	}
	for ; i < r.n && (len(columns) > 0 || calculates); i++ {
		if calculates && !b.readTerms(r, i) {
			r.n = i
			return
		}
		for field, at := range columns {
			if at == absent {
				if !b.keepWithoutColumn(field) {
					r.n = i
					return
				}
				continue
			}
			start, end := r.Columns[at].Span(r.from + i)
			text := r.clean(start, end)
			if b.plan.Fields[field].Number && len(text) > 0 {
				text = b.kept.certainNumber(b.layout.sources[field], text, r.KindAt(start))
				if text == nil {
					r.n = i
					return
				}
			}
			values.Add(text)
		}
	}
}

// readTerms reads the operands of one row, and marks its comparisons. It is false if the row takes the plain path.
func (b *batcher) readTerms(r *run, row int) bool {
	terms := b.plan.terms
	b.terms.operands.clear(terms)
	for i, at := range b.layout.operands {
		if at == absent {
			continue
		}
		start, end := r.Columns[at].Span(r.from + row)
		if start < end && !b.terms.operands.readCertain(i, &terms.operands[i], r.Text[start:end], r.clean(start, end), r.KindAt(start), at == b.layout.times) {
			return false
		}
	}
	for i := range terms.comparisons {
		if !b.terms.mark(&terms.comparisons[i], b.block.Observed[(r.first+row)*b.plan.Words:]) {
			return false
		}
	}
	return true
}

// keepWithoutColumn adds the value of a field that is computed or missing. It is false if the row takes the plain path.
func (b *batcher) keepWithoutColumn(field int) bool {
	if b.layout.sources[field] != 0 {
		b.block.Values.Add(nil)
		return true
	}
	text, fits := b.terms.compute(field)
	b.block.Values.Add(text)
	return fits
}

func (b *batcher) enterCases(r *run) {
	if b.layout.cases == absent {
		return
	}
	c, current := r.column(b.layout.cases), b.spans.id()
	for i := range r.n {
		start, end := c.Span(i)
		id := c.Text[start:end]
		if i >= r.cleanIDs {
			id = value.Clean(id)
		}
		// This is spanWriter.enter, but comparing with a copy that has just been written would stall.
		if !bytes.Equal(id, current) {
			b.spans.open(r.first+i, id)
			current = id
		}
	}
}

func (b *batcher) addTexts(r *run) {
	for i, ends := 0, r.Ends[r.from:]; i < r.n; i++ {
		if start, end := int(ends[i])+1, int(ends[i+1]); end-start <= longestText && r.isClean(start, end) {
			b.block.Texts.Add(r.Text[start:end])
		} else {
			b.evidence.addText(r.Text[start:end], r.first+i)
		}
	}
}

func (b *batcher) countUnnamed(r *run) {
	for i, c := 0, r.column(b.layout.events); i < r.n; i++ {
		if len(c.At(i)) == 0 && b.plan.MissesName(b.block.Observed[(r.first+i)*b.plan.Words:]) {
			b.line = r.Line + int64(r.from+i)
			b.count(Unnamed, 0, r.Source(r.from+i))
		}
	}
}
