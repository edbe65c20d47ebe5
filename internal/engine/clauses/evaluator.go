package clauses

import (
	"bytes"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// An evaluator settles instant nodes in the current cell.
type evaluator struct {
	nodes   nodeList
	tests   frozenTests
	timed   bool
	layout  layout
	letters letterTable
	// windowOf has the window of each past operator, by node.
	windowOf []*window
	// comparisonOf has each comparison with aggregates, by node.
	comparisonOf []*comparison
	limit        *limit

	// past is the past of the current cell's case, and letter is the cell's letter.
	past   *Past
	cell   frame
	letter *letter
	// atEnd says that this is the run in which the cell is the last.
	atEnd bool
	// compared says that the value of some field or aggregate has been read in this cell.
	compared bool
	// variables has the frozen values, by field.
	variables []variable
	// hidden is a stack of the values that the variables have outside the Withs being evaluated.
	hidden []variable

	// known has the values of the nodes without variables. A value is from this cell if it
	// carries the cell's epoch, or one more in the run with END.
	known []knownValue
	epoch uint64
	// numbers has, by field, the values that terms have read.
	numbers []knownNumber
	key     []byte
}

// A variable is a frozen value, which is empty if the field was missing.
type variable struct {
	value []byte
	// A symbolic variable stands for all values at once.
	symbolic bool
	// place tells symbolic variables apart in a probe.
	place int
}

type knownValue struct {
	epoch uint64
	truth truth
}

func newEvaluator(system *linear.System, layout layout, windows windows, limit *limit) *evaluator {
	e := &evaluator{
		nodes: system.Nodes, tests: newFrozenTests(system.Nodes), timed: system.Timed, layout: layout, letters: newLetterTable(system.Nodes, layout),
		windowOf:     make([]*window, len(system.Nodes)),
		comparisonOf: make([]*comparison, len(system.Nodes)),
		limit:        limit,
		cell:         frame{values: make([][]byte, len(system.Fields))},
		variables:    make([]variable, len(system.Fields)),
		numbers:      make([]knownNumber, len(system.Fields)),
		known:        make([]knownValue, len(system.Nodes)),
	}
	for _, w := range windows {
		e.windowOf[w.node] = w
	}
	for i := range system.Nodes {
		if n := &system.Nodes[i]; n.Op == grammar.Compare {
			e.comparisonOf[i] = newComparison(n)
		}
	}
	return e
}

// begin makes an event of a batch the current cell, and the latest cell of a past.
func (e *evaluator) begin(p *Past, b *event.Batch, i int) {
	e.turnTo(p)
	p.latest[inCells]++
	if e.timed {
		p.latest[inTime] = b.Times[i]
	}
	e.cell.at = p.latest
	e.cell.observed = b.Observed[i*e.layout.words:][:e.layout.words]
	for field, column := range e.layout.columns {
		e.cell.values[field] = b.Values.At(i*e.layout.fields + column)
	}
	e.letter = e.letters.of(e.cell.observed)
}

// beginUnknown makes the current cell the next cell of a past, of which nothing is known yet.
// Only nodes under a Y can be evaluated there. All variables are symbolic.
func (e *evaluator) beginUnknown(p *Past) {
	e.turnTo(p)
	e.cell.at[inCells] = p.latest[inCells] + 1
	e.letter = &e.letters.unknown
	for v := range e.variables {
		e.variables[v] = variable{symbolic: true}
	}
}

// turnTo forgets what was found in the cell before.
func (e *evaluator) turnTo(p *Past) {
	e.past = p
	e.epoch += 2
	e.compared = false
}

// frame returns the cell that is lag cells before the current cell, or nil if there is none.
func (e *evaluator) frame(lag int) *frame {
	if lag == 0 {
		return &e.cell
	}
	if cell := e.cell.at[inCells] - int64(lag); cell > 0 {
		return &e.past.earlier[(cell-1)%int64(len(e.past.earlier))]
	}
	return nil
}

// resolve returns the value from a source, given the values of a clause.
func (e *evaluator) resolve(s source, values [][]byte) []byte {
	if s < 0 {
		return e.cell.values[^s]
	}
	return values[s]
}

// ask answers a question for a clause with the given values.
func (e *evaluator) ask(q *question, values [][]byte) truth {
	if t := e.letter.settled[q.node]; t != maybe {
		return t
	}
	for i, s := range q.sources {
		v := &e.variables[e.nodes[q.node].Free[i]]
		v.symbolic, v.value = false, e.resolve(s, values)
	}
	e.atEnd = q.atEnd
	answer := e.evaluate(q.node)
	e.atEnd = false
	return answer
}

// bindSymbolic sets the variables of a question for all clauses of a shape at once.
func (e *evaluator) bindSymbolic(q *question) {
	for i, s := range q.sources {
		v := &e.variables[e.nodes[q.node].Free[i]]
		v.symbolic, v.place = s >= 0, int(s)
		if !v.symbolic {
			v.value = e.resolve(s, nil)
		}
	}
}

// outcomeOf answers the questions of a decision tree, as ask does. It returns the outcome
// that they lead to, or nil if that is not known.
func (e *evaluator) outcomeOf(d *decision, values [][]byte) *outcome {
	for d != nil {
		if d.outcome != nil {
			return d.outcome
		}
		d = d.next[e.ask(&d.question, values)]
	}
	return nil
}

// value returns the value of an instant node for the variables as they are set.
func (e *evaluator) value(node int) truth {
	if t := e.letter.settled[node]; t != maybe {
		return t
	}
	return e.evaluate(node)
}

// evaluate is value for a node that the letter does not settle.
func (e *evaluator) evaluate(node int) truth {
	node = int(e.letter.deciders[node])
	n := &e.nodes[node]
	switch {
	case n.Op == grammar.Observe && n.Comparator == "":
		return e.layout.observes(e.frame(n.Lag).observed, n.Observation)
	case n.Op == grammar.Observe:
		return e.compare(n, &e.tests[node])
	case len(n.Free) > 0:
		return e.compute(node, n)
	}
	epoch := e.epoch
	if e.atEnd && n.ReadsEnd {
		epoch++
	}
	if e.known[node].epoch != epoch {
		e.known[node] = knownValue{epoch, e.compute(node, n)}
	}
	return e.known[node].truth
}

func (e *evaluator) compute(node int, n *linear.Node) truth {
	switch n.Op {
	case grammar.End:
		return truthOf(e.atEnd && n.Lag == 0)
	case grammar.Not:
		return e.value(n.Left).not()
	case grammar.And:
		return e.junction(n, no)
	case grammar.Or:
		return e.junction(n, yes)
	case grammar.With:
		return e.with(n)
	case grammar.Previous:
		if !e.hasPrevious(n) {
			return no
		}
		return e.value(n.Left)
	case grammar.Since:
		return e.since(n, e.windowOf[node])
	case grammar.Compare:
		return e.compareTerms(n, e.comparisonOf[node])
	}
	return truthOf(n.Op == grammar.True)
}

// junction evaluates & or |.
func (e *evaluator) junction(n *linear.Node, decisive truth) truth {
	left := e.value(n.Left)
	if left == decisive {
		return decisive
	}
	right := e.value(n.Right)
	if left == maybe && right != decisive {
		return maybe
	}
	return right
}

// compare evaluates the comparison of a field with a frozen value.
func (e *evaluator) compare(n *linear.Node, test *frozenTest) truth {
	value, frozen := e.field(n), &e.variables[n.Variable]
	switch {
	case len(value) == 0:
		return no
	case frozen.symbolic:
		return maybe
	case test.signs == equal: // which is most tests, and needs no order
		return truthOf(bytes.Equal(value, frozen.value))
	}
	return truthOf(test.relation.Between(value, frozen.value))
}

// field returns the value of the field that a comparison reads.
func (e *evaluator) field(n *linear.Node) []byte {
	e.compared = true
	return e.frame(n.Lag).values[n.Field]
}

// since evaluates O, S or a count. The window has only the cells before the operator's own.
func (e *evaluator) since(n *linear.Node, w *window) truth {
	store := w.storeIn(e.past)
	if e.hasSymbolic(n) {
		if store.empty() && e.value(n.Right) == no {
			return no
		}
		return maybe
	}
	ownCell := n.Window.Low == 0 && e.value(n.Right) == yes
	if ownCell && n.AtLeast == 1 {
		return yes
	}
	if n.Left != linear.None && e.value(n.Left) == no {
		return no
	}
	b := w.find(store, e.keyOf(n))
	if b == nil {
		return no
	}
	now := e.frame(n.Lag).at[measureOf(n.Window)]
	w.tidy(store, b, now)
	return truthOf(w.reduction.reached(b, now, ownCell, e.variables))
}

// keyOf encodes the values of a past operator's keys, or returns nil if it has none.
// The result is valid until the next call.
func (e *evaluator) keyOf(n *linear.Node) []byte {
	if len(n.Keys) == 0 {
		return nil
	}
	e.key = e.key[:0]
	for _, k := range n.Keys {
		e.key = appendValue(e.key, e.variables[k.Variable].value)
	}
	return e.key
}

func (e *evaluator) with(n *linear.Node) truth {
	e.freeze(n)
	t := e.value(n.Left)
	e.thaw(n)
	return t
}

// freeze sets the variables of a With, and keeps what they were for thaw.
func (e *evaluator) freeze(n *linear.Node) {
	e.compared = e.compared || n.Lag > 0
	for _, v := range n.Freezes {
		e.hidden = append(e.hidden, e.variables[v])
		e.variables[v] = variable{value: e.frame(n.Lag).values[v]}
	}
}

// thaw undoes the latest freeze.
func (e *evaluator) thaw(n *linear.Node) {
	first := len(e.hidden) - len(n.Freezes)
	for i, v := range n.Freezes {
		e.variables[v] = e.hidden[first+i]
	}
	e.hidden = e.hidden[:first]
}

func (e *evaluator) hasSymbolic(n *linear.Node) bool {
	for _, v := range n.Free {
		if e.variables[v].symbolic {
			return true
		}
	}
	return false
}

// hasPrevious reports whether a Y has a cell to look at, at a gap that its bound allows.
func (e *evaluator) hasPrevious(n *linear.Node) bool {
	previous := e.frame(n.Lag + 1)
	return previous != nil && (!n.Window.Timed || n.Window.Has(distance(previous.at[inTime], e.frame(n.Lag).at[inTime])))
}
