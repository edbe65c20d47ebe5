package discover

import (
	"iter"
	"math"
	"slices"
)

const (
	nowhere        = int32(-1)
	mostExceptions = 5
)

// An outcome is how one activation has fared.
type outcome struct {
	c *logCase
	// target is the place of the event that meets a demand, or breaks a negative one. It may be nowhere.
	at, target int32
	// failed is false for a demand that a case which is left open may yet meet.
	failed bool
}

// outcomes yields one for each event that activates a demand of a rule, in their order.
func (l *eventLog) outcomes(r *Rule, d Demand) iter.Seq[outcome] {
	activating, _ := r.Sides(d)
	return l.outcomesAt(r, d, placesOf(activating))
}

// outcomesAt takes the given places for the activations.
func (l *eventLog) outcomesAt(r *Rule, d Demand, places []int32) iter.Seq[outcome] {
	_, targetKinds := r.Sides(d)
	targets, guards := cursor{rest: placesOf(targetKinds)}, cursor{rest: placesOf(r.Guard)}
	isGuarded := d.Back && len(r.Guard) > 0
	return func(yield func(outcome) bool) {
		for c, activations := range l.byCase(places) {
			own := newTargetList(targets.take(c), r.field)
			guard := guards.take(c)
			for i, at := range activations {
				if isGuarded && (len(guard) == 0 || guard[0] > at) {
					continue
				}
				o := outcome{c: c, at: at}
				var final bool
				o.target, final = d.find(c, activations, i, own.forEvent(at))
				o.failed = l.fails(r, d, o, final)
				if !yield(o) {
					return
				}
			}
		}
	}
}

// find returns the target of one of a case's activations. If there is none, final says that no later event could be one.
func (d Demand) find(c *logCase, activations []int32, i int, targets []int32) (target int32, final bool) {
	at := activations[i]
	if d.Reach == Anywhere && len(targets) > 0 {
		return targets[0], true
	}
	// Only a plain response or precedence, and an alternate precedence, is met by its own event.
	index, isTarget := slices.BinarySearch(targets, at)
	if isTarget && !d.Negative && (d.Reach == Onwards || d.Reach == Alternating && d.Back) {
		return at, true
	}
	if d.Back {
		if index == 0 || d.Reach == Adjacent && targets[index-1] != at-1 || d.Reach == Alternating && i > 0 && targets[index-1] <= activations[i-1] {
			return nowhere, true
		}
		return targets[index-1], true
	}
	if isTarget {
		index++
	}
	limit := c.to
	switch {
	case d.Reach == Adjacent:
		limit = at + 1
	case d.Reach == Alternating && i+1 < len(activations):
		limit = activations[i+1]
	}
	if index < len(targets) && targets[index] <= limit {
		return targets[index], true
	}
	return nowhere, limit < c.to
}

func (l *eventLog) fails(r *Rule, d Demand, o outcome, final bool) bool {
	isLate := func(time int64) bool { return r.Within > 0 && time-l.times[o.at] > int64(r.Within) }
	switch {
	case d.Negative:
		return o.target != nowhere
	case o.target != nowhere:
		return r.Within > 0 && isLate(l.times[o.target])
	}
	return final || !l.isCut || isLate(o.c.source.last)
}

// A cursor hands out some places case by case, in their order.
type cursor struct{ rest []int32 }

func (u *cursor) take(c *logCase) []int32 {
	if len(u.rest) > 0 && u.rest[0] < c.from {
		skipped, _ := slices.BinarySearch(u.rest, c.from)
		u.rest = u.rest[skipped:]
	}
	n := 0
	for n < len(u.rest) && u.rest[n] < c.to {
		n++
	}
	taken := u.rest[:n]
	u.rest = u.rest[n:]
	return taken
}

// A targetList has the targets in one case. With a field, an event's targets are those that have its value.
type targetList struct {
	all     []int32
	field   *field
	byValue map[uint64][]int32
}

func newTargetList(places []int32, f *field) targetList {
	list := targetList{all: places, field: f}
	if f != nil && len(places) > 0 {
		list.byValue = map[uint64][]int32{}
		for _, place := range places {
			if value := f.values[place]; value != missing {
				list.byValue[value] = append(list.byValue[value], place)
			}
		}
	}
	return list
}

func (t targetList) forEvent(place int32) []int32 {
	if t.field == nil {
		return t.all
	}
	return t.byValue[t.field.values[place]]
}

// A counter counts the cases of rules.
type counter struct {
	*eventLog
	// activated and violated have, for each case, the last round in which it was counted so.
	activated, violated []int
	round               int
	exceptions          []int32
}

func newCounter(l *eventLog) *counter {
	return &counter{eventLog: l, activated: make([]int, len(l.cases)), violated: make([]int, len(l.cases))}
}

// count fills in the figures of a rule. It gives up, and returns false, once more cases than the limit are violated.
func (n *counter) count(r *Rule, limit int) bool {
	n.round++
	n.exceptions = n.exceptions[:0]
	r.Activated, r.Violated, r.Events, r.unmet, r.Exceptions = 0, 0, 0, 0, nil
	switch {
	case r.shape == fieldOnly:
		n.countChanges(r)
	case r.ofCase != nil:
		n.countCases(r, limit)
	case r.isSureToHold():
		countActivations(r)
	case n.fewestViolated(r) > limit:
		return false
	default:
		n.countDemands(r, limit)
	}
	if r.Violated > limit {
		return false
	}
	slices.Sort(n.exceptions)
	for _, at := range n.exceptions[:min(len(n.exceptions), mostExceptions)] {
		e := Exception{Case: n.cases[at].id}
		if len(n.sources) > 1 {
			e.Source = n.cases[at].source.name
		}
		r.Exceptions = append(r.Exceptions, e)
	}
	return true
}

// isSureToHold reports whether it is enough to know which kinds share cases. With many kinds, most pairs share none.
func (r *Rule) isSureToHold() bool {
	together := r.A[0].together[r.B[0]]
	if r.lead().Negative {
		return together == 0
	}
	return slices.Equal(r.Demands, forwards(Anywhere)) && together == r.A[0].Cases
}

func countActivations(r *Rule) {
	r.distance = math.Abs(r.A[0].position - r.B[0].position)
	for _, d := range r.Demands {
		activation, _ := r.Sides(d)
		r.Activated += activation[0].Cases
		r.Events += len(activation[0].places)
	}
}

// fewestViolated counts cases that have an activation and lack its target altogether.
func (l *eventLog) fewestViolated(r *Rule) int {
	activation, targets := r.Sides(r.lead())
	if r.lead().Negative || l.isCut || len(targets) > 1 {
		return 0
	}
	return activation[0].Cases - activation[0].together[targets[0]]
}

// add counts an activation of a case.
func (n *counter) add(r *Rule, c *logCase, failed bool) {
	at := n.caseOf[c.from]
	if n.activated[at] != n.round {
		n.activated[at] = n.round
		r.Activated++
	}
	if failed && n.violated[at] != n.round {
		n.violated[at] = n.round
		n.exceptions = append(n.exceptions, at)
		r.Violated++
	}
}

func (n *counter) countCases(r *Rule, limit int) {
	a, b := cursor{rest: placesOf(r.A)}, cursor{rest: placesOf(r.B)}
	for i := 0; i < len(n.cases) && r.Violated <= limit; i++ {
		c := &n.cases[i]
		n.add(r, c, !r.ofCase(r, c, a.take(c), b.take(c)))
	}
}

func (n *counter) countDemands(r *Rule, limit int) {
	var distances, met int
	for _, d := range r.Demands {
		for o := range n.outcomes(r, d) {
			n.add(r, o.c, o.failed)
			if r.Violated > limit {
				return
			}
			r.Events++
			if o.target != nowhere {
				distances += int(max(o.target-o.at, o.at-o.target))
				met++
			} else if !o.c.atEdge {
				r.unmet++
			}
		}
	}
	r.distance = float64(distances) / float64(max(met, 1))
}

func (n *counter) countChanges(r *Rule) {
	for i := range n.cases {
		c, first, values := &n.cases[i], missing, 0
		for _, value := range r.field.values[c.from:c.to] {
			if first == missing {
				first = value
			}
			if value != missing {
				n.add(r, c, value != first)
				values++
			}
		}
		if values > 1 {
			r.support++
		}
	}
}
