package observers

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Declare model has hundreds of constraints, and most cases may violate many of them. To run
// each case again for each is most of the cost of a page. But a template over plain events sees
// little of a case: only the stretches of cells in which its events hold alike, and of a long
// stretch only the ends. That is the case's outline. What is found for one case holds for all
// with that outline, also under the same template over other events. So it is remembered.

// Lore is what has been found for the cases with one outline.
type lore struct {
	likeness   likeness
	violations violationRates
}

// An outline is how a case looks to one template.
type outline struct {
	// serial is the case's.
	serial int64
	*lore
	// starts has the first cell of each stretch, counted from 0, and then the number of cells.
	starts []int
	// reach is how many cells at each end of a stretch may turn out unlike the cells between them.
	reach int
}

func (o *outline) length(stretch int) int { return o.starts[stretch+1] - o.starts[stretch] }

// inner returns how many cells of a stretch lie between its ends.
func (o *outline) inner(stretch int) int { return o.length(stretch) - 2*o.reach }

// An anchor is a cell, as any case with the same outline has it. A negative offset counts from the end of the stretch.
type anchor struct{ stretch, offset int }

// anchor takes a cell that is not between the ends of its stretch, or else is the first there.
func (o *outline) anchor(cell int) anchor {
	after, _ := slices.BinarySearch(o.starts, cell+1)
	if offset := cell - o.starts[after-1]; offset <= o.reach {
		return anchor{after - 1, offset}
	}
	return anchor{after - 1, cell - o.starts[after]}
}

func (o *outline) cell(a anchor) int {
	if a.offset < 0 {
		return o.starts[a.stretch+1] + a.offset
	}
	return o.starts[a.stretch] + a.offset
}

// A lens is what a template sees of a case.
type lens struct {
	// bits has those of its one or two events. It is nil for any other property.
	bits []int
	// activators has the bits of the events that activate it.
	activators []int
	reach      int
	// template is the index of the first property that has the same template and count.
	template int
	// counts says that the number of its events matters.
	counts bool
}

func lensesOf(run *runner.Run) (lenses []lens) {
	firsts := map[string]int{}
	for i, p := range run.Properties {
		t := p.Formula.Template()
		l := lensOf(t, run.Schema)
		if l.bits != nil {
			name := fmt.Sprint(t.Name, t.Count)
			if _, known := firsts[name]; !known {
				firsts[name] = i
			}
			l.template = firsts[name]
		}
		lenses = append(lenses, l)
	}
	return lenses
}

func lensOf(t *grammar.Template, schema *event.Index) (l lens) {
	if t == nil || t.Period != nil || t.Relation != nil {
		return lens{}
	}
	for side, arg := range t.Args {
		if arg.Op != grammar.Observe || arg.Observation.Comparator != "" {
			return lens{}
		}
		l.bits = append(l.bits, schema.Onto([]grammar.Observation{arg.Observation})...)
		if t.Rules[side] != nil {
			l.activators = append(l.activators, l.bits[side])
		}
	}
	l.counts = len(t.Args) == 1 && t.Name != "init" && t.Name != "end"
	excludesOwnCell := t.Name == "not_response" || t.Name == "not_precedence" || t.Name == "not_succession"
	if excludesOwnCell || t.Name == "end" || strings.Contains(t.Name, "chain") || strings.Contains(t.Name, "alternate") {
		l.reach = 1
	}
	return l
}

// An outliner makes the outlines of the case that is being finished.
type outliner struct {
	archive *archive
	lenses  []lens

	// serial is that of the case whose columns are ready. It has no cells if it cannot be outlined.
	serial int64
	cells  int
	// columns has, for each observation in turn, a bit for each cell.
	columns []uint64
	details []event.Detail
	// outlines is by property, so that the observers of a case share them.
	outlines []outline

	// known has the lore by template and key, and bytes is about what that takes.
	known map[string]*lore
	bytes int
	key   []byte
}

// mostLoreBytes bounds the memory of an outliner, which forgets all when it has that much.
const mostLoreBytes = 64 << 20

// lensFor returns nil if a property or a case has no outline.
func (x *outliner) lensFor(o *runner.Outcome, property int) (*lens, error) {
	if x.lenses == nil {
		x.lenses, x.known = lensesOf(x.archive.run), map[string]*lore{}
		x.outlines = make([]outline, len(x.lenses))
	}
	l := &x.lenses[property]
	if l.bits == nil || !o.Ended {
		return nil, nil
	}
	if x.serial != o.Case.Serial {
		if err := x.load(o); err != nil {
			return nil, err
		}
	}
	if x.cells == 0 {
		return nil, nil
	}
	return l, nil
}

// of returns nil where lensFor does. The outline is valid until the next case.
func (x *outliner) of(o *runner.Outcome, property int) (*outline, error) {
	l, err := x.lensFor(o, property)
	if l == nil {
		return nil, err
	}
	outline := &x.outlines[property]
	if outline.serial != x.serial {
		x.draw(outline, l)
		outline.serial, outline.lore = x.serial, x.loreOfKey()
	}
	return outline, nil
}

func (x *outliner) loreOfKey() *lore {
	if found := x.known[string(x.key)]; found != nil {
		return found
	}
	const perOutline, perStretch = 150, 10
	x.bytes += perOutline + perStretch*len(x.key)
	if x.bytes > mostLoreBytes {
		x.known, x.bytes = map[string]*lore{}, 0
	}
	found := &lore{}
	x.known[string(x.key)] = found
	return found
}

func (x *outliner) column(bit int) []uint64 {
	height := event.WordsFor(x.cells)
	return x.columns[bit*height:][:height]
}

// activations counts those of the case that lensFor was last asked about.
func (x *outliner) activations(l *lens) (n int64) {
	for _, bit := range l.activators {
		for _, word := range x.column(bit) {
			n += int64(bits.OnesCount64(word))
		}
	}
	return n
}

// load takes only a case that the archive has whole, in one batch.
func (x *outliner) load(o *runner.Outcome) error {
	x.serial, x.cells = o.Case.Serial, 0
	schema := x.archive.run.Schema
	return x.archive.journal.Replay(x.archive.pastOf(o.Slot).events, func(b *event.Batch) bool {
		if int64(len(b.Lines)) != o.Case.Cells {
			return false
		}
		x.cells, x.details = len(b.Lines), append(x.details[:0], b.Details...)
		height, width := event.WordsFor(x.cells), schema.Words()
		x.columns = slices.Grow(x.columns[:0], height*len(schema.Observations))[:height*len(schema.Observations)]
		clear(x.columns)
		for i, word := range b.Observed {
			for cell := i / width; word != 0; word &= word - 1 {
				observation := i%width*64 + bits.TrailingZeros64(word)
				x.columns[observation*height+cell/64] |= 1 << (cell % 64)
			}
		}
		return false
	})
}

// draw fills in an outline, and makes its key.
func (x *outliner) draw(o *outline, l *lens) {
	first, second := x.column(l.bits[0]), x.column(l.bits[len(l.bits)-1])
	o.reach, o.starts = l.reach, append(o.starts[:0], 0)
	x.key = binary.AppendUvarint(x.key[:0], uint64(l.template))
	// Each word is compared with itself, moved on by a cell. The first cell is compared with itself.
	firstBefore, secondBefore := first[0]&1, second[0]&1
	for w := range first {
		changes := first[w] ^ (first[w]<<1 | firstBefore) | (second[w] ^ (second[w]<<1 | secondBefore))
		firstBefore, secondBefore = first[w]>>63, second[w]>>63
		for ; changes != 0; changes &= changes - 1 {
			if cell := 64*w + bits.TrailingZeros64(changes); cell < x.cells {
				o.starts = append(o.starts, cell)
			}
		}
	}
	o.starts = append(o.starts, x.cells)
	for stretch, cell := range o.starts[:len(o.starts)-1] {
		holding := first[cell/64]>>(cell%64)&1 | second[cell/64]>>(cell%64)&1<<1
		longest := 2*l.reach + 1
		if l.counts && holding != 0 {
			longest = math.MaxInt
		}
		x.key = binary.AppendUvarint(x.key, uint64(min(o.length(stretch), longest))<<2|holding)
	}
}
