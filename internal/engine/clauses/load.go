package clauses

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/input/value"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Loader reads what a [Saver] wrote. It leaves its errors in the decoder.
type Loader struct {
	*Machine
	d *wire.Decoder
	// byName has the nodes that are shown alike, which mean the same.
	byName map[nodeName][]int
	values [][]byte
}

type nodeName struct {
	text string
	lag  int
	gap  bool
	// since tells a past operator from a goal, which may be that operator.
	since bool
}

// NewLoader returns one that reads from d.
func (m *Machine) NewLoader(d *wire.Decoder) *Loader {
	l := &Loader{Machine: m, d: d, byName: map[nodeName][]int{}}
	for i, n := range m.nodes {
		name := nodeName{text: n.Formula.String(), lag: n.Lag, gap: n.Gap}
		l.byName[name] = append(l.byName[name], i)
		if n.Op == grammar.Since {
			name.since = true
			l.byName[name] = append(l.byName[name], i)
		}
	}
	return l
}

func (l *Loader) find(name nodeName) []int {
	nodes := l.byName[name]
	if nodes == nil {
		l.d.Fail(fmt.Errorf("the state speaks of %s, which is no part of its property", printable.Excerpt(name.text, 160)))
	}
	return nodes
}

// LoadValue reads a field with its value, in the form that a batch has it.
func LoadValue(d *wire.Decoder) (event.Field, []byte) {
	f, text := event.Field{Name: d.Name(), Number: d.Bool()}, d.Bytes()
	if !f.Number || len(text) == 0 {
		return f, text
	}
	var n value.Number
	if !n.Parse(text, value.Point) {
		d.Fail(wire.ErrDamaged)
	}
	return f, n.Append(nil)
}

// valuesOf reads a list of values, which has to have those of the given fields.
// It returns those, in a slice that is valid until the next call.
func (l *Loader) valuesOf(fields []int) [][]byte {
	l.values = slices.Grow(l.values[:0], len(fields))[:len(fields)]
	var found uint
	for range l.d.Count() {
		f, value := LoadValue(l.d)
		if i := slices.IndexFunc(fields, func(field int) bool { return l.system.Fields[field] == f }); i >= 0 {
			l.values[i] = value
			found++
		}
	}
	if found != uint(len(fields)) {
		l.d.Fail(wire.ErrDamaged)
	}
	return l.values
}

// Monitor reads one into a monitor that stands before the first cell, and returns its place.
func (l *Loader) Monitor(c *Monitor) Place {
	if l.d.Bool() != l.system.Negated {
		l.d.Fail(wire.ErrDamaged)
	}
	c.full = l.spareStates.Take()
	p := &c.full.past
	l.Past(p)
	if p.latest[inCells] == 0 {
		l.d.Fail(wire.ErrDamaged)
	}
	l.Set(&c.full.set, p, nil)
	c.full.retry = 0
	return Place{p.latest[inCells], p.latest[inTime]}
}

// Past reads one into the zero value.
func (l *Loader) Past(p *Past) {
	d := l.d
	p.latest = [clocks]int64{inCells: d.Int(), inTime: d.Int()}
	frames := d.Count()
	if p.latest[inCells] < 0 || int64(frames) != min(p.latest[inCells], int64(l.system.Lag)) {
		d.Fail(wire.ErrDamaged)
		return
	}
	p.earlier = make([]frame, frames)
	var all []int
	for field := 0; frames > 0 && field < len(l.system.Fields); field++ {
		all = append(all, field)
	}
	for back := int64(frames) - 1; back >= 0; back-- {
		cell := p.latest[inCells] - back
		f := frame{at: [clocks]int64{inCells: cell, inTime: d.Int()}, observed: make([]uint64, l.words)}
		for range d.Count() {
			name := d.Name()
			if i := slices.IndexFunc(l.system.Observations, func(o grammar.Observation) bool { return o.String() == name }); i >= 0 {
				f.observed[l.bits[i]/64] |= 1 << (l.bits[i] % 64)
			}
		}
		for _, value := range l.valuesOf(all) {
			f.values = append(f.values, bytes.Clone(value))
		}
		*l.earlierFrame(p, int(back)) = f
	}
	stores := d.Count()
	l.makeStores(p)
	// Operators that are shown alike come in the same order.
	taken := map[nodeName]int{}
	for range stores {
		name := nodeName{text: d.Name(), lag: d.Below(l.system.Lag + 1), since: true}
		nodes := l.find(name)
		if taken[name] >= len(nodes) {
			d.Fail(wire.ErrDamaged)
			return
		}
		l.store(p, nodes[taken[name]])
		taken[name]++
	}
}

func (l *Loader) store(p *Past, node int) {
	d, n, s := l.d, &l.nodes[node], &p.stores[l.storeOf[node]]
	var variables []int
	for _, k := range n.Keys {
		variables = append(variables, k.Variable)
	}
	buckets := d.Count()
	l.past, s.untilSweep = p, 2*buckets
	for range buckets {
		var key []byte
		for _, value := range l.valuesOf(variables) {
			key = appendValue(key, value)
		}
		if d.Err() == nil && l.bucketOf(n, s, key) != nil {
			d.Fail(wire.ErrDamaged)
		}
		if d.Err() != nil {
			return
		}
		b := l.newBucket(n, s, key, 0)
		b.lasting = d.Below(n.AtLeast + 1)
		for range d.Count() {
			w := witness{d.Int(), l.condition()}
			b.all, b.conditional = append(b.all, w), b.conditional || len(w.condition) > 0
		}
		p.witnesses += len(b.all)
	}
}

func (l *Loader) condition() (c condition) {
	d := l.d
	needed := 1 // expressions
	for range d.Count() {
		t := term{op: termOps[d.Below(len(termOps))]}
		if needed == 0 {
			d.Fail(wire.ErrDamaged)
		}
		needed++
		if t.op == grammar.Observe {
			t.negated, needed = d.Bool(), needed-2
			nodes := l.find(nodeName{text: d.Name(), lag: d.Below(l.system.Lag + 1)})
			_, t.value = LoadValue(d)
			if nodes == nil || l.nodes[nodes[0]].Comparator == "" {
				d.Fail(wire.ErrDamaged)
				return nil
			}
			t.node = nodes[0]
		}
		c = append(c, t)
	}
	if len(c) > 0 && needed != 0 {
		d.Fail(wire.ErrDamaged)
	}
	return c.clone()
}

// Set reads one into an empty set, after its past. If it has causes, cause reads each that is new.
func (l *Loader) Set(s *Set, p *Past, cause func() *Cause) {
	d := l.d
	s.broken = d.Bool()
	causes := []*Cause{nil}
	for range d.Count() {
		weak, goals := d.Bool(), l.goals()
		var merged *Cause
		if cause != nil {
			merged = l.causes(&causes, cause)
		}
		if d.Err() != nil {
			return
		}
		if cause == nil || merged != nil { // otherwise all its causes have failed
			goals = l.order(goals)
			sh := l.shapeOf(goals, weak)
			l.insert(s, l.packed(sh, goals, merged), sh, event.NoTime)
		}
	}
	// That brings each goal from the first phase of its window to the one that it was in.
	for k := range clocks {
		l.expire(s, k, p.latest[k])
	}
	if l.err != nil {
		d.Fail(l.err)
	}
}

// causes reads those of a clause, as one. Known has those of the clauses before.
func (l *Loader) causes(known *[]*Cause, read func() *Cause) (merged *Cause) {
	for range l.d.Count() {
		one := (*known)[l.d.Below(len(*known))]
		if one == nil {
			one = read()
			*known = append(*known, one)
		}
		merged = l.merge(cmp.Or(merged, one), one)
	}
	return merged
}

func (l *Loader) goals() []goal {
	d := l.d
	l.child.goals, l.child.values = l.child.goals[:0], l.child.values[:0]
	for range d.Count() {
		nodes := l.find(nodeName{text: d.Name(), gap: d.Bool()})
		if nodes == nil {
			return nil
		}
		g, n := goal{node: nodes[0]}, &l.nodes[nodes[0]]
		switch state := d.Below(windowStates); {
		case state == startsNext:
		case n.Instant || !n.Window.Bounded() || state == openForGood && n.Window.High != linear.Endless:
			d.Fail(wire.ErrDamaged)
		case state == started:
			g.phase, g.start = n.Window.Phase(0), d.Int()
		default:
			g.phase = linear.Open
		}
		first := len(l.child.values)
		l.child.values = append(l.child.values, l.valuesOf(n.Free)...)
		g.values = l.child.values[first:]
		l.child.goals = append(l.child.goals, g)
	}
	return l.child.goals
}
