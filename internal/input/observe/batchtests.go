package observe

import (
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// readTests marks the observations of the event names and of the compared fields.
func (b *batcher) readTests(r *run) {
	words := b.plan.Words
	observed, marked := b.block.Observed[r.first*words:], b.tests.observed
	for at := range b.layout.tests {
		t := &b.layout.tests[at]
		if t.known == nil {
			t.known = new([1 << knownBits]knownText)
		}
		c, unknown := r.column(t.column), 0
		for i := 0; i < r.n; i++ {
			// Ids and amounts seldom repeat, so the rest of their run is not looked up.
			remembers := unknown <= 16+i/2
			if remembers {
				i = t.readKnown(&c, i, r.n, observed, words)
				if i == r.n {
					break
				}
			}
			unknown++
			start, end := c.Span(i)
			certainty := b.mark(t, r, start, end)
			if certainty == uncertain {
				r.n = i
				break
			}
			if certainty == certainAlways && remembers {
				t.learn(&c, i, marked)
			}
			for word, bits := range marked {
				observed[i*words+word] |= bits
				marked[word] = 0
			}
		}
	}
}

// A certainty says how far the batcher can rely on what a value has marked.
type certainty uint8

const (
	// uncertain is for a value that the plain path must read. Nothing was marked.
	uncertain certainty = iota
	certainHere
	// certainAlways says that the same text will always mark the same.
	certainAlways
)

func (b *batcher) mark(t *testColumn, r *run, start, end int) certainty {
	raw := r.Text[start:end]
	if t.field == 0 {
		return b.markName(r, raw)
	}
	kind := r.KindAt(start)
	v := expr.Value{Text: raw, Exact: kind == record.Exact && t.column != b.layout.events}
	clean := r.clean(start, end)
	if !r.isClean(start, end) {
		v = expr.TextValue(clean, raw, v.Exact)
	}
	switch {
	case len(v.Text) == 0:
		return certainAlways
	case !b.tests.markCertain(t.field, v, clean, kind):
		return uncertain
	}
	// In JSON one text comes in several kinds, and the kind decides what a mark or a space means.
	n := b.tests.value.Number
	if n != nil && n.Marked || r.JSON && b.plan.Wanted[t.field].Tests.HeedsPadding {
		return certainHere
	}
	return certainAlways
}

func (b *batcher) markName(r *run, name []byte) certainty {
	if len(name) == 0 {
		r.nameless = true
		return certainHere
	}
	m, known := b.names.known.get(name)
	if !known && b.names.known.full() { // by then the observer has had more names than it keeps
		m, known = b.names.learn(name), true
	}
	if !known || m.suspicion != nil || m.blank {
		return uncertain
	}
	b.names.mark(m)
	return certainAlways
}
