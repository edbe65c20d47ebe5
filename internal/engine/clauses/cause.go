package clauses

import "cmp"

// Keeping says which causes a machine keeps when two clauses become the same.
type Keeping uint8

// The choices. Without causes, more clauses can be pruned.
const (
	NoCauses Keeping = iota
	EarliestCause
	AllCauses
)

// A Cause is where an obligation was raised. It fails when one of the clauses
// that come from it does.
type Cause struct {
	// Cell, and then Part, say which of two causes is the earlier.
	Cell int64
	Part int
	// Note is the caller's.
	Note any

	failed bool
	// holders counts its clauses and unions; a union never lets go. listed says that it is among the machine's met.
	listed  bool
	holders int32
	visit   uint64
	union   *union // set on one that only stands for others
}

// A union is shared and never changed, so clauses can split and merge at no cost.
type union struct {
	members []*Cause
	// There are at least the fewest causes in it, and at most the most.
	fewest, most int
}

// A Failure is a cause whose obligation can no longer be met.
type Failure struct {
	*Cause
	// Deadline is the end of the window that passed, or [event.NoTime].
	Deadline int64
}

// Compare orders causes by when they were raised.
func (c *Cause) Compare(d *Cause) int {
	return cmp.Or(cmp.Compare(c.Cell, d.Cell), cmp.Compare(c.Part, d.Part))
}

func (c *Cause) hold() *Cause {
	if c != nil {
		c.holders++
	}
	return c
}

func (m *Machine) letGo(c *Cause) {
	if c == nil {
		return
	}
	c.holders--
	if c.holders == 0 && !c.listed && !c.failed && c.union == nil {
		c.listed, m.met = true, append(m.met, c)
	}
}

// Recycle hands over the causes that the machine has no more use for. Most are met
// soon, and making each anew would cost as much as all the rest.
func (m *Machine) Recycle(take func(*Cause)) {
	for _, c := range m.met {
		c.listed = false
		if c.holders == 0 && !c.failed {
			take(c)
		}
	}
	clear(m.met)
	m.met = m.met[:0]
}

func (c *Cause) count() int {
	switch {
	case c == nil:
		return 0
	case c.union == nil:
		return 1
	}
	return c.union.fewest
}

func (m *Machine) merge(a, b *Cause) *Cause {
	switch {
	case a == b || b.failed:
		return a
	case a.failed:
		return b
	case m.Causes == EarliestCause && a.Compare(b) <= 0:
		return a
	case m.Causes == EarliestCause:
		return b
	}
	u := &union{members: []*Cause{a.hold(), b.hold()}, fewest: max(a.count(), b.count())}
	for _, c := range u.members {
		u.most++
		if c.union != nil {
			u.most += c.union.most - 1
		}
	}
	merged := &Cause{union: u}
	// Merging the same causes again and again must not make it grow for ever.
	if u.most > 2*u.fewest+16 {
		m.visit++
		u.members = m.unfailed(nil, merged)
		u.fewest, u.most = len(u.members), len(u.members)
	}
	return merged
}

// unfailed appends the causes that c stands for, but for those of this visit.
func (m *Machine) unfailed(causes []*Cause, c *Cause) []*Cause {
	for todo := []*Cause{c}; len(todo) > 0; {
		c, todo = todo[len(todo)-1], todo[:len(todo)-1]
		switch {
		case c.failed || c.visit == m.visit:
		case c.union != nil:
			todo = append(todo, c.union.members...)
		default:
			causes = append(causes, c)
		}
		c.visit = m.visit
	}
	return causes
}

func (m *Machine) fail(c *Cause, deadline int64) {
	if c == nil {
		return
	}
	m.visit++
	for _, one := range m.unfailed(nil, c) {
		one.failed, m.failures = true, append(m.failures, Failure{one, deadline})
	}
	c.failed = true
}

// Failures returns those since the last call, in no order. The slice is valid
// until the machine is used again.
func (m *Machine) Failures() []Failure {
	failures := m.failures
	m.failures = failures[:0]
	return failures
}

// Unmet lists, in no order, the causes that fail if the trace ends here.
func (m *Machine) Unmet(s *Set) (causes []*Cause) {
	m.visit++
	for c := range m.all(s) {
		if !c.group.shape.weak {
			causes = m.unfailed(causes, c.cause)
		}
	}
	return causes
}
