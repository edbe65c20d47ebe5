package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Saver writes the states of one stepper in terms of their formulas; see docs/state.md.
type Saver struct {
	e       *wire.Encoder
	system  *linear.System
	nodes   nodeList
	layout  layout
	store   *clauseStore
	windows windows
	ledger  *ledger

	// nodeNames and fieldNames have the encoder's number for each name, or zero until it is written.
	nodeNames, fieldNames []uint64
	goals                 goalBuffer
}

// The codes for how a goal stands to its bound.
const (
	startsNext = iota
	started
	openForGood
	boundCodes
)

// termOps has the operator of a term, by its code.
var termOps = []grammar.Op{grammar.Observe, grammar.And, grammar.Or}

// fieldSorts has each sort of field, without a name, by its code.
var fieldSorts = []event.Field{
	{},
	{Number: true},
	{Number: true, Computed: linear.ComputedNumber},
	{Number: true, Computed: linear.ComputedTime},
	{Number: true, Computed: linear.ComputedTimeOfDay},
	{Computed: linear.ComputedText},
}

// NewSaver returns a saver that writes to e.
func (s *Stepper) NewSaver(e *wire.Encoder) *Saver {
	return &Saver{
		e: e, system: s.system, nodes: s.system.Nodes, layout: s.evaluator.layout, store: s.store, windows: s.windows, ledger: s.ledger,
		nodeNames: make([]uint64, len(s.system.Nodes)), fieldNames: make([]uint64, len(s.system.Fields)),
	}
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
	SaveValue(s.e, f, value)
}

// SaveValue writes what follows the name of a field: its sort, and a value in the form that a batch has it.
func SaveValue(e *wire.Encoder, f event.Field, value []byte) {
	e.Count(slices.Index(fieldSorts, event.Field{Number: f.Number, Computed: f.Computed}))
	if f.Number && len(value) > 0 {
		e.Text(event.NumberText(value))
	} else {
		e.Bytes(value)
	}
}

func (s *Saver) fullState(f *fullState) {
	s.e.Bool(s.system.Negated)
	s.Past(&f.past)
	s.Set(&f.set, nil)
}

// Past writes a past.
func (s *Saver) Past(p *Past) {
	e := s.e
	e.Int(p.latest[inCells])
	e.Int(p.latest[inTime])
	e.Count(len(p.earlier))
	for back := len(p.earlier) - 1; back >= 0; back-- {
		s.frame(p.back(back))
	}
	e.Count(len(p.stores))
	for i := range p.stores {
		w, buckets := s.windows[i], p.stores[i].buckets
		s.node(w.node)
		e.Count(w.operator.Lag)
		e.Count(len(buckets))
		for _, b := range buckets {
			s.bucket(w, b)
		}
	}
}

func (s *Saver) frame(f *frame) {
	e := s.e
	e.Int(f.at[inTime])
	holding := s.layout.bits.Append(nil, f.observed)
	e.Count(len(holding))
	for _, i := range holding {
		e.Name(s.system.Observations[i].String())
	}
	e.Count(len(f.values))
	for field, value := range f.values {
		s.value(field, value)
	}
}

func (s *Saver) bucket(window *window, b *bucket) {
	e, keys := s.e, window.operator.Keys
	e.Count(len(keys))
	rest := b.key
	for _, k := range keys {
		var value []byte
		value, rest = cutValue(rest)
		s.value(k.Variable, value)
	}
	if b.summary != nil {
		s.summary(window, b)
	} else {
		b.tally.save(e)
	}
	e.Count(len(b.witnesses()))
	for _, w := range b.witnesses() {
		e.Int(w.at)
		s.condition(w.condition)
		if w.value != nil {
			e.Text(window.datumText(w.value))
		}
	}
}

func (s *Saver) summary(window *window, b *bucket) {
	e := s.e
	e.Count(b.summarized)
	for r := range b.summary.entries() {
		e.Int(r.at)
		e.Count(r.witnesses)
		e.Text(window.datumText(&r.value))
	}
}

func (s *Saver) condition(c condition) {
	e := s.e
	e.Count(len(c))
	for _, t := range c {
		e.Count(slices.Index(termOps, t.op))
		if t.op == grammar.Observe {
			e.Bool(t.negated)
			s.node(t.node)
			e.Count(s.nodes[t.node].Lag)
			s.value(s.nodes[t.node].Field, t.value)
		}
	}
}

// Set writes a set. If the set has causes, writeCause writes each cause when it first comes.
func (s *Saver) Set(set *Set, writeCause func(*Cause)) {
	e := s.e
	e.Bool(set.broken)
	clauses := int(set.clauses)
	for c := range s.store.all(set) {
		if c.cause.varying() != nil {
			clauses += len(s.ledger.inOrder(c.cause.union.heap)) - 1
		}
	}
	e.Count(clauses)
	numbers := map[*Cause]int{}
	for c := range s.store.all(set) {
		for goals, cause := range s.store.apart(c, &s.goals) {
			s.clause(goals, c.group.shape.weak)
			if writeCause != nil {
				s.causes(cause, numbers, writeCause)
			}
		}
	}
}

// causes writes the causes that a clause stands for. Numbers has the causes so far, from 1.
func (s *Saver) causes(of *Cause, numbers map[*Cause]int, writeCause func(*Cause)) {
	s.ledger.newWalk()
	causes := s.ledger.appendUnfailed(nil, of)
	s.e.Count(len(causes))
	for _, cause := range causes {
		s.e.Count(numbers[cause])
		if numbers[cause] == 0 {
			numbers[cause] = len(numbers) + 1
			writeCause(cause)
		}
	}
}

func (s *Saver) clause(goals []goal, weak bool) {
	e := s.e
	e.Bool(weak)
	e.Count(len(goals))
	for _, g := range goals {
		n := &s.nodes[g.node]
		s.node(g.node)
		e.Bool(n.Gap)
		switch {
		case g.phase == 0:
			e.Count(startsNext)
		case s.nodes.hasStart(g.node, g.phase):
			e.Count(started)
			e.Int(g.start)
		default:
			e.Count(openForGood)
		}
		e.Count(len(g.values))
		for i, value := range g.values {
			s.value(n.Free[i], value)
		}
	}
}
