package clauses

import (
	"cmp"
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Options tune a [Stepper] or a [Machine].
type Options struct {
	// Memo is the budget for remembered outcomes, in bytes. With none, every
	// clause is chained in every cell.
	Memo   int
	Causes Keeping
	// Tested, if set, is told the value of each instant goal that a rule reads.
	Tested func(goal string, holds bool)
}

// A Stepper takes sets of clauses through one cell at a time. It serves one system for any
// number of cases, each with a [Past] and one or more [Set]s. It is for one goroutine at a time.
type Stepper struct {
	system *linear.System
	// roots has the shape of the clause that each root starts as.
	roots []*shape

	evaluator  *evaluator
	memo       *memo
	store      *clauseStore
	windows    windows
	ledger     *ledger
	limit      *limit
	chainer    chainer
	waker      waker
	recorder   recorder
	prefetcher prefetcher

	// spawned holds the clauses for the next cell until all clauses of this cell are stepped.
	spawned      []spawn
	spawnedGoals int

	// Scratch space, so that a warm stepper allocates nothing.
	woken        []*clause
	parentValues [][]byte
	child        goalBuffer
}

// A spawn is a clause on its way into the next state.
type spawn struct {
	clause *clause
	shape  *shape
}

// NewStepper returns a stepper for batches of the indexed schema, which has all that the system needs.
func NewStepper(system *linear.System, schema *event.Index, o Options) *Stepper {
	layout := newLayout(system, schema)
	limit := &limit{most: maxState, abandoned: &schema.Abandoned}
	s := &Stepper{
		system: system, memo: newMemo(system.Nodes, o.Memo), windows: newWindows(system, limit),
		ledger: &ledger{keeping: o.Causes, limit: limit}, limit: limit, prefetcher: prefetcher{layout: layout},
	}
	s.evaluator = newEvaluator(system, layout, s.windows, limit)
	s.prefetcher.alphabet = &s.evaluator.letters.alphabet
	s.store = newClauseStore(s.memo, s.ledger, s.limit)
	s.waker = waker{evaluator: s.evaluator}
	s.recorder = recorder{evaluator: s.evaluator, waker: &s.waker, prefetcher: &s.prefetcher}
	s.chainer = chainer{
		nodes: system.Nodes, trueNode: system.True, manyValued: manyValuedIn(system),
		evaluator: s.evaluator, memo: s.memo, limit: s.limit,
	}
	if o.Tested != nil {
		p := newPrinter(system, s.store, s.windows)
		s.chainer.tested = func(g goal, holds bool) { o.Tested(p.instantGoal(g), holds) }
	}
	for _, root := range system.Roots {
		s.roots = append(s.roots, s.memo.shapeOf([]goal{{node: root}}, false))
	}
	return s
}

// Begin makes an event of a batch the next cell of a case. Its time is no earlier than the
// time of the cell before, or than any tick. After any calls of Holds, Step and Raise comes End.
func (s *Stepper) Begin(p *Past, b *event.Batch, i int) {
	s.prefetcher.turnTo(b, i)
	s.windows.makeStores(p)
	s.evaluator.begin(p, b, i)
}

// End lets the past remember the cell. It returns an error if a state has grown too large
// or a number too long, and the stepper is then of no further use.
func (s *Stepper) End() error {
	// Outer operators first: they read the inner operators as those stood before this cell.
	for _, w := range slices.Backward(s.windows) {
		s.recorder.record(w)
	}
	p := s.evaluator.past
	if s.system.Lag > 0 {
		p.keep(&s.evaluator.cell, s.system.Lag)
	}
	s.limit.check(p.size())
	if s.limit.err != nil && p.size() > s.limit.most {
		s.limit.blame(s.windows.fullest(p).operator)
	}
	return s.limit.err
}

// Holds reports whether an instant root holds in the current cell, if more cells follow.
func (s *Stepper) Holds(root int) bool { return s.evaluator.value(s.system.Roots[root]) == yes }

// Tick tells a set that no cell will come before the given time.
func (s *Stepper) Tick(set *Set, time int64) { s.store.expire(set, inTime, time) }

// Clear empties a set. A set that is not empty holds on to memory of the stepper.
func (s *Stepper) Clear(set *Set) { s.store.clear(set) }

// Forget puts a past before the first cell. Until then it holds on to memory of the stepper.
func (s *Stepper) Forget(p *Past) { s.windows.forget(p) }

// Failures returns the causes that have failed since the last call, in no order. The slice
// is valid until the stepper is used again.
func (s *Stepper) Failures() []Failure { return s.ledger.takeFailures() }

// Recycle hands over the causes that the stepper has no more use for. Most causes are met
// soon, and making each anew would cost as much as all the rest.
func (s *Stepper) Recycle(take func(*Cause)) { s.ledger.recycle(take) }

// Unmet lists, in no order, the causes that fail if the trace ends here.
func (s *Stepper) Unmet(set *Set) (causes []*Cause) {
	s.ledger.newWalk()
	for c := range s.store.all(set) {
		if !c.group.shape.weak {
			causes = s.ledger.appendUnfailed(causes, c.cause)
		}
	}
	return causes
}

// Step takes a set through the current cell.
func (s *Stepper) Step(set *Set) {
	e := s.evaluator
	for k := range measures {
		if set.timers[k].anyDue(e.cell.at[k]) {
			s.store.expire(set, k, e.cell.at[k])
		}
	}
	anyEmpty := false
	for _, g := range set.groups {
		if s.prefetcher.isDue(int(g.size)) {
			s.prefetcher.warmClauses(s.store, g)
		}
		switch d := s.memo.decision(g.shape, e.letter); {
		case d.stays():
		case g.size == 1:
			s.step(set, s.store.clauses.at(g.last), nil)
		case g.size > 1:
			for woken := s.wake(g, d); len(woken) > 0; {
				woken = s.step(set, woken[0], woken[1:])
			}
		}
		anyEmpty = anyEmpty || g.size == 0
	}
	s.admit(set)
	if anyEmpty {
		s.store.dropEmptyGroups(set)
	}
}

// Raise adds what a root, started in the current cell, leaves for the next cell. It comes after
// the set's Step. It calls cause, unless that is nil, only if something is left.
func (s *Stepper) Raise(set *Set, root int, cause func() *Cause) {
	o := s.outcome(s.roots[root], nil)
	if o.same == nil && len(o.others) == 0 {
		return
	}
	var raised *Cause
	if cause != nil {
		raised = cause()
	}
	if o.same != nil {
		s.spawn(o.same, nil, raised, nil)
	}
	for _, t := range o.others {
		s.spawn(t, nil, raised, nil)
	}
	s.admit(set)
}

// wake lists the members of a group that the cell may change. It starts at the decision that the letter leads to.
func (s *Stepper) wake(g *group, d *decision) []*clause {
	w := &s.waker
	if p, found := w.soleProbe(d); found && len(p.value) > 0 {
		s.woken = s.store.appendHashed(s.woken[:0], g, s.store.byValue.hash(g.number, p.place, p.value), math.MaxInt)
		return s.woken
	}
	w.reset()
	s.woken = s.woken[:0]
	if w.concerned(d) == yes {
		s.woken = s.store.appendMembers(s.woken, g, int(g.size))
	}
	for _, b := range w.boxes {
		s.woken = s.store.appendBoxed(s.woken, g, b)
	}
	if len(w.boxes) > 1 {
		slices.SortFunc(s.woken, func(a, b *clause) int { return cmp.Compare(a.number, b.number) })
		s.woken = slices.Compact(s.woken)
	}
	return s.woken
}

// worthBundling is how many clauses must wait for their step, for a bundle to pay.
const worthBundling = 4

// step takes a clause through the cell, and with it any of the waiting clauses that it
// can be bundled with. It returns the clauses that still wait.
func (s *Stepper) step(set *Set, c *clause, waiting []*clause) []*clause {
	s.limit.steps += len(c.group.shape.goals)
	if c.cause != nil && c.cause.failed {
		s.store.discard(set, c)
		return waiting
	}
	if s.limit.err != nil {
		return nil
	}
	s.parentValues = c.group.shape.unpackValues(s.parentValues, c.arguments)
	o := s.outcome(c.group.shape, s.parentValues)
	if o.repeats && c.cause != nil && len(waiting) >= worthBundling {
		waiting = s.store.bundle(set, c, waiting)
	}
	cause := c.cause
	if o.same != nil && len(o.others) > 0 {
		cause = cause.lent()
	}
	for _, t := range o.others {
		s.spawn(t, c, cause, s.parentValues)
	}
	if o.same == nil {
		s.store.discard(set, c)
	}
	return waiting
}

// outcome returns what a clause with the given shape and values leaves for the next cell.
func (s *Stepper) outcome(sh *shape, values [][]byte) *outcome {
	e := s.evaluator
	if o := e.outcomeOf(s.memo.decision(sh, e.letter), values); o != nil {
		return o
	}
	o, answers := s.chainer.chain(sh, values)
	if s.limit.err == nil {
		s.memo.remember(sh, answers, o)
	}
	return o
}

// spawn makes a clause from a template, with the arguments of its parent, which has the given values.
// A root has no arguments, and so needs no parent.
func (s *Stepper) spawn(t *template, parent *clause, cause *Cause, values [][]byte) {
	s.spawnedGoals += len(t.goals)
	if s.spawnedGoals > 2*s.limit.most { // as pruning may still take out many
		s.limit.err = errTooLarge
		return
	}
	varying := cause.varying()
	if t.shape != nil && varying == nil {
		s.spawned = append(s.spawned, spawn{s.instance(t, parent, cause, values), t.shape})
		return
	}
	goals, childValues := s.child.goals[:0], s.child.values[:0]
	for i := range t.goals {
		from, first := &t.goals[i], len(childValues)
		for _, source := range from.sources {
			childValues = append(childValues, s.evaluator.resolve(source, values))
		}
		goals = append(goals, goal{
			node: from.node, phase: from.phase, varies: slices.Contains(varying, from.start),
			start: s.startOf(from, parent), values: childValues[first:],
		})
	}
	s.child = goalBuffer{goals, childValues}
	goals = s.store.nodes.order(goals)
	sh := s.memo.shapeOf(goals, t.weak)
	s.spawned = append(s.spawned, spawn{s.store.packed(sh, goals, cause), sh})
}

// instance makes the clause of a template whose shape is known, so that its goals need no sorting.
func (s *Stepper) instance(t *template, parent *clause, cause *Cause, values [][]byte) *clause {
	e := s.evaluator
	size := t.shape.starts * startSize
	for i := range t.goals {
		for _, source := range t.goals[i].sources {
			size += 1 + len(e.resolve(source, values))
		}
	}
	c := s.store.newClause(cause)
	packed := s.store.roomFor(c, size)[:t.shape.starts*startSize]
	for i := range t.goals {
		if place := t.shape.goals[i].start; place != noStart {
			putStart(packed, place, s.startOf(&t.goals[i], parent))
		}
		for _, source := range t.goals[i].sources {
			packed = appendValue(packed, e.resolve(source, values))
		}
	}
	c.arguments = packed
	return c
}

func (s *Stepper) startOf(g *goalTemplate, parent *clause) int64 {
	switch g.start {
	case noStart:
		return 0
	case thisCell:
		return s.evaluator.cell.at[measureOf(s.evaluator.nodes[g.node].Window)]
	}
	return startAt(parent.arguments, g.start)
}

// admit puts the spawned clauses in the set.
func (s *Stepper) admit(set *Set) {
	for i := 0; i < len(s.spawned) && s.limit.err == nil; i++ {
		s.store.insert(set, s.spawned[i].clause, s.spawned[i].shape, event.NoTime)
	}
	s.spawned = s.spawned[:0]
	s.spawnedGoals = 0
}
