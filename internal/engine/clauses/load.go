package clauses

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Loader reads what a [Saver] wrote. It leaves its errors in the decoder.
type Loader struct {
	d       *wire.Decoder
	system  *linear.System
	layout  layout
	store   *clauseStore
	windows windows
	ledger  *ledger
	limit   *limit

	// Nodes that are shown alike mean the same, so nodeNamed has only the first of them.
	// Each window has witnesses of its own, so windowsNamed has them all, in order.
	nodeNamed    map[nodeName]int
	windowsNamed map[nodeName][]*window
	allFields    []int
	values       [][]byte
	goals        goalBuffer
}

// A nodeName is how a saved state speaks of a node.
type nodeName struct {
	text string
	lag  int
	gap  bool
}

func nameOf(n *linear.Node) nodeName {
	return nodeName{text: n.Formula.String(), lag: n.Lag, gap: n.Gap}
}

// NewLoader returns a loader that reads from d.
func (s *Stepper) NewLoader(d *wire.Decoder) *Loader {
	l := &Loader{
		d: d, system: s.system, layout: s.evaluator.layout, store: s.store, windows: s.windows, ledger: s.ledger, limit: s.limit,
		nodeNamed: map[nodeName]int{}, windowsNamed: map[nodeName][]*window{},
	}
	for i := len(s.system.Nodes) - 1; i >= 0; i-- {
		if n := &s.system.Nodes[i]; n.Op != grammar.Count { // which has the name of its comparison
			l.nodeNamed[nameOf(n)] = i
		}
	}
	for _, w := range s.windows {
		name := nameOf(w.operator)
		l.windowsNamed[name] = append(l.windowsNamed[name], w)
	}
	for field := range s.system.Fields {
		l.allFields = append(l.allFields, field)
	}
	return l
}

func (l *Loader) failUnknown(name nodeName) {
	l.d.Fail(fmt.Errorf("the state speaks of %s, which is no part of its property", printable.Excerpt(name.text, 160)))
}

// node returns the node with a name. If there is none, the decoder fails.
func (l *Loader) node(name nodeName) (node int, found bool) {
	node, found = l.nodeNamed[name]
	if !found {
		l.failUnknown(name)
	}
	return node, found
}

// LoadValue reads a field with its value, in the form that a batch has it.
func LoadValue(d *wire.Decoder) (event.Field, []byte) {
	name := d.Name()
	f := fieldSorts[d.Below(len(fieldSorts))]
	f.Name = name
	text := d.Bytes()
	if !f.Number || len(text) == 0 {
		return f, text
	}
	var n value.Number
	parsed := n.Parse(text, value.Point)
	if !parsed {
		d.Fail(wire.ErrDamaged)
	}
	return f, n.Append(nil)
}

// valuesOf reads a list of values, which must have a value for each of the given fields.
// It returns the values of those fields, in a slice that is valid until the next call.
func (l *Loader) valuesOf(fields []int) [][]byte {
	l.values = slices.Grow(l.values[:0], len(fields))[:len(fields)]
	found := 0
	for range l.d.Count() {
		f, value := LoadValue(l.d)
		if i := slices.IndexFunc(fields, func(field int) bool { return l.system.Fields[field] == f }); i >= 0 {
			l.values[i] = value
			found++
		}
	}
	if found != len(fields) {
		l.d.Fail(wire.ErrDamaged)
	}
	return l.values
}

// fullState reads into a full state that stands before the first cell, and returns its place.
func (l *Loader) fullState(f *fullState) Place {
	negated := l.d.Bool()
	if negated != l.system.Negated {
		l.d.Fail(wire.ErrDamaged)
	}
	p := &f.past
	l.Past(p)
	if p.latest[inCells] == 0 {
		l.d.Fail(wire.ErrDamaged)
	}
	l.Set(&f.set, p, nil)
	f.retry = 0
	return Place{p.latest[inCells], p.latest[inTime]}
}

// Past reads into a past that stands before the first cell.
func (l *Loader) Past(p *Past) {
	d := l.d
	p.latest = [measures]int64{inCells: d.Int(), inTime: d.Int()}
	frames := d.Count()
	if p.latest[inCells] < 0 || int64(frames) != min(p.latest[inCells], int64(l.system.Lag)) {
		d.Fail(wire.ErrDamaged)
		return
	}
	p.earlier = make([]frame, frames)
	for back := frames - 1; back >= 0; back-- {
		*p.back(back) = l.frame(p.latest[inCells] - int64(back))
	}
	l.windows.makeStores(p)
	taken := map[nodeName]int{}
	for range d.Count() {
		name := nodeName{text: d.Name(), lag: d.Below(l.system.Lag + 1)}
		named := l.windowsNamed[name]
		if named == nil {
			l.failUnknown(name)
			return
		}
		if taken[name] == len(named) {
			d.Fail(wire.ErrDamaged)
			return
		}
		w := named[taken[name]]
		taken[name]++
		l.buckets(w, w.storeIn(p))
	}
}

func (l *Loader) frame(cell int64) frame {
	d := l.d
	f := frame{at: [measures]int64{inCells: cell, inTime: d.Int()}, observed: make([]uint64, l.layout.words)}
	for range d.Count() {
		name := d.Name()
		if i := slices.IndexFunc(l.system.Observations, func(o grammar.Observation) bool { return o.String() == name }); i >= 0 {
			l.layout.mark(f.observed, i)
		}
	}
	for _, value := range l.valuesOf(l.allFields) {
		f.values = append(f.values, bytes.Clone(value))
	}
	return f
}

// buckets reads the buckets of a window into an empty store.
func (l *Loader) buckets(w *window, store *witnessStore) {
	d := l.d
	var variables []int
	for _, k := range w.operator.Keys {
		variables = append(variables, k.Variable)
	}
	buckets := d.Count()
	store.untilSweep = 2 * buckets
	for range buckets {
		var key []byte
		for _, value := range l.valuesOf(variables) {
			key = appendValue(key, value)
		}
		if d.Err() == nil && w.find(store, key) != nil {
			d.Fail(wire.ErrDamaged)
		}
		if d.Err() != nil {
			return
		}
		l.bucket(w, store, w.newBucket(store, key, w.keyHash(store, key), 0))
	}
}

// bucket reads what follows the keys of a bucket.
func (l *Loader) bucket(w *window, store *witnessStore, b *bucket) {
	d := l.d
	if b.summary != nil {
		l.summary(w, store, b)
	} else {
		b.tally = loadTally(d, w.operator)
	}
	for range d.Count() {
		kept := witness{at: d.Int(), condition: l.condition()}
		if b.summary != nil {
			kept.value = l.datum(w)
		}
		if d.Err() != nil {
			return
		}
		store.restore(b, kept)
	}
}

func (l *Loader) summary(w *window, store *witnessStore, b *bucket) {
	d := l.d
	for range d.Count() {
		at, witnesses, value := d.Int(), d.Below(math.MaxInt/2), l.datum(w)
		if witnesses == 0 {
			d.Fail(wire.ErrDamaged)
		}
		if d.Err() != nil {
			return
		}
		store.restoreEntry(b, summaryEntry{at, witnesses, *value})
	}
}

// datum reads the value of a witness. If there is none, the decoder fails.
func (l *Loader) datum(w *window) *datum {
	value := w.parseDatum(l.d.Text())
	if value == nil {
		l.d.Fail(wire.ErrDamaged)
	}
	return value
}

func (l *Loader) condition() (c condition) {
	d := l.d
	missing := 1 // how many expressions have yet to start
	for range d.Count() {
		t := term{op: termOps[d.Below(len(termOps))]}
		if missing == 0 {
			d.Fail(wire.ErrDamaged)
		}
		if t.op != grammar.Observe {
			missing++
			c = append(c, t)
			continue
		}
		missing--
		t.negated = d.Bool()
		node, found := l.node(nodeName{text: d.Name(), lag: d.Below(l.system.Lag + 1)})
		_, t.value = LoadValue(d)
		if n := &l.system.Nodes[node]; !found || n.Op != grammar.Observe || n.Comparator == "" {
			d.Fail(wire.ErrDamaged)
			return nil
		}
		t.node = node
		c = append(c, t)
	}
	if len(c) > 0 && missing != 0 {
		d.Fail(wire.ErrDamaged)
	}
	return c.clone()
}

// Set reads into an empty set, after its past has been read. If the set has causes,
// readCause reads each cause when it first comes.
func (l *Loader) Set(s *Set, p *Past, readCause func() *Cause) {
	d := l.d
	s.broken = d.Bool()
	known := []*Cause{nil}
	for range d.Count() {
		weak := d.Bool()
		goals := l.clauseGoals()
		var cause *Cause
		if readCause != nil {
			cause = l.clauseCause(&known, readCause)
		}
		if d.Err() != nil {
			return
		}
		if readCause == nil || cause != nil { // otherwise all causes of the clause have failed
			l.store.insertGoals(s, goals, weak, cause, event.NoTime)
		}
	}
	// Each goal was read in the first phase of its bound. This brings it to the phase that it was in.
	for k := range measures {
		l.store.expire(s, k, p.latest[k])
	}
	if l.limit.err != nil {
		d.Fail(l.limit.err)
	}
}

// clauseCause reads the causes of a clause, and merges them. Known has the causes of
// the clauses before, by number.
func (l *Loader) clauseCause(known *[]*Cause, readCause func() *Cause) (merged *Cause) {
	for range l.d.Count() {
		cause := (*known)[l.d.Below(len(*known))]
		if cause == nil {
			cause = readCause()
			*known = append(*known, cause)
		}
		merged = l.ledger.merge(cmp.Or(merged, cause), cause)
	}
	return merged
}

// clauseGoals reads the goals of a clause, into a slice that is valid until the next call.
func (l *Loader) clauseGoals() []goal {
	d, buffer := l.d, &l.goals
	buffer.goals, buffer.values = buffer.goals[:0], buffer.values[:0]
	for range d.Count() {
		node, found := l.node(nodeName{text: d.Name(), gap: d.Bool()})
		if !found {
			return nil
		}
		n := &l.system.Nodes[node]
		g := goal{node: node}
		code := d.Below(boundCodes)
		switch {
		case code == startsNext:
		case n.Instant || !n.Window.Bounded() || code == openForGood && n.Window.High != linear.Endless:
			d.Fail(wire.ErrDamaged)
		case code == started:
			g.phase = n.Window.Phase(0)
			g.start = d.Int()
		default:
			g.phase = linear.Open
		}
		first := len(buffer.values)
		buffer.values = append(buffer.values, l.valuesOf(n.Free)...)
		g.values = buffer.values[first:]
		buffer.goals = append(buffer.goals, g)
	}
	return buffer.goals
}
