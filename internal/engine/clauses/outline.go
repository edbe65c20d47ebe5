package clauses

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// An outline is a full state with a register in place of each time.
type outline struct {
	// inUse lists the registers, the oldest first. No two hold the same time.
	inUse   []uint8
	broken  bool
	pending []clauseOutline
	// stores has one for each past operator, and earlier the latest cell first.
	stores  []bucketOutline
	earlier []frameOutline
}

type clauseOutline struct {
	shape  *shape
	starts []uint8
}

type bucketOutline struct {
	lasting   int
	witnesses []uint8
}

type frameOutline struct {
	observed []uint64
	at       uint8
}

// Larger states seldom come again.
const (
	mostGoals  = 32
	mostGuards = 8
)

func (m *Machine) startAutomaton() {
	var used [clocks]bool
	for i := range m.nodes {
		if w := m.nodes[i].Window; w.Timed || w.Bounded() && (m.nodes[i].Rules != nil || m.nodes[i].AtLeast > 0) {
			used[clockOf(w)], m.clock = true, clockOf(w)
		}
	}
	if m.Memo > 0 && !(used[inCells] && used[inTime]) {
		m.states, m.room = map[string]*state{}, m.Memo/4
		m.start = newState(&outline{}, nil)
	}
}

// fill gives an empty full state what a monitor in the automaton stands for.
func (m *Machine) fill(f *fullState, c *Monitor, latest Place) {
	o, p := c.state.outline, &f.past
	m.past, p.latest, f.set.broken = p, m.onClocks(latest), o.broken
	for _, from := range o.pending {
		one := m.newClause(nil)
		for _, register := range from.starts {
			one.arguments = binary.LittleEndian.AppendUint64(one.arguments, uint64(c.registers[register]))
		}
		m.insert(&f.set, one, from.shape, Never)
	}
	m.makeStores(p)
	for i, from := range o.stores {
		if from.lasting > 0 || len(from.witnesses) > 0 {
			b := m.newBucket(&m.nodes[m.sinces[i]], &p.stores[i], nil, 0)
			b.lasting, p.witnesses = from.lasting, p.witnesses+len(from.witnesses)
			for _, register := range from.witnesses {
				b.all = append(b.all, witness{at: c.registers[register]})
			}
		}
	}
	m.makeFrames(p, len(o.earlier))
	for back, from := range o.earlier {
		earlier := m.earlierFrame(p, back)
		earlier.at, earlier.observed = p.latest, append(earlier.observed[:0], from.observed...)
		earlier.at[inCells] -= int64(back)
		if from.at != noRegister {
			earlier.at[m.clock] = c.registers[from.at]
		}
	}
}

// enter puts a monitor in the automaton if its full state fits, and returns the step
// to there. From has the registers that keep their times, and all phases are those at now.
func (m *Machine) enter(c *Monitor, from *state, now int64) edge {
	f := c.full
	if f.set.weight > mostGoals || f.past.witnesses > mostGoals || !m.tidyAll(&f.past, now) ||
		slices.ContainsFunc(f.set.groups, func(g *group) bool { return g.size > 0 && g.shape.values > 0 }) {
		return edge{leaves: true}
	}
	d := drafter{Machine: m, full: f, now: now, placed: !m.onlyObservedMatter(&f.past), outline: &outline{broken: f.set.broken}, file: c.registers}
	if d.placed && m.back.values || !d.assign(from.inUse) {
		return edge{leaves: true}
	}
	d.draft()
	s := m.states[string(d.key)]
	if bytes := 500 + 12*len(d.key); s == nil && bytes <= m.room && len(d.guards) <= mostGuards {
		s, m.room = d.state(), m.room-bytes
		m.states[string(d.key)] = s
	}
	if s == nil {
		return edge{leaves: true}
	}
	s.rests = s.rests || m.rests(f)
	m.Reset(c)
	c.state, c.registers = s, d.file
	return edge{to: s, store: d.store}
}

// tidyAll drops the witnesses that no later cell needs, and reports whether none has a value.
func (m *Machine) tidyAll(p *Past, now int64) bool {
	m.past = p
	for i, node := range m.sinces {
		n, s, at := &m.nodes[node], &p.stores[i], now
		if len(s.buckets) == 0 {
			continue
		}
		if len(n.Keys) > 0 || s.plain().conditional {
			return false
		}
		if n.Lag > 0 && n.Lag <= len(p.earlier) {
			at = m.earlierFrame(p, n.Lag-1).at[m.clock]
		}
		m.tidy(n, s.plain(), at)
	}
	return true
}

// A drafter makes the outline of a full state, and a key that tells it from all that step otherwise.
type drafter struct {
	*Machine
	*outline
	full *fullState
	now  int64
	// placed says that the times or values of the earlier cells matter.
	placed bool

	file  registerFile
	store uint8
	key   []byte
	// guards has those of the goals first.
	guards     []guard
	goalGuards int
}

// times lists those of the state, the oldest first.
func (d *drafter) times() (times []int64) {
	for c := range d.all(&d.full.set) {
		for place := range c.group.shape.starts {
			times = append(times, startAt(c.arguments, place))
		}
	}
	for _, s := range d.full.past.stores {
		for _, w := range s.plain().witnesses() {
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
	clauses, p := d.sorted(&d.full.set), &d.full.past
	d.count(len(clauses))
	for _, c := range clauses {
		o := clauseOutline{shape: c.group.shape}
		d.count(len(o.shape.key))
		d.key = append(d.key, o.shape.key...)
		for place := range o.shape.starts {
			o.starts = append(o.starts, d.register(startAt(c.arguments, place)))
		}
		for _, w := range o.shape.waits {
			d.watch(guard{w.last, o.starts[w.start]})
		}
		d.pending = append(d.pending, o)
	}
	d.goalGuards = len(d.guards)
	for i, s := range p.stores {
		var o bucketOutline
		if b := s.plain(); b != nil {
			o.lasting = b.lasting
		}
		d.count(o.lasting)
		d.count(len(s.plain().witnesses()))
		for _, w := range s.plain().witnesses() {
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
			d.watch(guard{w.Low - 1, register})
		} else if age <= w.High && w.High != linear.Endless {
			d.watch(guard{w.High, register})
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

// watch adds a guard. Of those that wait equally long, only that of the oldest time can pass next.
func (d *drafter) watch(g guard) {
	rivals := d.guards[d.goalGuards:]
	if i := slices.IndexFunc(rivals, func(other guard) bool { return other.last == g.last }); i < 0 {
		d.guards = append(d.guards, g)
	} else if d.file[g.register] < d.file[rivals[i].register] {
		rivals[i] = g
	}
}

func (d *drafter) state() *state {
	s := newState(d.outline, d.guards)
	if s.verdict = d.verdictOf(&d.full.set); d.clock == inTime {
		s.deadlines = uint8(d.goalGuards)
	}
	return s
}
