package observe

import (
	"encoding/binary"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A testColumn has names of events, or a field that is compared. Such a column
// tends to have a few short texts, so it remembers what each makes hold.
type testColumn struct {
	column int
	field  fieldID // 0 for the names
	known  *[1 << knownBits]knownText
}

const (
	knownBits    = 9
	longestKnown = 16
)

// A knownText has the observations of a text, if they are all in one word.
type knownText struct {
	low, high uint64 // the text, padded with zeros
	size      int32  // plus one, so that the zero value is no text
	word      int32
	bits      uint64
}

// keyMasks has, by length, the bytes of a text within two words.
var keyMasks = func() (masks [longestKnown + 1][2]uint64) {
	for size := range masks {
		masks[size] = [2]uint64{1<<(8*size) - 1, 1<<(8*max(size-8, 0)) - 1}
	}
	return masks
}()

func (t *testColumn) find(text []byte, start, size int) (low, high uint64, slot int) {
	words := text[start : start+longestKnown : start+longestKnown]
	low, high = binary.LittleEndian.Uint64(words)&keyMasks[size][0], binary.LittleEndian.Uint64(words[8:])&keyMasks[size][1]
	return low, high, int((low + high*31) * 0x9e3779b97f4a7c15 >> (64 - knownBits))
}

// readKnown returns the first cell from i on that it does not know, or n.
func (t *testColumn) readKnown(c *value.Column, i, n int, observed []uint64, words int) int {
	for known := t.known; i < n; i++ {
		start, end := c.Span(i)
		size := end - start
		if uint(size) > longestKnown {
			break
		}
		low, high, slot := t.find(c.Text, start, size)
		k := &known[slot]
		if k.low != low || k.high != high || int(k.size) != size+1 {
			if k = &known[slot^1]; k.low != low || k.high != high || int(k.size) != size+1 {
				break
			}
		}
		observed[i*words+int(k.word)] |= k.bits
	}
	return i
}

// learn remembers the observations of a cell, if they fit.
func (t *testColumn) learn(c *value.Column, i int, observed []uint64) {
	start, end := c.Span(i)
	if end-start > longestKnown {
		return
	}
	low, high, slot := t.find(c.Text, start, end-start)
	k := knownText{low: low, high: high, size: int32(end - start + 1)}
	for word, bits := range observed {
		if bits != 0 && k.bits != 0 {
			return
		} else if bits != 0 {
			k.word, k.bits = int32(word), bits
		}
	}
	t.known[slot], t.known[slot^1] = k, t.known[slot]
}

func (s *Sink) readTests(r *run) {
	words := s.plan.Words
	observed := s.block.Observed[r.first*words:]
	for at := range s.layout.tests {
		t := &s.layout.tests[at]
		if t.known == nil {
			t.known = new([1 << knownBits]knownText)
		}
		c := r.column(t.column)
		for i := t.readKnown(&c, 0, r.n, observed, words); i < r.n; i = t.readKnown(&c, i+1, r.n, observed, words) {
			var quiet, always bool
			if t.field == 0 {
				quiet, always = s.showQuietly(c.Cell(i))
			} else {
				quiet, always = s.compareQuietly(t.field, c.Cell(i), r.kind(&c, i), t.column == s.layout.events)
			}
			if !quiet {
				r.n = i
				break
			}
			if always {
				t.learn(&c, i, s.words)
			}
			for word, bits := range s.words {
				observed[i*words+word] |= bits
				s.words[word] = 0
			}
		}
	}
}

// showQuietly is Show, unless that would note or warn of something. It also
// reports whether the result may be remembered.
func (s *Sink) showQuietly(name []byte) (quiet, always bool) {
	if len(name) == 0 {
		s.layout.nameless = true
		return true, false
	}
	m, known := s.events.get(name)
	if !known && s.events.full() {
		m, known = s.meaningOf(value.Clean(name)), true
	}
	if !known || m.nearMiss || m.blank {
		return false, false
	}
	for _, bit := range m.bits {
		s.observe(bit)
	}
	return true, true
}

// compareQuietly is likewise compare.
func (s *Sink) compareQuietly(at fieldID, raw []byte, kind Kind, isEvent bool) (quiet, always bool) {
	f, text := &s.plan.fields[at], value.Clean(raw)
	o := newOperand(text, raw, kind == Exact && !isEvent)
	if len(o.text) == 0 {
		return true, true
	}
	if f.numeric {
		if o.number = s.certainNumber(at, text, kind, f.numberValued); o.number == nil {
			return false, false
		}
	}
	if f.dated {
		var iso bool
		if s.instants[0], iso = s.iso.Parse(text); !iso || s.plan.Layout != nil {
			return false, false
		}
		o.time = &s.instants[0]
	}
	if s.meetsNew(at, o.text) {
		return false, false
	}
	s.decide(f, &o)
	return true, o.number == nil || !o.number.Marked // what a mark means depends on the kind
}
