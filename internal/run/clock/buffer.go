package clock

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
)

// A Buffer holds events in order of time. Events of equal time stay in the order that they came.
type Buffer struct {
	queue queue[Held]
	// arrivals counts the events that were ever held.
	arrivals int64
	// caseTime is the latest time since the format last ended a case.
	caseTime int64
}

// NewBuffer returns an empty buffer.
func NewBuffer() Buffer { return Buffer{caseTime: event.NoTime} }

// Hold takes an event that counts at the given time. The end of a case counts at that time too,
// unless an event of its case counts later.
func (h *Buffer) Hold(at int64, e Held) {
	h.caseTime = max(h.caseTime, at)
	if e.IsEnd() {
		at, h.caseTime = h.caseTime, event.NoTime
	}
	h.push(at, e)
}

// Rewind makes the held events count no later than a time. It returns the events that it has
// moved, with their old times.
func (h *Buffer) Rewind(to int64) (moved []Waiting[Held]) {
	held := h.queue
	h.queue, h.caseTime = nil, min(h.caseTime, to)
	for len(held) > 0 {
		entry := held.pop()
		if entry.time > to && !entry.item.IsEnd() {
			moved = append(moved, Waiting[Held]{Time: entry.time, Item: entry.item})
		}
		h.push(min(entry.time, to), entry.item)
	}
	return moved
}

func (h *Buffer) push(at int64, e Held) {
	h.arrivals++
	h.queue.push(at, h.arrivals, e)
}

// First returns the time of the earliest event that is held, if there is one.
func (h *Buffer) First() (at int64, found bool) {
	if len(h.queue) == 0 {
		return 0, false
	}
	return h.queue[0].time, true
}

// Next takes out the earliest event that is held.
func (h *Buffer) Next() Held { return h.queue.pop().item }

// Save writes the held events by the names of what they show, so that a run with another
// schema can read them; see docs/state.md.
func (h *Buffer) Save(to *wire.Encoder, p *Packer) {
	to.Count(len(h.queue))
	for _, entry := range slices.SortedFunc(slices.Values(h.queue), queued[Held].compare) {
		p.save(to, entry.time, entry.item)
	}
}

// Load fills an empty buffer with what Save wrote, and returns how many events that was.
func (h *Buffer) Load(d *wire.Decoder, p *Packer) int {
	for range d.Count() {
		at, e := p.load(d)
		h.caseTime = at // so that an end which is still to come follows them all
		h.push(at, e)
	}
	return len(h.queue)
}
