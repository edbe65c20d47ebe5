// Package clauses is the native engine for linear rules.
//
// What a clause becomes in a cell depends only on its shape, which is its goals
// without their arguments, and on the values of a few instant nodes. So the
// rules are chained once for each, and the outcome is remembered in a decision
// tree: the new shapes, and where each of their arguments comes from.
//
// Most clauses stay as they are while their comparisons with == fail and no
// window opens or closes. Those sleep: a cell finds the ones that it concerns by
// value in a hash table, and by deadline in a heap. Witnesses of the past are
// found by value too. So a cell does the same work however much is pending, unless a
// pending goal has < or > with a frozen value, or a past operator over one.
//
// A state that is small and has no values is not stepped clause by clause at all,
// but as a whole, by an automaton that is remembered from such steps.
//
// For a verdict, use a [Monitor], with Read and Wait. To tell obligations apart, as an
// explanation must, keep a [Past] and [Set]s of your own, with Begin, Step, Raise, End and Tick.
package clauses

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/spare"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// maxState is the most goals, or the most witnesses, that one case may have for
// one property.
const maxState = 4_000_000

// errTooLarge says that a state has passed maxState, or would in this cell.
var errTooLarge = fmt.Errorf("more is pending than the limit of %d million goals or witnesses", maxState/1_000_000)

// Options tune a machine.
type Options struct {
	// Memo is the budget for remembered outcomes, in bytes. With none, every
	// clause is chained in every cell.
	Memo   int
	Causes Keeping
	// Tested, if set, is told the value of each instant goal that a rule reads.
	Tested func(goal string, holds bool)
}

// A Machine runs one system on any number of cases, one cell at a time. The
// state of a case is apart from it, in a [Past] and one or more [Set]s. It is
// for one goroutine at a time.
type Machine struct {
	// bits and columns say where a batch has the system's observations and fields.
	// What a step of the automaton reads comes first, so that it lies together.
	bits          event.Projection
	words, fields int
	automaton
	alphabet
	columns []int

	Options
	system *linear.System
	text   lower.Text
	nodes  []linear.Node
	// sinces lists the nodes that keep witnesses, and storeOf finds their place in it.
	sinces  []int
	storeOf []int
	limit   int

	evaluator
	memo
	back lookBack
	// index finds the clauses of all sets, and byKey the buckets of all stores.
	clauses      pool[clause]
	buckets      pool[bucket]
	index, byKey index
	slab         []byte
	seed         maphash.Seed
	prefetcher

	// spawned holds the clauses for the next cell until all of this one's are stepped.
	spawned      []spawn
	spawnedGoals int
	failures     []Failure
	err          error

	// owners counts the groups and the stores that were ever made.
	owners uint64
	// met has the causes that have lost their last clause.
	met []*Cause
	// visit marks the causes that a walk has met.
	visit uint64

	// Scratch space, so that a warm machine allocates nothing.
	woken         []*clause
	parent, rival contents
	child         contents
	terms         condition
	key           []byte
	hashed        []uint32
	found         []*bucket
	spareGroups   spare.Stack[group]
	spareBacklogs spare.Stack[backlog]
	spareStates   spare.Stack[fullState]
}

// New returns a machine for batches of the indexed schema, which has all that the system needs.
func New(system *linear.System, schema *event.Index, o Options) *Machine {
	m := &Machine{
		Options: o, system: system, text: lower.Text{System: system}, nodes: system.Nodes, bits: schema.Onto(system.Observations), words: schema.Words(), fields: len(schema.Fields),
		storeOf: make([]int, len(system.Nodes)), limit: maxState, seed: maphash.MakeSeed(),
	}
	for _, f := range system.Fields {
		m.columns = append(m.columns, slices.Index(schema.Fields, f))
	}
	for i, n := range system.Nodes {
		if n.Op == grammar.Since {
			m.storeOf[i], m.sinces = len(m.sinces), append(m.sinces, i)
		}
	}
	m.cell.values, m.variables = make([][]byte, len(system.Fields)), make([]variable, len(system.Fields))
	m.known = make([]knownValue, len(system.Nodes))
	m.memo = memo{budget: o.Memo, shapes: map[string]*shape{}}
	for _, root := range system.Roots {
		m.roots = append(m.roots, m.shapeOf([]goal{{node: root}}, false))
	}
	m.startAlphabet()
	m.planLookBack()
	m.startAutomaton()
	return m
}

// A clock is what a window measures.
type clock int

const (
	inCells clock = iota
	inTime
	clocks
)

func clockOf(w linear.Window) clock {
	if w.Timed {
		return inTime
	}
	return inCells
}

// Begin makes an event of a batch the next cell of a case. Its time is no
// earlier than that of the cell before, or than any tick. After any calls of
// Holds, Step and Raise comes End.
func (m *Machine) Begin(p *Past, b *event.Batch, i int) {
	m.past, m.epoch, m.compared = p, m.epoch+2, false
	p.latest[inCells]++
	if m.system.Timed {
		p.latest[inTime] = b.Times[i]
	}
	m.cell.at, m.cell.observed, m.batch, m.event = p.latest, b.Observed[i*m.words:][:m.words], b, i
	for f, column := range m.columns {
		m.cell.values[f] = b.Values.At(i*m.fields + column)
	}
	m.letter = m.letterOf(m.cell.observed)
	m.makeStores(p)
}

// End lets the past remember the cell. After an error, which is errTooLarge,
// the machine is of no further use.
func (m *Machine) End() error {
	p := m.past
	// Outer operators first: they read the inner ones as those stood before this cell.
	for _, node := range slices.Backward(m.sinces) {
		m.remember(node)
	}
	if lag := m.system.Lag; lag > 0 {
		m.makeFrames(p, min(len(p.earlier)+1, lag))
		f := m.earlierFrame(p, 0)
		f.at, f.observed = m.cell.at, append(f.observed[:0], m.cell.observed...)
		for i, v := range m.cell.values {
			f.values[i] = append(f.values[i][:0], v...)
		}
	}
	if p.witnesses > m.limit {
		m.err = errTooLarge
	}
	return m.err
}
