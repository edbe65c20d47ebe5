package clauses

import (
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/spare"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A reduction applies the reducer of one past operator. A window keeps buckets of witnesses
// by key, and asks its reduction what a bucket comes to and which witnesses it can do without.
//
// A witness is kept one by one while it is too young for the bound, or asks something of the
// frozen values. Otherwise it goes to the bucket's summary, if the reducer has one.
type reduction struct {
	reducer
	operator *linear.Node
	tests    frozenTests
	bound    linear.Window
	limit    *limit
	// atLeast is how many witnesses must serve as another before that is needless.
	atLeast int
	// enough is the node's Enough.
	enough int
	// pivot is missing unless the result is only compared with that constant.
	pivot expr.Number
	// indexed says that a large bucket gets a [witnessIndex].
	indexed bool

	// none is the summary of no witnesses.
	none summary
	// members is nil unless the summaries are sets of values.
	members *memberStore
	// Scratch space, so that a warm reduction allocates nothing.
	others []*datum
	spare  spare.Stack[datum]
	found  datum
	pair   [2]datum
	stack  boxStack
	values [][]byte
}

func newReduction(nodes nodeList, node int, tests frozenTests, limit *limit) *reduction {
	n := &nodes[node]
	r := &reduction{
		reducer: reducers[n.Reducer], operator: n, tests: tests, bound: n.Window, limit: limit,
		atLeast: max(1, n.AtLeast), enough: n.Enough, indexed: canIndex(nodes, tests, n),
	}
	if r.newSummary != nil {
		r.none = r.newSummary(r)
		r.pivot = pivotOf(nodes, node)
	}
	return r
}

// pivotOf returns the constant that an aggregate is compared with, or else a missing number.
func pivotOf(nodes nodeList, aggregate int) expr.Number {
	// The comparison is the first node after the aggregate that reads it.
	reader := aggregate + slices.IndexFunc(nodes[aggregate:], func(n linear.Node) bool { return slices.Contains(n.Operands(), aggregate) })
	sides := nodes[reader].Sides
	for i, side := range sides {
		if other := sides[1-i]; side.Op == grammar.Aggregate && other.Op == grammar.NumberTerm {
			return expr.ParseNumber(other.Number)
		}
	}
	return expr.Number{}
}

// order compares two values. Those on the same side of the pivot give the same verdicts, and so count as equal.
func (r *reduction) order(a, b expr.Number) int {
	if r.pivot.IsMissing() {
		return a.Compare(b)
	}
	return a.Compare(r.pivot) - b.Compare(r.pivot)
}

func (r *reduction) checkLength(n expr.Number) {
	if n.IsTooLong() {
		r.limit.tooLong(r.operator)
	}
}

// settleCount returns the value of a count, if the values of its operands in its own cell decide it.
func settleCount(n *linear.Node, left, right truth) truth {
	switch {
	case right == yes && n.Window.Low == 0 && n.AtLeast == 1:
		return yes
	case left == no && right == no:
		return no
	}
	return maybe
}

func (r *reduction) oneIsEnough() bool { return r.atLeast == 1 && r.servesAs != nil }

// olderMayServe reports whether older witnesses can make a new one needless, as none ever passes the bound.
func (r *reduction) olderMayServe() bool { return r.bound.High == linear.Endless && r.servesAs != nil }

// newerMayServe reports whether a new witness can make older ones needless, as it is within the bound at once.
func (r *reduction) newerMayServe() bool { return r.bound.Low == 0 && r.oneIsEnough() }

// reached reports whether a tidy bucket has enough witnesses for some frozen values.
// With ownCell, the operator's own cell is one more witness.
func (r *reduction) reached(b *bucket, now int64, ownCell bool, frozen []variable) bool {
	need := r.atLeast - b.tally.lasting
	if ownCell {
		need--
	}
	witnesses := b.all[b.first:]
	tooYoung := func(i int) bool { return distance(witnesses[i].at, now) < r.bound.Low }
	if !b.conditional {
		return need <= 0 || need <= len(witnesses) && !tooYoung(need-1)
	}
	if x := r.indexOf(b, now); x != nil {
		return need <= x.met(witnesses, frozen).witnesses
	}
	for i := sort.Search(len(witnesses), tooYoung) - 1; i >= 0 && need > 0; i-- {
		r.limit.steps++
		if met, _ := witnesses[i].condition.metBy(r.tests, frozen); met {
			need--
		}
	}
	return need <= 0
}

// result returns what a tidy bucket of an aggregate comes to for some frozen values. The bucket
// may be nil. Own is the value that the aggregate's own cell adds, or nil.
func (r *reduction) result(b *bucket, now int64, own *datum, frozen []variable) expr.Number {
	r.others = r.others[:0]
	if own != nil {
		r.others = append(r.others, own)
	}
	if b == nil {
		return r.none.result(r.others, len(r.others))
	}
	if x := r.indexOf(b, now); x != nil {
		met := x.met(b.witnesses(), frozen)
		witnesses := len(r.others) + met.witnesses
		if !met.isNone() {
			r.found.number = met.number
			r.others = append(r.others, &r.found)
		}
		return b.summary.result(r.others, witnesses)
	}
	for _, w := range b.witnesses() {
		r.limit.steps++
		if distance(w.at, now) < r.bound.Low {
			break
		}
		if met, _ := w.condition.metBy(r.tests, frozen); met {
			r.others = append(r.others, w.value)
		}
	}
	return b.summary.result(r.others, len(r.others))
}

// tidy takes out the oldest witnesses while they are past the bound, can go to the summary or
// the tally, or are made needless by enough newer witnesses. It returns how much the bucket has shrunk.
func (r *reduction) tidy(b *bucket, now int64) (shrunk int) {
	before := b.size()
	if b.summary != nil {
		r.summarize(b, now)
	}
	for ; b.first < len(b.all); b.first++ {
		age := distance(b.all[b.first].at, now)
		switch newer := b.first + r.atLeast; {
		case age > r.bound.High:
			if b.index != nil && b.index.size > 0 {
				b.index.pop(&b.all[b.first])
			}
		case b.conditional || age < r.bound.Low:
			return before - b.size()
		case r.bound.High == linear.Endless:
			b.tally.lasting++
		case newer >= len(b.all) || distance(b.all[newer].at, now) < r.bound.Low:
			return before - b.size()
		}
	}
	b.conditional, b.index = false, nil
	return before - b.size()
}

// summarize brings a bucket's summary up to now. Only witnesses that are too young or may ask something are left.
func (r *reduction) summarize(b *bucket, now int64) {
	if b.summarized > 0 {
		b.summarized = b.summary.expire(now)
	}
	for ; b.first < len(b.all) && !b.conditional; b.first++ {
		w := &b.all[b.first]
		age := distance(w.at, now)
		if age < r.bound.Low {
			return
		}
		if age <= r.bound.High {
			b.summarized = b.summary.add(w.at, 1, w.value)
		}
		r.spare.Give(w.value)
	}
}

// add gives a tidy bucket a witness, unless its older witnesses serve as well. The value is
// nil unless the operator is an aggregate.
func (r *reduction) add(b *bucket, now int64, asks condition, value *datum) {
	if value != nil && len(asks) == 0 && r.bound.Low == 0 {
		b.summarized = b.summary.add(now, 1, value)
		return
	}
	b.conditional = b.conditional || len(asks) > 0
	indexed := b.conditional && r.indexOf(b, now) != nil
	if !indexed && r.olderMayServe() && r.covered(b, asks, value) {
		return
	}
	if !b.conditional && !r.bound.Bounded() {
		b.tally.lasting++
		return
	}
	if !indexed && b.conditional && r.newerMayServe() {
		r.dropCovered(b, asks, value)
	}
	if value != nil {
		value = r.clone(value)
	}
	b.all = append(b.all, witness{now, asks.clone(), value})
	if indexed && len(b.witnesses()) >= b.index.thinAt {
		r.thin(b)
	}
}

// clone returns a value that outlives the cell.
func (r *reduction) clone(value *datum) *datum {
	kept := r.spare.Take()
	kept.number = value.number
	kept.text = append(kept.text[:0], value.text...)
	return kept
}

// covered reports whether enough witnesses hold wherever a new witness would. If no witness
// ever passes the bound, the new witness is then needless.
func (r *reduction) covered(b *bucket, asks condition, value *datum) bool {
	need := r.atLeast - b.tally.lasting
	if !b.conditional { // values are left to the summary, which needs no search for them
		return value == nil && need <= len(b.witnesses())
	}
	r.limit.steps += len(b.witnesses())
	for _, w := range b.witnesses() {
		if w.condition.covers(r.tests, asks) && r.servesAs(r, w.value, value) {
			need--
		}
	}
	return need <= 0
}

// dropCovered drops the witnesses that a new witness makes needless. The new witness must
// be within the bound at once.
func (r *reduction) dropCovered(b *bucket, asks condition, value *datum) {
	r.limit.steps += len(b.witnesses())
	kept := slices.DeleteFunc(b.witnesses(), func(w witness) bool {
		return asks.covers(r.tests, w.condition) && r.servesAs(r, value, w.value)
	})
	// Any value differs from one of two other values, so two witnesses of a lone != cover a third.
	n := len(kept)
	if n >= 2 && value == nil && asks.isLoneInequality(r.tests) && asks.sameForm(kept[n-1].condition) && asks.sameForm(kept[n-2].condition) {
		kept = slices.Delete(kept, n-2, n-1)
	}
	b.all = b.all[:b.first+len(kept)]
}
