package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Saver writes states of one machine in terms of their formulas; see docs/state.md.
type Saver struct {
	*Machine
	e *wire.Encoder
	// nodeNames and fieldNames have the encoder's numbers, or zero.
	nodeNames, fieldNames []uint64
}

// How a goal stands to its window.
const (
	startsNext = iota
	started
	openForGood
	windowStates
)

// NewSaver returns one that writes to e.
func (m *Machine) NewSaver(e *wire.Encoder) *Saver {
	return &Saver{m, e, make([]uint64, len(m.nodes)), make([]uint64, len(m.system.Fields))}
}

func (s *Saver) node(node int) {
	if s.nodeNames[node] == 0 {
		s.nodeNames[node] = s.e.Number(s.nodes[node].Formula.String())
	}
	s.e.Uint(s.nodeNames[node])
}

func (s *Saver) value(field int, value []byte) {
	f := s.system.Fields[field]
	if s.fieldNames[field] == 0 {
		s.fieldNames[field] = s.e.Number(f.Name)
	}
	s.e.Uint(s.fieldNames[field])
	s.e.Bool(f.Number)
	if f.Number && len(value) > 0 {
		s.e.Text(event.NumberText(value))
	} else {
		s.e.Bytes(value)
	}
}

// Monitor writes one that has read a cell.
func (s *Saver) Monitor(c *Monitor, latest Place) {
	s.e.Bool(s.system.Negated)
	s.view(c, latest, func(f *fullState) {
		s.Past(&f.past)
		s.Set(&f.set, nil)
	})
}

// Past writes one.
func (s *Saver) Past(p *Past) {
	e := s.e
	e.Int(p.latest[inCells])
	e.Int(p.latest[inTime])
	e.Count(len(p.earlier))
	for back := len(p.earlier) - 1; back >= 0; back-- {
		f := s.earlierFrame(p, back)
		e.Int(f.at[inTime])
		holding := s.bits.Append(nil, f.observed)
		e.Count(len(holding))
		for _, i := range holding {
			e.Name(s.system.Observations[i].String())
		}
		e.Count(len(f.values))
		for field, value := range f.values {
			s.value(field, value)
		}
	}
	e.Count(len(p.stores))
	for i := range p.stores {
		store, n := &p.stores[i], &s.nodes[s.sinces[i]]
		s.node(s.sinces[i])
		e.Count(n.Lag)
		e.Count(len(store.buckets))
		for _, b := range store.buckets {
			s.bucket(n, b)
		}
	}
}

func (s *Saver) bucket(n *linear.Node, b *bucket) {
	e := s.e
	e.Count(len(n.Keys))
	rest := b.key
	for _, k := range n.Keys {
		var value []byte
		value, rest = cutValue(rest)
		s.value(k.Variable, value)
	}
	e.Count(b.lasting)
	e.Count(len(b.witnesses()))
	for _, w := range b.witnesses() {
		e.Int(w.at)
		e.Count(len(w.condition))
		for _, t := range w.condition {
			e.Count(termCodes[t.op])
			if t.op == grammar.Observe {
				e.Bool(t.negated)
				s.node(t.node)
				e.Count(s.nodes[t.node].Lag)
				s.value(s.nodes[t.node].Field, t.value)
			}
		}
	}
}

var (
	termOps   = []grammar.Op{grammar.Observe, grammar.And, grammar.Or}
	termCodes = map[grammar.Op]int{grammar.Observe: 0, grammar.And: 1, grammar.Or: 2}
)

// Set writes one. If it has causes, cause writes each when it is first met.
func (s *Saver) Set(set *Set, cause func(*Cause)) {
	e := s.e
	e.Bool(set.broken)
	e.Count(int(set.clauses))
	var numbers map[*Cause]int
	for c := range s.all(set) {
		s.clause(c.group.shape, c)
		if cause == nil {
			continue
		}
		s.visit++
		causes := s.unfailed(nil, c.cause)
		e.Count(len(causes))
		for _, one := range causes {
			e.Count(numbers[one])
			if numbers[one] > 0 {
				continue
			}
			if numbers == nil {
				numbers = map[*Cause]int{}
			}
			numbers[one] = len(numbers) + 1
			cause(one)
		}
	}
}

func (s *Saver) clause(sh *shape, c *clause) {
	e := s.e
	e.Bool(sh.weak)
	e.Count(len(sh.goals))
	for _, g := range s.unpack(&s.parent, sh, c.arguments) {
		s.node(g.node)
		e.Bool(s.nodes[g.node].Gap)
		switch {
		case g.phase == 0:
			e.Count(startsNext)
		case s.hasStart(g.node, g.phase):
			e.Count(started)
			e.Int(g.start)
		default:
			e.Count(openForGood)
		}
		e.Count(len(g.values))
		for i, value := range g.values {
			s.value(s.nodes[g.node].Free[i], value)
		}
	}
}
