package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A backlog has the times that wait for a window to open, beside a state of the automaton.
// Until then no cell concerns a lone F or G, or a witness of O or a count. So any number
// of them can wait in queues, and take a register only when they are ripe.
type backlog struct {
	queues [mostQueues]queue
	size   int
	// ripens is when the first is ripe, and next is the queue that has it.
	ripens int64
	next   int
}

// A queue has its times from first on, the oldest first.
type queue struct {
	times []int64
	first int
}

func (q *queue) waiting() []int64 { return q.times[q.first:] }

// A queueKind says what waits in a queue: clauses of a shape, or else witnesses in a store.
type queueKind struct {
	shape *shape
	store int
	// last is the greatest distance at which one is not ripe.
	last uint64
}

const mostQueues = 4

func (m *Machine) planQueues() {
	for i := 0; i < len(m.nodes) && len(m.queueKinds) < mostQueues; i++ {
		switch n := &m.nodes[i]; {
		case n.Window.Low == 0 || len(n.Free) > 0:
		case n.Op == grammar.Eventually || n.Op == grammar.Always:
			m.queueKinds = append(m.queueKinds, queueKind{shape: m.shapeOf([]goal{{node: i, phase: linear.Early}}, n.Weak), last: lastOf(n.Window, linear.Early)})
		// A window without an end needs only its first few witnesses.
		case n.Op == grammar.Since && n.Left == linear.None && n.Lag == 0 && n.Window.High != linear.Endless:
			m.queueKinds = append(m.queueKinds, queueKind{store: m.storeOf[i], last: lastOf(n.Window, linear.Early)})
		}
	}
}

func (c *Monitor) ripens() int64 {
	if c.backlog == nil {
		return Never
	}
	return c.backlog.ripens
}

// push adds a time to a set of queues. It is no earlier than any that they have.
func (m *Machine) push(c *Monitor, queues uint8, time int64) {
	if c.backlog == nil {
		c.backlog = m.spareBacklogs.Take()
		c.backlog.ripens = Never
	}
	b := c.backlog
	for i := range m.queueKinds {
		q := &b.queues[i]
		if queues>>i&1 == 0 {
			continue
		}
		switch waiting := q.waiting(); {
		case len(waiting) == 0:
			if ripens := after(time, m.queueKinds[i].last); ripens < b.ripens {
				b.ripens, b.next = ripens, i
			}
		case m.queueKinds[i].shape != nil && waiting[len(waiting)-1] == time: // a count needs each witness
			continue
		}
		if len(q.times) == cap(q.times) && q.first >= len(q.times)/2 {
			q.times, q.first = q.times[:copy(q.times, q.waiting())], 0
		}
		q.times, b.size = append(q.times, time), b.size+1
	}
}

// pop takes out the time that is ripe first.
func (m *Machine) pop(c *Monitor) {
	b := c.backlog
	b.queues[b.next].first++
	b.size--
	if b.size == 0 {
		m.dropBacklog(c)
		return
	}
	b.ripens = Never
	for i := range m.queueKinds {
		if waiting := b.queues[i].waiting(); len(waiting) > 0 && after(waiting[0], m.queueKinds[i].last) < b.ripens {
			b.ripens, b.next = after(waiting[0], m.queueKinds[i].last), i
		}
	}
}

func (m *Machine) dropBacklog(c *Monitor) {
	const mostKept = 1 << 10
	b := c.backlog
	for i := range m.queueKinds {
		if q := &b.queues[i]; cap(q.times) > mostKept {
			*q = queue{}
		} else {
			*q = queue{times: q.times[:0]}
		}
	}
	b.size, c.backlog = 0, nil
	m.spareBacklogs.Give(b)
}

// restoreWaiting gives a full state some times of a queue.
func (m *Machine) restoreWaiting(f *fullState, l queueKind, times []int64) {
	if l.shape != nil {
		for _, time := range times {
			m.insert(&f.set, m.packed(l.shape, []goal{{start: time}}, nil), l.shape, event.NoTime)
		}
		return
	}
	if len(times) == 0 {
		return
	}
	m.past = &f.past
	s := &f.past.stores[l.store]
	b := s.plain()
	if b == nil {
		b = m.newBucket(&m.nodes[m.sinces[l.store]], s, nil, 0)
	}
	at := len(b.all)
	for at > b.first && b.all[at-1].at > times[0] {
		at--
	}
	b.all = slices.Insert(b.all, at, make([]witness, len(times))...)
	for i, time := range times {
		b.all[at+i].at = time
	}
	f.past.witnesses += len(times)
}

func (m *Machine) restoreBacklog(f *fullState, b *backlog) {
	for i := 0; b != nil && i < len(m.queueKinds); i++ {
		m.restoreWaiting(f, m.queueKinds[i], b.queues[i].waiting())
	}
}

// waits returns how the goals of a backlog bear on the verdict, and when the first is ripe.
func (m *Machine) waits(b *backlog) (kind waiting, due int64) {
	due = Never
	for i := 0; b != nil && i < len(m.queueKinds); i++ {
		if l, times := m.queueKinds[i], b.queues[i].waiting(); l.shape != nil && len(times) > 0 {
			kind, due = max(kind, weakWaiting), min(due, after(times[0], l.last))
			if !l.shape.weak {
				kind = strongWaiting
			}
		}
	}
	return kind, due
}

type waiting uint8

const (
	noneWaiting waiting = iota
	weakWaiting
	strongWaiting
	waitingKinds
)
