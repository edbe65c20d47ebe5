package clauses

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A drafter makes the outline of a full state, and a key that tells it from all that step otherwise.
type drafter struct {
	*Machine
	*outline
	full       *fullState
	now, since int64
	// kept has the clauses that do not go to the backlog, in order.
	kept []*clause
	// placed says that the times or values of the earlier cells matter.
	placed bool

	file  registerFile
	store uint8
	key   []byte
	// expiries has those of the goals first.
	expiries     []expiry
	goalExpiries int
}

// gather finds the clauses that are kept, and reports whether they and the witnesses are few and without values.
func (d *drafter) gather() bool {
	weight := 0
	for _, g := range d.full.set.groups {
		if g.size > 0 && g.shape.values > 0 {
			return false
		}
		if d.since == d.now || !d.hasQueue(g.shape) {
			weight += int(g.size) * max(1, len(g.shape.goals))
		}
	}
	for store := range d.full.past.stores {
		weight += len(d.keptIn(store))
	}
	if weight > mostGoals {
		return false
	}
	for c := range d.all(&d.full.set) {
		if !d.hasQueue(c.group.shape) || startAt(c.arguments, 0) < d.since {
			d.kept = append(d.kept, c)
		}
	}
	sortClauses(d.kept)
	return true
}

func (d *drafter) hasQueue(sh *shape) bool {
	return slices.ContainsFunc(d.queueKinds, func(l queueKind) bool { return l.shape != nil && l.shape.key == sh.key })
}

// keptIn returns the witnesses of a store that do not go to the backlog.
func (d *drafter) keptIn(store int) []witness {
	all := d.full.past.stores[store].plain().witnesses()
	for _, l := range d.queueKinds {
		if l.shape == nil && l.store == store {
			return all[:sort.Search(len(all), func(i int) bool { return distance(all[i].at, d.now) <= l.last })]
		}
	}
	return all
}

// waiting returns the times that go to a queue, the oldest first.
func (d *drafter) waiting(l queueKind) (times []int64) {
	if l.shape == nil {
		for _, w := range d.full.past.stores[l.store].plain().witnesses()[len(d.keptIn(l.store)):] {
			times = append(times, w.at)
		}
		return times
	}
	for c := range d.all(&d.full.set) {
		if c.group.shape.key == l.shape.key && startAt(c.arguments, 0) >= d.since {
			times = append(times, startAt(c.arguments, 0))
		}
	}
	slices.Sort(times)
	return times
}

// times lists those of the state, the oldest first.
func (d *drafter) times() (times []int64) {
	for _, c := range d.kept {
		for place := range c.group.shape.starts {
			times = append(times, startAt(c.arguments, place))
		}
	}
	for store := range d.full.past.stores {
		for _, w := range d.keptIn(store) {
			times = append(times, w.at)
		}
	}
	for i := 0; d.placed && i < len(d.full.past.earlier); i++ {
		times = append(times, d.full.past.earlier[i].at[d.clock])
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// assign gives each time the register that has it, or else a free one. It is false if they are too few.
func (d *drafter) assign(before []uint8) bool {
	times := d.times()
	if len(times) > registers {
		return false
	}
	d.inUse, d.store = slices.Repeat([]uint8{noRegister}, len(times)), noRegister
	for _, register := range before {
		if i := slices.Index(times, d.file[register]); i >= 0 {
			d.inUse[i] = register
		}
	}
	for i, time := range times {
		for register := uint8(0); d.inUse[i] == noRegister; register++ {
			if !slices.Contains(d.inUse, register) {
				d.inUse[i], d.file[register], d.store = register, time, register
			}
		}
	}
	d.key = append(append(d.key, byte(truthOf(d.broken)), byte(len(d.inUse))), d.inUse...)
	return true
}

// register writes to the key which one has a time.
func (d *drafter) register(time int64) uint8 {
	register := d.inUse[slices.IndexFunc(d.inUse, func(r uint8) bool { return d.file[r] == time })]
	d.key = append(d.key, register)
	return register
}

func (d *drafter) count(n int) { d.key = binary.AppendUvarint(d.key, uint64(n)) }

func (d *drafter) draft() {
	p := &d.full.past
	d.count(len(d.kept))
	for _, c := range d.kept {
		o := clauseOutline{shape: c.group.shape}
		d.count(len(o.shape.key))
		d.key = append(d.key, o.shape.key...)
		for place := range o.shape.starts {
			o.starts = append(o.starts, d.register(startAt(c.arguments, place)))
		}
		for _, w := range o.shape.waits {
			d.watch(expiry{w.last, o.starts[w.start]})
		}
		d.pending = append(d.pending, o)
	}
	d.goalExpiries = len(d.expiries)
	for i, s := range p.stores {
		var o bucketOutline
		if b := s.plain(); b != nil {
			o.lasting = b.lasting
		}
		d.count(o.lasting)
		d.count(len(d.keptIn(i)))
		for _, w := range d.keptIn(i) {
			n := &d.nodes[d.sinces[i]]
			o.witnesses = append(o.witnesses, d.place(w.at, n.Lag, n.Window))
		}
		d.stores = append(d.stores, o)
	}
	d.count(len(p.earlier))
	for back := range p.earlier {
		earlier := d.earlierFrame(p, back)
		o := frameOutline{slices.Clone(earlier.observed), noRegister}
		for i := range o.observed {
			o.observed[i] &= d.back.observed[i]
			d.key = binary.AppendUvarint(d.key, o.observed[i])
		}
		if d.placed {
			o.at = d.place(earlier.at[d.clock], back, d.back.windows...)
		}
		d.earlier = append(d.earlier, o)
	}
}

// place writes a time's register, and how the time stands to some windows: from now,
// and from each of the latest few cells.
func (d *drafter) place(time int64, cells int, windows ...linear.Window) uint8 {
	register := d.register(time)
	for _, w := range windows {
		age := distance(time, d.now)
		d.key = append(d.key, sideOf(w, age))
		if age < w.Low {
			d.watch(expiry{w.Low - 1, register})
		} else if age <= w.High && w.High != linear.Endless {
			d.watch(expiry{w.High, register})
		}
		for back := range min(cells, len(d.full.past.earlier)) {
			d.key = append(d.key, sideOf(w, distance(time, d.earlierFrame(&d.full.past, back).at[d.clock])))
		}
	}
	return register
}

func sideOf(w linear.Window, age uint64) byte {
	return byte(truthOf(age >= w.Low) + truthOf(age > w.High))
}

// watch adds an expiry. Of those that wait equally long, only that of the oldest time can pass next.
func (d *drafter) watch(g expiry) {
	rivals := d.expiries[d.goalExpiries:]
	if i := slices.IndexFunc(rivals, func(other expiry) bool { return other.last == g.last }); i < 0 {
		d.expiries = append(d.expiries, g)
	} else if d.file[g.register] < d.file[rivals[i].register] {
		rivals[i] = g
	}
}

func (d *drafter) state() *state {
	s := newState(d.outline, d.expiries)
	if d.clock == inTime {
		s.deadlines = uint8(d.goalExpiries)
	}
	counts := Set{broken: d.broken}
	for _, c := range d.kept {
		counts.count(c, 1)
	}
	for kind := range waitingKinds {
		s.verdicts[kind] = d.verdictOf(&counts)
		s.mayDecide = s.mayDecide || s.verdicts[kind].Certain()
		counts.clauses, counts.strong = counts.clauses+1, counts.strong+int32(kind) // for the next kind
	}
	return s
}
