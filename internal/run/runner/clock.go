package runner

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
)

// A timekeeper is the part of a runner that lets time pass. Each of its times is
// event.NoTime until there has been an event.
type timekeeper struct {
	// latest is the latest time of any event. No event is to come before clock.
	// Deadlines have been dealt with up to now.
	latest, clock, now int64
	silence            time.Duration

	// held has the events that are after the clock, and alarms the cases that have a deadline.
	held queue[heldEvent]
	// arrivals counts those that were ever held, of which the first few may have been restored.
	arrivals, restoredArrivals int64
	alarms                     queue[int]
	// spare has buffers for held events, and single is the batch that one is run as.
	spare  [][]byte
	single event.Batch
	// caseEnds is the latest time in the case of the last span.
	caseEnds int64
}

// A heldEvent is a span of one event, or of none that ends its case.
type heldEvent struct {
	span event.Span
	// encoded is its case's id, then the event.
	encoded []byte
}

// add returns a+d, or the nearest time to that.
func add(a int64, d time.Duration) int64 {
	if sum := a + int64(d); sum > a == (d > 0) {
		return max(sum, event.NoTime+1)
	} else if d > 0 {
		return engine.Never
	}
	return event.NoTime + 1
}

// reorder holds each event of a batch back until the clock has reached it.
func (r *Runner) reorder(b *event.Batch) error {
	i := 0
	for s, span := range b.Spans {
		for end := i + span.Len; i < end; i++ {
			at := b.Times[i]
			r.silence, r.latest = 0, max(r.latest, at)
			if at < r.clock {
				r.notice(Notice{Late, 0, string(b.ID(s)), b.Lines[i], at, r.clock})
				at = r.clock
			}
			r.caseEnds = max(r.caseEnds, at)
			r.hold(at, 1, r.schema.Encode(r.buffer(b.ID(s)), b, i), len(b.ID(s)))
			if err := r.moveClock(add(r.latest, -r.Lateness)); err != nil {
				return err
			}
		}
		if span.Last {
			r.hold(max(r.caseEnds, r.clock), 0, r.buffer(b.ID(s)), len(b.ID(s)))
			r.caseEnds = event.NoTime
		}
	}
	return r.moveClock(r.clock)
}

func (r *Runner) buffer(id []byte) (b []byte) {
	if n := len(r.spare); n > 0 {
		b, r.spare = r.spare[n-1], r.spare[:n-1]
	}
	return append(b[:0], id...)
}

func (r *Runner) hold(at int64, events int, encoded []byte, idLength int) {
	r.arrivals++
	r.held.push(at, r.arrivals, heldEvent{event.Span{IDEnd: idLength, Len: events, Last: events == 0}, encoded})
}

// Advance says that time has gone on by d with no event. A clock runs on by that much.
func (r *Runner) Advance(d time.Duration) error {
	if !r.Clock || r.latest == event.NoTime {
		return nil
	}
	r.silence += d
	return r.moveClock(add(r.latest, r.silence-r.Lateness))
}

// moveClock says that no event will come before the given time.
func (r *Runner) moveClock(to int64) error {
	r.clock = max(r.clock, to)
	if err := r.release(r.clock); err != nil {
		return err
	}
	return r.passTime(r.clock)
}

// release runs the held events up to a time, each after the deadlines before it.
func (r *Runner) release(until int64) error {
	for len(r.held) > 0 && r.held[0].time <= until {
		e := r.held.pop()
		if err := r.passTime(e.time); err != nil {
			return err
		}
		b, encoded := &r.single, e.item.encoded
		b.Reset()
		b.Spans, b.Cases = append(b.Spans, e.item.span), append(b.Cases, encoded[:e.item.span.IDEnd]...)
		if e.item.span.Len > 0 {
			r.schema.Decode(b, encoded[e.item.span.IDEnd:])
			b.Times[0] = e.time
		}
		if len(r.spare) < 1024 {
			r.spare = append(r.spare, encoded)
		}
		err := r.run(b)
		if r.unseen > 0 && e.order <= r.restoredArrivals {
			r.unseen--
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// passTime deals, in order, with the deadlines before a time.
func (r *Runner) passTime(to int64) error {
	for len(r.alarms) > 0 && r.alarms[0].time <= to {
		a := r.alarms.pop()
		if r.isStale(a) {
			continue
		}
		slot, c := a.item, r.table.at(a.item)
		c.more.hasAlarm = false
		if err := r.catchUp(slot, a.time); err != nil {
			return err
		}
		if a.time < r.silentAt(c) {
			r.schedule(slot)
			continue
		}
		r.detach(slot, true)
		if err := r.finish(slot, true, false); err != nil {
			return err
		}
	}
	r.now = max(r.now, to)
	return nil
}

// silentAt returns the first time at which a case has been silent for too long.
func (r *Runner) silentAt(c *Case) int64 {
	if r.EndAfter == 0 {
		return engine.Never
	}
	return add(add(c.time, r.EndAfter), 1)
}

// isStale reports whether an alarm's case has ended, or has got an earlier one.
func (r *Runner) isStale(a queued[int]) bool {
	c := r.table.at(a.item)
	return c.Serial != a.order || !c.more.hasAlarm || c.more.due != a.time
}

// schedule gives a case an alarm, unless it has one that is early enough.
func (r *Runner) schedule(slot int) {
	c := r.table.at(slot)
	due := min(r.dueOf(slot), r.silentAt(c))
	if due == engine.Never || c.more != nil && c.more.hasAlarm && c.more.due <= due {
		return
	}
	c.extra().due, c.more.hasAlarm = due, true
	if len(r.alarms) > 2*r.opened+1024 {
		r.alarms = slices.DeleteFunc(r.alarms, r.isStale)
		slices.SortFunc(r.alarms, queued[int].compare) // what is sorted is a heap
	}
	r.alarms.push(due, c.Serial, slot)
}

// catchUp ticks a case at each of its deadlines before a time.
func (r *Runner) catchUp(slot int, to int64) error {
	c := r.table.at(slot)
	for due := r.dueOf(slot); due <= to && due != engine.Never; due = r.dueOf(slot) {
		r.now = due
		r.noteVerdicts(slot)
		for _, t := range c.trackers() {
			if t != nil {
				t.Tick(due)
			}
		}
		if !r.Clock { // then nothing else keeps the next source from going back behind the tick
			c.time = max(c.time, due)
		}
		now := position{c.cells, c.line, due - 1}
		decided, err := r.engine.Tick(slot, due)
		if err != nil {
			return err
		}
		if err := r.react(c, slot, now, decided); err != nil {
			return r.failFast(err, slot, now, false)
		}
	}
	r.now = to
	return nil
}
