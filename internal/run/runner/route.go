package runner

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/translate"
)

// A router is the part of a runner that sorts a source's events into their cases.
type router struct {
	table    table
	segments []engine.Segment
	serial   int64
	// opened counts the cases that have not ended.
	opened int
	// detached counts those that the format has ended, and that stayed open all the same.
	detached int
	// unnamed counts the traces that have been cut from a source without cases.
	unnamed  int64
	number   []byte
	troubles [Late + 1]int64
}

const (
	// spansPerBlock is how many cases are looked up together.
	spansPerBlock = 128
	// spansPerRound is few enough that their cases stay in the cache until they are judged.
	spansPerRound = 1024
)

// run routes and judges a batch whose events are in the order that they count.
func (r *Runner) run(b *event.Batch) error {
	if r.ender != nil {
		r.ender.Prepare(b, nil)
	}
	from := 0
	for first := 0; first < len(b.Spans); first += spansPerRound {
		r.segments = r.segments[:0]
		var refusal error
		from, refusal = r.route(b, first, min(first+spansPerRound, len(b.Spans)), from)
		// Events before a refusal still count.
		if err := cmp.Or(r.judge(b), refusal); err != nil {
			return err
		}
	}
	return nil
}

// route adds the segments of some spans that begin at an event, and returns the event after them.
func (r *Runner) route(b *event.Batch, first, end, from int) (int, error) {
	var room [spansPerBlock]uint32
	for ; first < end; first += spansPerBlock {
		hashes := room[:min(spansPerBlock, end-first)]
		r.table.warm(b, first, hashes)
		for i, hash := range hashes {
			if err := r.routeSpan(b, first+i, hash, from); err != nil {
				return from, err
			}
			from += b.Spans[first+i].Len
		}
	}
	return from, nil
}

// routeSpan adds a span's segments: several, if cases end within it.
func (r *Runner) routeSpan(b *event.Batch, span int, hash uint32, from int) error {
	end, ordered, given := from+b.Spans[span].Len, from, b.ID(span)
	for id := given; ; {
		if len(given) == 0 && (r.ender != nil || r.EndAfter > 0) {
			r.number = strconv.AppendInt(r.number[:0], r.unnamed+1, 10)
			id, hash = r.number, r.table.hash(r.number)
		}
		slot := r.table.find(id, hash)
		if slot < 0 {
			if from == end { // the format ends a case that has ended already
				return nil
			}
			if r.opened == r.MaxOpen {
				return &Refusal{Notice: Notice{Trouble: Crowded, Count: int64(r.MaxOpen), Case: string(id), Line: b.Lines[from]}}
			}
			slot = r.begin(id, hash)
		}
		if ordered <= from {
			ordered = r.inOrder(b, from, end)
		}
		c := r.table.at(slot)
		r.segments = append(r.segments, engine.Segment{Slot: slot, From: from, To: ordered, Before: c.cells, Judged: c.judged})
		g := &r.segments[len(r.segments)-1]
		if err := r.assign(b, c, g); err != nil {
			r.segments = r.segments[:len(r.segments)-1]
			return err
		}
		formatEnds := b.Spans[span].Last && g.To == end
		g.Last = g.Last || formatEnds && !r.OpenEnded
		if g.Last || formatEnds {
			r.detach(slot, g.Last)
		}
		from = g.To
		if from == end {
			return nil
		}
	}
}

func (r *Runner) begin(id []byte, hash uint32) (slot int) {
	r.serial++
	r.opened++
	slot = r.table.add(Case{ID: string(id), Serial: r.serial, time: event.NoTime}, hash)
	if r.Begins != nil {
		r.Begins(id)
	}
	if r.Choose != nil {
		r.table.at(slot).judged = r.Choose(r.table.at(slot))
	}
	r.summary.Named = r.summary.Named || len(id) > 0
	return slot
}

// detach makes the next event with a case's id begin another case.
func (r *Runner) detach(slot int, ends bool) {
	r.table.remove(slot)
	r.unnamed++
	if ends {
		r.opened--
	} else {
		r.detached++
	}
}

// inOrder returns where the events from from on first go back in time, or else end.
func (r *Runner) inOrder(b *event.Batch, from, end int) int {
	for i := from + 1; i < end && r.schema.Timed; i++ {
		if b.Times[i] < b.Times[i-1] {
			return i
		}
	}
	return end
}

// assign gives a case the events of a segment, which it cuts at any that ends the case.
func (r *Runner) assign(b *event.Batch, c *Case, g *engine.Segment) error {
	if g.From == g.To {
		return nil
	}
	timed := r.schema.Timed
	if timed && b.Times[g.From] < c.time {
		return &Refusal{Notice: Notice{Backwards, 0, c.ID, b.Lines[g.From], b.Times[g.From], c.time}}
	}
	if r.ender != nil {
		if err := r.findEnd(b, c, g); err != nil {
			return err
		}
	}
	c.cells, c.line = g.Cell(g.To-1), b.Lines[g.To-1]
	if timed {
		c.time = b.Times[g.To-1]
		r.latest = max(r.latest, c.time)
	} else if len(b.Times) > 0 {
		r.checkTimes(b, c, g)
	}
	return nil
}

// findEnd cuts a segment at the cell where EndWhen holds.
func (r *Runner) findEnd(b *event.Batch, c *Case, g *engine.Segment) error {
	if g.First() {
		r.ender.Start(g.Slot, engine.All)
	}
	cells, decided, err := r.ender.Run(g.Slot, g.From, g.To)
	if err != nil {
		return &Refusal{Notice{Trouble: Overflow, Case: c.ID, Line: b.Lines[g.From+cells]}, r.EndWhen.String(), errors.Unwrap(err)}
	}
	// It may also have become certain that it never will.
	if len(decided) > 0 && r.ender.Verdicts(g.Slot)[0] == translate.Satisfied {
		g.To, g.Last = g.From+cells, true
	}
	return nil
}

// checkTimes notices disorder that no property depends on.
func (r *Runner) checkTimes(b *event.Batch, c *Case, g *engine.Segment) {
	for i, time := range b.Times[g.From:g.To] {
		if time == event.NoTime {
			continue
		}
		if time < c.time {
			r.notice(Notice{Backwards, 0, c.ID, b.Lines[g.From+i], time, c.time})
		}
		c.time = time
	}
}

// open lists the slots of the cases that have not been finished, oldest first.
func (r *Runner) open() []int {
	slots := make([]int, 0, r.opened)
	for slot := range r.table.slots {
		if r.table.at(slot).Serial != 0 {
			slots = append(slots, slot)
		}
	}
	slices.SortFunc(slots, func(a, b int) int { return cmp.Compare(r.table.at(a).Serial, r.table.at(b).Serial) })
	return slots
}
