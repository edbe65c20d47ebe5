package prolog

import "runtime/metrics"

const (
	// maxDepth bounds every walk over a term, so that a cyclic term is an error
	// and the Go stack cannot overflow. A loop into the last argument counts 1,
	// and a recursive call counts nested: a list may have 4 million items, and
	// other terms may nest 127,000 deep.
	maxDepth = 1 << 22
	nested   = 32

	maxArity = 1 << 20

	// idleStack is the most frames and local variables that one query leaves allocated for the next.
	idleStack = 1 << 19

	// The context is looked at after workPerPoll calls or term nodes, and the
	// heap, which costs more, after pollsPerWeighing such looks.
	workPerPoll      = 1 << 12
	pollsPerWeighing = 1 << 6
)

// limits stop runaway recursion, and a query that builds terms without end.
type limits struct {
	frames, localVars int
	heapGrowth        uint64
}

var defaultLimits = limits{frames: 1 << 21, localVars: 1 << 23, heapGrowth: 512 << 20}

// A meter measures the work of one query.
type meter struct {
	credit    int    // work left before the next poll
	polls     int    // since the last weighing
	startHeap uint64 // the least at any weighing; 0 before the first
}

// descend accounts for one step into a term and returns the new depth.
func (m *Machine) descend(depth int) int {
	m.credit--
	if m.credit < 0 || depth > maxDepth {
		m.poll(depth)
	}
	return depth + 1
}

func (m *Machine) spend(work int) {
	m.credit -= work
	if m.credit < 0 {
		m.poll(0)
	}
}

func (m *Machine) poll(depth int) {
	m.polls += 1 - m.credit/workPerPoll
	m.credit = workPerPoll
	if depth > maxDepth {
		panic(m.isoError("resource_error", "term_depth"))
	}
	m.checkContext()
	if m.polls >= pollsPerWeighing {
		m.polls = 0
		m.weigh()
	}
}

func (m *Machine) checkContext() {
	if err := m.ctx.Err(); err != nil {
		panic(abort{err})
	}
}

// weigh watches the live heap of the whole process, since Go keeps no finer
// account. Only its growth during one long query counts.
func (m *Machine) weigh() {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	switch live := sample[0].Value.Uint64(); {
	case m.startHeap == 0 || live < m.startHeap:
		m.startHeap = live
	case live > m.startHeap+m.limits.heapGrowth:
		m.startHeap = 0 // the figure stays high until the next collection
		panic(m.isoError("resource_error", "memory"))
	}
}
