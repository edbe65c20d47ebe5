package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/spare"
	"github.com/rulerunner/rulerunner/translate/linear"
)

const mostQueues = 4

// A backlog has the times that wait for a window to open, beside a state of the automaton.
// Until then no cell concerns a lone F or G, or a witness of O or a count. So any number
// of times can wait in queues, and take a register only when they are ripe.
type backlog struct {
	queues [mostQueues]queue
	size   int
	// ripens is when the first time is ripe, and next is the queue that has that time.
	ripens int64
	next   int
}

// first returns the time that is ripe first.
func (b *backlog) first() int64 { return b.queues[b.next].waiting()[0] }

// A queue has its times from first on, the oldest first.
type queue struct {
	times []int64
	first int
}

func (q *queue) waiting() []int64 { return q.times[q.first:] }

// A queueKind says what the times of a queue are: the starts of clauses that have a shape,
// or else the witnesses of a window.
type queueKind struct {
	shape  *shape
	window *window
	// last is the greatest distance at which a time is not ripe.
	last uint64
}

// A waitingKind says how the goals in a backlog bear on the verdict.
type waitingKind uint8

const (
	noneWaiting waitingKind = iota
	weakWaiting
	strongWaiting
	waitingKinds
)

// backlogs keeps the backlog of each monitor of a system.
type backlogs struct {
	// kinds has the kind of each queue.
	kinds []queueKind
	limit *limit
	spare spare.Stack[backlog]
}

// newBacklogs gives a queue to each of the first few operators that can use one.
func newBacklogs(memo *memo, windows windows, limit *limit) backlogs {
	var kinds []queueKind
	for i := 0; i < len(memo.nodes) && len(kinds) < mostQueues; i++ {
		switch n := &memo.nodes[i]; {
		case n.Window.Low == 0 || len(n.Free) > 0:
		case n.Op == grammar.Eventually || n.Op == grammar.Always:
			early := memo.shapeOf([]goal{{node: i, phase: linear.Early}}, n.Weak)
			kinds = append(kinds, queueKind{shape: early, last: lastOf(n.Window, linear.Early)})
		// A bound without an end needs only its first few witnesses, and so no queue.
		case n.Op == grammar.Since && n.Left == linear.None && n.Lag == 0 && n.Window.High != linear.Endless:
			place := slices.IndexFunc(windows, func(w *window) bool { return w.node == i })
			kinds = append(kinds, queueKind{window: windows[place], last: lastOf(n.Window, linear.Early)})
		}
	}
	return backlogs{kinds: kinds, limit: limit}
}

// nearLimit reports whether a monitor's backlog is so large that a full state must count it.
func (bs *backlogs) nearLimit(mon *Monitor) bool {
	return mon.backlog != nil && mon.backlog.size+2*mostGoals > bs.limit.most
}

// push adds a time to a set of a monitor's queues. It is no earlier than any time that they have.
func (bs *backlogs) push(mon *Monitor, queues uint8, time int64) {
	if mon.backlog == nil {
		mon.backlog = bs.spare.Take()
		mon.backlog.ripens = Never
	}
	b := mon.backlog
	for i := range bs.kinds {
		if queues>>i&1 == 0 {
			continue
		}
		q := &b.queues[i]
		switch waiting := q.waiting(); {
		case len(waiting) == 0:
			if ripens := after(time, bs.kinds[i].last); ripens < b.ripens {
				b.ripens, b.next = ripens, i
			}
		case bs.kinds[i].shape != nil && waiting[len(waiting)-1] == time: // equal clauses are one, unlike witnesses
			continue
		}
		if len(q.times) == cap(q.times) && q.first >= len(q.times)/2 {
			moved := copy(q.times, q.waiting())
			q.times = q.times[:moved]
			q.first = 0
		}
		q.times = append(q.times, time)
		b.size++
	}
}

// pop takes out the time that is ripe first.
func (bs *backlogs) pop(mon *Monitor) {
	b := mon.backlog
	b.queues[b.next].first++
	b.size--
	if b.size == 0 {
		bs.drop(mon)
		return
	}
	b.ripens = Never
	for i := range bs.kinds {
		waiting := b.queues[i].waiting()
		if len(waiting) == 0 {
			continue
		}
		if ripens := after(waiting[0], bs.kinds[i].last); ripens < b.ripens {
			b.ripens, b.next = ripens, i
		}
	}
}

// drop takes away a monitor's backlog, with any times in it.
func (bs *backlogs) drop(mon *Monitor) {
	const mostReused = 1 << 10
	b := mon.backlog
	for i := range bs.kinds {
		if q := &b.queues[i]; cap(q.times) > mostReused {
			*q = queue{}
		} else {
			*q = queue{times: q.times[:0]}
		}
	}
	b.size = 0
	bs.spare.Give(b)
	mon.backlog = nil
}

// goalsIn returns how the goals in a backlog bear on the verdict, and when the first goal
// is ripe. The backlog may be nil.
func (bs *backlogs) goalsIn(b *backlog) (waiting waitingKind, due int64) {
	due = Never
	for i := 0; b != nil && i < len(bs.kinds); i++ {
		kind, times := &bs.kinds[i], b.queues[i].waiting()
		if kind.shape == nil || len(times) == 0 {
			continue
		}
		due = min(due, after(times[0], kind.last))
		waiting = max(waiting, weakWaiting)
		if !kind.shape.weak {
			waiting = strongWaiting
		}
	}
	return waiting, due
}
