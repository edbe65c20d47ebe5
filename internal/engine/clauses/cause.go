package clauses

import "cmp"

// Keeping says which causes a stepper keeps when two clauses become the same.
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
	Note []byte

	failed bool
	// listed says that the cause is in the ledger's list of met causes.
	listed bool
	// holders counts the clauses and the unions that have the cause. A union never lets go.
	holders int32
	// walk is the number of the latest walk that came by.
	walk uint64
	// union is set if the cause only stands for other causes.
	union *union
}

// A union is several causes as one. It is shared and never changed, so clauses can split
// and merge at no cost.
type union struct {
	members []*Cause
	// fewest is a lower bound on the number of distinct causes in it. most counts the causes that
	// were merged into it, with any union that another clause keeps as one cause.
	fewest, most int
	// counted is what it counts for against the limit: fewest, less what another clause counts.
	counted int
	// The union of a bundle has its causes in a heap, and lists the places of the starts that vary.
	heap    *startHeap
	varying []int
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

// hold counts one more holder of a cause, which may be nil, and returns the cause.
func (c *Cause) hold() *Cause {
	if c != nil {
		c.holders++
	}
	return c
}

// count returns what a cause, which may be nil, counts for against the limit.
func (c *Cause) count() int {
	switch {
	case c == nil:
		return 0
	case c.union == nil:
		return 1
	}
	return c.union.counted
}

// lent returns the cause for a clause that comes from a clause which stays, and keeps c. Otherwise a
// large union would count against the limit, and be walked, once for each clause that it gives rise to.
func (c *Cause) lent() *Cause {
	if c == nil || c.union == nil || c.union.heap != nil {
		return c
	}
	return &Cause{union: &union{members: []*Cause{c.hold()}, fewest: c.union.fewest, most: 1, counted: 1}}
}

// A ledger follows what becomes of causes.
type ledger struct {
	keeping Keeping
	limit   *limit
	// met has the causes that have lost their last clause.
	met      []*Cause
	failures []Failure
	// walk is the number of the current walk, which takes each cause once.
	walk uint64
	// failing says that all causes of the current walk fail, so that no later walk need come by.
	failing bool
}

// letGo undoes hold.
func (l *ledger) letGo(c *Cause) {
	if c == nil {
		return
	}
	c.holders--
	if c.holders == 0 && !c.listed && !c.failed && c.union == nil {
		c.listed = true
		l.met = append(l.met, c)
	}
}

// recycle hands over the met causes that have found no new holder.
func (l *ledger) recycle(take func(*Cause)) {
	for _, c := range l.met {
		c.listed = false
		if c.holders == 0 && !c.failed {
			take(c)
		}
	}
	clear(l.met)
	l.met = l.met[:0]
}

// merge returns the cause of a clause that stands for the clauses of two causes.
func (l *ledger) merge(a, b *Cause) *Cause {
	switch {
	case a == b || b.failed:
		return a
	case a.failed:
		return b
	case l.keeping == EarliestCause && a.Compare(b) <= 0:
		return a
	case l.keeping == EarliestCause:
		return b
	}
	u := &union{members: []*Cause{a.hold(), b.hold()}, fewest: 1, counted: max(a.count(), b.count())}
	for _, c := range u.members {
		if c.union != nil {
			u.fewest = max(u.fewest, c.union.fewest)
			u.most += c.union.most
		} else {
			u.most++
		}
	}
	merged := &Cause{union: u}
	// Merging the same causes again and again must not make the union grow for ever.
	if u.most > 2*u.fewest+16 {
		l.newWalk()
		u.members = l.appendUnfailed(nil, merged)
		u.fewest, u.most, u.counted = len(u.members), len(u.members), len(u.members)
	}
	return merged
}

func (l *ledger) newWalk() { l.walk++ }

// appendUnfailed appends the causes that c stands for, unless they have failed or this walk has had them.
func (l *ledger) appendUnfailed(causes []*Cause, c *Cause) []*Cause {
	for todo := []*Cause{c}; len(todo) > 0; {
		c = todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		l.limit.steps++
		switch {
		case c.failed || c.walk == l.walk:
		case c.union != nil:
			todo = append(todo, c.union.members...)
			for _, h := range l.appendUnseen(nil, c.union.heap, false) {
				h.failed = l.failing
				todo = append(todo, h.cause)
			}
			c.failed = l.failing
		default:
			causes = append(causes, c)
		}
		c.walk = l.walk
	}
	return causes
}

// fail notes a failure of each cause that c stands for. A nil cause stands for none.
func (l *ledger) fail(c *Cause, deadline int64) {
	if c == nil {
		return
	}
	l.newWalk()
	l.failing = true
	for _, member := range l.appendUnfailed(nil, c) {
		member.failed = true
		l.failures = append(l.failures, Failure{member, deadline})
	}
	l.failing = false
}

// takeFailures returns the failures since the last call, in a slice that the next failure overwrites.
func (l *ledger) takeFailures() []Failure {
	failures := l.failures
	l.failures = failures[:0]
	return failures
}
