package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A witnessIndex says what those witnesses of a large bucket come to whose conditions some
// frozen values meet. It makes boxes of the conditions, and takes the total of each box from a
// sorted index. So a count of k != $k is the count of all, less the count of this k.
//
// Witnesses come and go in one order, so the index has a stretch of a list that its user keeps.
type witnessIndex struct {
	reduction *reduction
	forms     []*form
	// size counts the witnesses in the index, and gone counts those that have left it.
	size, gone int
	// thinAt is how many witnesses the bucket may have before the needless ones are dropped.
	thinAt int
}

// A form has the witnesses whose conditions are the same but for their values. The place of
// a value is the place of its term.
type form struct {
	condition condition
	// places has, for each comparison, the place of the first comparison of the same field.
	places []int
	sorted sortedIndexes[subtotal]
}

// A subtotal is what some witnesses come to: the sum of their values, or the least or greatest.
type subtotal struct {
	witnesses int
	number    expr.Number
}

func (t subtotal) isNone() bool { return t.witnesses == 0 }

func (t subtotal) negated() subtotal { return subtotal{-t.witnesses, t.number.Neg()} }

// plus adds two subtotals. The zero value stands for no witnesses.
func (r *reduction) plus(a, b subtotal) subtotal {
	sum := subtotal{a.witnesses + b.witnesses, a.number}
	switch {
	case b.number.IsMissing():
	case a.number.IsMissing():
		sum.number = b.number
	case !r.picksOne():
		sum.number = a.number.Add(b.number)
	case r.serves(b.number, a.number):
		sum.number = b.number
	}
	return sum
}

// serves is servesAs for numbers.
func (r *reduction) serves(a, b expr.Number) bool {
	r.pair[0].number, r.pair[1].number = a, b
	return r.servesAs(r, &r.pair[0], &r.pair[1])
}

// formOf returns the form of a condition, which it adds if it is new.
func (x *witnessIndex) formOf(c condition) *form {
	for _, f := range x.forms {
		if f.condition.sameForm(c) {
			return f
		}
	}
	tests := x.reduction.tests
	f := &form{condition: c, places: make([]int, len(c))}
	for i, t := range c {
		f.places[i] = slices.IndexFunc(c, func(first term) bool { return first.op == t.op && tests[first.node].reads == tests[t.node].reads })
	}
	x.forms = append(x.forms, f)
	return f
}

// push adds a witness at the end.
func (x *witnessIndex) push(w *witness) {
	x.change(x.formOf(w.condition).sorted, w, x.size, false)
	x.size++
}

// pop takes out the first witness.
func (x *witnessIndex) pop(w *witness) {
	x.change(x.formOf(w.condition).sorted, w, 0, true)
	x.size--
	x.gone++
}

// change puts the witness at some position of the stretch in sorted indexes, or takes it out.
func (x *witnessIndex) change(sorted sortedIndexes[subtotal], w *witness, position int, out bool) {
	r := x.reduction
	r.limit.steps++
	r.values = r.values[:0]
	for _, t := range w.condition {
		r.values = append(r.values, t.value)
	}
	own := subtotal{witnesses: 1}
	if w.value != nil {
		own.number = w.value.number
	}
	if out {
		own = own.negated()
	}
	// Witnesses with the same values are one owner, if each can be taken off their subtotal again.
	owner := int32(0)
	if r.picksOne() {
		owner = int32(x.gone + position)
	}
	sorted.add(owner, r.values, own)
}

// total returns the subtotal of a form's witnesses in a box. The stretch starts with the first of the given witnesses.
func (x *witnessIndex) total(f *form, b box, witnesses []witness) subtotal {
	x.reduction.limit.steps++
	sorted := f.sorted.find(b.sorting())
	if sorted == nil {
		sorted = newSortedIndex(b.sorting(), x.reduction.plus, !x.reduction.picksOne())
		f.sorted = append(f.sorted, sorted)
		for i := range witnesses[:x.size] {
			if f.condition.sameForm(witnesses[i].condition) {
				x.change(f.sorted[len(f.sorted)-1:], &witnesses[i], i, false)
			}
		}
	}
	if b.subtracts {
		return sorted.total(b).negated()
	}
	return sorted.total(b)
}

// met returns the subtotal of the witnesses whose conditions some frozen values meet. Where
// one witness is enough, it may count a witness more than once.
func (x *witnessIndex) met(witnesses []witness, frozen []variable) (total subtotal) {
	r := x.reduction
	for _, f := range x.forms {
		r.stack.reset()
		if found, _ := x.stackBoxes(f, 0, frozen); found == yes {
			r.stack.pushAll()
		}
		for _, b := range r.stack.boxes {
			total = r.plus(total, x.total(f, b, witnesses))
		}
	}
	return total
}

// stackBoxes makes boxes of the expression that starts at some term of a form, and returns the term after it.
func (x *witnessIndex) stackBoxes(f *form, start int, frozen []variable) (found truth, end int) {
	if len(f.condition) == 0 {
		return yes, 0
	}
	r, t := x.reduction, &f.condition[start]
	if t.op == grammar.Observe {
		return x.stackComparison(t, f.places[start], frozen), start + 1
	}
	first := r.stack.height()
	left, end := x.stackBoxes(f, start+1, frozen)
	second := r.stack.height()
	right, end := x.stackBoxes(f, end, frozen)
	if t.op == grammar.And {
		return r.stack.both(first, second, left, right), end
	}
	if !r.oneIsEnough() {
		r.stack.pushOverlaps(first, second, true)
	}
	return r.stack.either(first, left, right), end
}

func (x *witnessIndex) stackComparison(t *term, place int, frozen []variable) truth {
	r := x.reduction
	test := &r.tests[t.node]
	p := probe{place, test.signs, frozen[test.variable].value}
	if len(p.value) == 0 {
		return truthOf(t.negated)
	}
	if t.negated {
		p.signs = p.signs.not()
	}
	switch {
	case p.signs != unequal:
		r.stack.push(p)
	case r.picksOne():
		r.stack.push(probe{place, below, p.value})
		r.stack.push(probe{place, above, p.value})
	default:
		r.stack.pushAll()
		r.stack.push(probe{place, equal, p.value})
		r.stack.boxes[r.stack.height()-1].subtracts = true
	}
	return maybe
}

// covering returns the subtotal of the witnesses whose conditions cover c.
func (x *witnessIndex) covering(witnesses []witness, c condition) (total subtotal) {
	r := x.reduction
	for _, f := range x.forms {
		if len(f.condition) > 0 && !f.condition.sameForm(c) {
			continue
		}
		r.stack.reset()
		r.stack.pushAll()
		for i, t := range f.condition {
			if t.op == grammar.Observe {
				r.stack.narrow(probe{f.places[i], r.tests[t.node].easier(t.negated), c[i].value})
			}
		}
		total = r.plus(total, x.total(f, r.stack.boxes[0], witnesses))
	}
	return total
}

// mostIndexedTerms is the most comparisons in a condition that an index answers. Each may triple the boxes.
const mostIndexedTerms = 5

// canIndex reports whether an index can answer the conditions of an operator's witnesses. A
// box can have a range of one field only, and the different texts of several boxes do not add up.
func canIndex(nodes nodeList, tests frozenTests, operator *linear.Node) bool {
	reducer := reducers[operator.Reducer]
	comparisons := nodes.conditionTerms(operator, mostIndexedTerms)
	ranges := map[reading]bool{}
	for _, node := range comparisons {
		if test := &tests[node]; test.isOrder() || reducer.picksOne() && mayBeUnequal(nodes, tests, node) {
			ranges[test.reads] = true
		}
	}
	return !reducer.ofTexts && len(comparisons) <= mostIndexedTerms && len(ranges) <= 1
}

// mayBeUnequal reports whether a comparison is a !=, or is negated somewhere.
func mayBeUnequal(nodes nodeList, tests frozenTests, node int) bool {
	return tests[node].signs == unequal || slices.ContainsFunc(nodes, func(n linear.Node) bool { return n.Op == grammar.Not && n.Left == node })
}

// indexOf returns the index of a tidy bucket, with all witnesses that are within the bound. It
// returns nil if the witnesses are few, or no index can answer their conditions.
func (r *reduction) indexOf(b *bucket, now int64) *witnessIndex {
	witnesses := b.witnesses()
	if b.index == nil {
		if len(witnesses) <= few || !b.conditional || !r.indexed {
			return nil
		}
		b.index = &witnessIndex{reduction: r, thinAt: 2 * len(witnesses)}
	}
	x := b.index
	for x.size < len(witnesses) && distance(witnesses[x.size].at, now) >= r.bound.Low {
		x.push(&witnesses[x.size])
	}
	return x
}

// thin does for a bucket with an index what covered and dropCovered do for others. As it comes
// only when the witnesses have doubled, the index need not let a witness go from its middle.
func (r *reduction) thin(b *bucket) {
	kept := b.witnesses()
	before := len(kept)
	if r.newerMayServe() {
		slices.Reverse(kept)
		kept = r.withoutCovered(kept, 1)
		slices.Reverse(kept)
	}
	if r.olderMayServe() {
		kept = r.withoutCovered(kept, r.atLeast-b.tally.lasting)
	}
	b.all = b.all[:b.first+len(kept)]
	if len(kept) < before {
		b.index = nil
		return
	}
	// It was in vain, so the next time can wait longer, while the limit is far.
	b.index.thinAt = max(2*before, min(8*before, r.limit.most/4))
}

// withoutCovered drops each witness for which enough witnesses before it in the list serve.
func (r *reduction) withoutCovered(witnesses []witness, enough int) []witness {
	x, kept := witnessIndex{reduction: r}, witnesses[:0]
	for _, w := range witnesses {
		found := x.covering(kept, w.condition)
		if found.witnesses < enough || w.value != nil && !r.serves(found.number, w.value.number) {
			kept = append(kept, w)
			x.push(&w)
		}
	}
	clear(witnesses[len(kept):])
	return kept
}
