package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A recorder takes the current cell into the windows of its case.
type recorder struct {
	evaluator  *evaluator
	waker      *waker
	prefetcher *prefetcher

	// terms is the condition that is being built, and boxed has the buckets that boxes have found.
	terms condition
	boxed []*bucket
}

// record brings a window past the cell that its operator speaks of.
func (r *recorder) record(w *window) {
	e, n := r.evaluator, w.operator
	cell := e.frame(n.Lag)
	if cell == nil {
		return
	}
	store := w.storeIn(e.past)
	if r.prefetcher.isDue(len(store.buckets)) {
		r.prefetcher.warmBuckets(w, store)
	}
	if n.Left != linear.None && e.letter.settled[n.Left] != yes && !store.empty() {
		r.dropBroken(w, store)
	}
	if e.letter.settled[n.Right] == no {
		return
	}
	for _, v := range n.Free {
		e.variables[v] = variable{symbolic: true}
	}
	for _, k := range n.Keys {
		from := e.frame(k.Lag)
		if from == nil {
			return
		}
		e.variables[k.Variable] = variable{value: from.values[k.Field]}
	}
	r.terms = r.terms[:0]
	if r.residue(n.Right, false) == no {
		return
	}
	var value *datum
	if w.source != nil {
		value = e.datumOf(w)
		if value == nil {
			return
		}
	}
	w.add(store, e.keyOf(n), cell.at[measureOf(n.Window)], r.terms, value)
}

// dropBroken drops the buckets for which the left operand of S fails in this cell.
func (r *recorder) dropBroken(w *window, store *witnessStore) {
	e, n := r.evaluator, w.operator
	for place, k := range n.Keys {
		e.variables[k.Variable] = variable{symbolic: true, place: place}
	}
	r.waker.reset()
	candidates := store.buckets
	if r.waker.where(n.Left, no) != yes && !slices.ContainsFunc(r.waker.boxes, fixesNothing) {
		r.boxed = r.boxed[:0]
		for _, b := range r.waker.boxes {
			r.boxed = w.appendBoxed(r.boxed, store, b)
		}
		candidates = r.boxed
	}
	e.limit.steps += len(candidates)
	for _, b := range slices.Backward(candidates) {
		if b.store != store.number {
			continue
		}
		rest := b.key
		for _, k := range n.Keys {
			v := &e.variables[k.Variable]
			v.symbolic = false
			v.value, rest = cutValue(rest)
		}
		if e.value(n.Left) != yes {
			w.drop(store, b)
		}
	}
}

func fixesNothing(b box) bool { return b.sorting().equal == 0 }

// residue evaluates a node, or its negation. If the result is maybe, it appends to
// r.terms what the symbolic variables have to meet.
func (r *recorder) residue(node int, negated bool) truth {
	e := r.evaluator
	n := &e.nodes[node]
	if e.letter.settled[node] != maybe || !e.hasSymbolic(n) {
		holds := e.value(node) == yes
		return truthOf(holds != negated)
	}
	switch n.Op {
	case grammar.Not:
		return r.residue(n.Left, !negated)
	case grammar.With:
		e.freeze(n)
		t := r.residue(n.Left, negated)
		e.thaw(n)
		return t
	case grammar.Previous:
		if !e.hasPrevious(n) {
			return truthOf(negated)
		}
		return r.residue(n.Left, negated)
	case grammar.Observe:
		value := e.field(n)
		if len(value) == 0 {
			return truthOf(negated)
		}
		r.terms = append(r.terms, term{grammar.Observe, negated, node, value})
		return maybe
	}
	return r.junctionResidue(n, negated)
}

// junctionResidue is residue for & or |. A negation turns one into the other.
func (r *recorder) junctionResidue(n *linear.Node, negated bool) truth {
	op, decisive := grammar.Or, yes
	if isAnd := n.Op == grammar.And; isAnd != negated {
		op, decisive = grammar.And, no
	}
	start := len(r.terms)
	left := r.residue(n.Left, negated)
	if left == decisive {
		return decisive
	}
	right := r.residue(n.Right, negated)
	switch {
	case right == decisive:
		r.terms = r.terms[:start]
	case left == maybe && right == maybe:
		r.terms = slices.Insert(r.terms, start, term{op: op})
	case left == maybe:
		return maybe
	}
	return right
}
