package clauses

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A drafter makes the outline of one full state. On the way it writes a key, which tells the
// state from all states that step otherwise.
type drafter struct {
	store    *clauseStore
	windows  windows
	lookBack *lookBack
	queues   []queueKind
	measure  measure

	full *fullState
	// All phases are taken at now. A clause that started before since does not go to the backlog.
	now, since int64
	// kept has the clauses that do not go to the backlog, in order.
	kept []*clause
	// placesMatter says that a later cell may read the times or values of the cells that Y can reach.
	placesMatter bool

	outline   *outline
	registers registerFile
	// written is the register that has got a new time, or noRegister.
	written uint8
	key     []byte
	// expiries starts with the expiries of goals, of which there are goalExpiries.
	expiries     []expiry
	goalExpiries int
}

// draft makes the outline and the key, and reports whether the state has an outline.
// The registers in use before keep their times.
func (d *drafter) draft(before []uint8) bool {
	if !d.isSmall() {
		return false
	}
	for c := range d.store.all(&d.full.set) {
		if !d.hasQueue(c.group.shape) || startAt(c.arguments, 0) < d.since {
			d.kept = append(d.kept, c)
		}
	}
	sortClauses(d.kept)
	d.placesMatter = !d.lookBack.onlyObservedMatter(&d.full.past)
	if d.placesMatter && d.lookBack.values {
		return false
	}
	times := d.times()
	if len(times) > registers {
		return false
	}
	d.outline = &outline{broken: d.full.set.broken}
	d.assignRegisters(times, before)
	d.draftClauses()
	d.draftBuckets()
	d.draftFrames()
	return true
}

// isSmall reports whether no clause has a value, and few goals and witnesses stay out of the backlog.
func (d *drafter) isSmall() bool {
	size := 0
	for _, g := range d.full.set.groups {
		if g.size > 0 && g.shape.values > 0 {
			return false
		}
		if d.since == d.now || !d.hasQueue(g.shape) {
			size += int(g.size) * max(1, len(g.shape.goals))
		}
	}
	for _, w := range d.windows {
		size += len(d.keptIn(w))
	}
	return size <= mostGoals
}

func (d *drafter) hasQueue(sh *shape) bool {
	return slices.ContainsFunc(d.queues, func(kind queueKind) bool { return kind.shape != nil && kind.shape.key == sh.key })
}

// bucketOf returns the only bucket of a window, or nil.
func (d *drafter) bucketOf(w *window) *bucket { return w.storeIn(&d.full.past).plain() }

// keptIn returns the witnesses of a window that do not go to the backlog.
func (d *drafter) keptIn(w *window) []witness {
	all := d.bucketOf(w).witnesses()
	for _, kind := range d.queues {
		if kind.window == w {
			return all[:sort.Search(len(all), func(i int) bool { return distance(all[i].at, d.now) <= kind.last })]
		}
	}
	return all
}

// queued returns the times that go to a queue, the oldest first.
func (d *drafter) queued(kind queueKind) (times []int64) {
	if kind.window != nil {
		for _, w := range d.bucketOf(kind.window).witnesses()[len(d.keptIn(kind.window)):] {
			times = append(times, w.at)
		}
		return times
	}
	for c := range d.store.all(&d.full.set) {
		if c.group.shape.key == kind.shape.key && startAt(c.arguments, 0) >= d.since {
			times = append(times, startAt(c.arguments, 0))
		}
	}
	slices.Sort(times)
	return times
}

// times lists the times that need a register, the oldest first.
func (d *drafter) times() (times []int64) {
	for _, c := range d.kept {
		for place := range c.group.shape.starts {
			times = append(times, startAt(c.arguments, place))
		}
	}
	for _, window := range d.windows {
		for _, w := range d.keptIn(window) {
			times = append(times, w.at)
		}
	}
	if d.placesMatter {
		for i := range d.full.past.earlier {
			times = append(times, d.full.past.earlier[i].at[d.measure])
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// assignRegisters gives each time the register that has had it before, or else a free register.
func (d *drafter) assignRegisters(times []int64, before []uint8) {
	inUse := slices.Repeat([]uint8{noRegister}, len(times))
	for _, register := range before {
		if i := slices.Index(times, d.registers[register]); i >= 0 {
			inUse[i] = register
		}
	}
	d.written = noRegister
	for i, time := range times {
		if inUse[i] != noRegister {
			continue
		}
		free := uint8(0)
		for slices.Contains(inUse, free) {
			free++
		}
		inUse[i] = free
		d.registers[free] = time
		d.written = free
	}
	d.outline.inUse = inUse
	d.key = append(d.key, byte(truthOf(d.outline.broken)), byte(len(inUse)))
	d.key = append(d.key, inUse...)
}

func (d *drafter) writeCount(n int) { d.key = binary.AppendUvarint(d.key, uint64(n)) }

// writeRegister returns the register that has a time, and writes it to the key.
func (d *drafter) writeRegister(time int64) uint8 {
	inUse := d.outline.inUse
	register := inUse[slices.IndexFunc(inUse, func(r uint8) bool { return d.registers[r] == time })]
	d.key = append(d.key, register)
	return register
}

// writePlace is writeRegister, and also writes how the time stands to some bounds: seen
// from now, and from each of the given number of latest cells.
func (d *drafter) writePlace(time int64, cells int, bounds ...linear.Window) uint8 {
	register := d.writeRegister(time)
	for _, bound := range bounds {
		age := distance(time, d.now)
		d.key = append(d.key, sideOf(bound, age))
		if age < bound.Low {
			d.watch(expiry{bound.Low - 1, register})
		} else if age <= bound.High && bound.High != linear.Endless {
			d.watch(expiry{bound.High, register})
		}
		for back := range min(cells, len(d.full.past.earlier)) {
			d.key = append(d.key, sideOf(bound, distance(time, d.full.past.back(back).at[d.measure])))
		}
	}
	return register
}

// sideOf is 0 for an age that is short of a bound, 1 for an age within it, and 2 for an age past it.
func sideOf(bound linear.Window, age uint64) byte {
	return byte(truthOf(age >= bound.Low) + truthOf(age > bound.High))
}

// watch adds an expiry. Of the expiries that wait equally long, only the oldest can pass
// next. The expiries of goals are kept apart from the rest, as they are deadlines.
func (d *drafter) watch(x expiry) {
	others := d.expiries[d.goalExpiries:]
	if i := slices.IndexFunc(others, func(other expiry) bool { return other.last == x.last }); i < 0 {
		d.expiries = append(d.expiries, x)
	} else if d.registers[x.register] < d.registers[others[i].register] {
		others[i] = x
	}
}

func (d *drafter) draftClauses() {
	d.writeCount(len(d.kept))
	for _, c := range d.kept {
		o := clauseOutline{shape: c.group.shape}
		d.writeCount(len(o.shape.key))
		d.key = append(d.key, o.shape.key...)
		for place := range o.shape.starts {
			o.starts = append(o.starts, d.writeRegister(startAt(c.arguments, place)))
		}
		for _, w := range o.shape.waits {
			d.watch(expiry{w.last, o.starts[w.start]})
		}
		d.outline.clauses = append(d.outline.clauses, o)
	}
	d.goalExpiries = len(d.expiries)
}

func (d *drafter) draftBuckets() {
	for _, window := range d.windows {
		var o bucketOutline
		if b := d.bucketOf(window); b != nil {
			o.tally = b.tally
		}
		kept := d.keptIn(window)
		d.key = o.tally.appendKey(d.key)
		d.writeCount(len(kept))
		for _, w := range kept {
			o.witnesses = append(o.witnesses, d.writePlace(w.at, window.operator.Lag, window.operator.Window))
		}
		d.outline.buckets = append(d.outline.buckets, o)
	}
}

func (d *drafter) draftFrames() {
	p := &d.full.past
	d.writeCount(len(p.earlier))
	for back := range p.earlier {
		earlier := p.back(back)
		o := frameOutline{slices.Clone(earlier.observed), noRegister}
		for i := range o.observed {
			o.observed[i] &= d.lookBack.observed[i]
			d.key = binary.AppendUvarint(d.key, o.observed[i])
		}
		if d.placesMatter {
			o.at = d.writePlace(earlier.at[d.measure], back, d.lookBack.bounds...)
		}
		d.outline.earlier = append(d.outline.earlier, o)
	}
}

// state returns a new state for the outline. Negated says that the system is for the
// negation of its property.
func (d *drafter) state(negated bool) *state {
	s := newState(d.outline, d.expiries)
	if d.measure == inTime {
		s.deadlines = uint8(d.goalExpiries)
	}
	counts := Set{broken: d.outline.broken}
	for _, c := range d.kept {
		counts.count(c, 1)
	}
	s.verdicts[noneWaiting] = counts.propertyVerdict(negated)
	counts.clauses++
	s.verdicts[weakWaiting] = counts.propertyVerdict(negated)
	counts.strong++
	s.verdicts[strongWaiting] = counts.propertyVerdict(negated)
	for _, v := range s.verdicts {
		s.mayDecide = s.mayDecide || v.Certain()
	}
	return s
}
