package clauses

import (
	"iter"

	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// This file has the summaries of numbers.

// A runningTotal adds each value as it comes, and takes it off as it passes the bound.
// Values that pass the bound together, or never, share an entry.
type runningTotal struct {
	reduction *reduction
	numberQueue
	sum       expr.Number
	witnesses int
}

func newRunningTotal(r *reduction) summary { return &runningTotal{reduction: r, sum: expr.Int(0)} }

func (t *runningTotal) add(at int64, witnesses int, value *datum) int {
	r := t.reduction
	t.sum = t.sum.Add(value.number)
	t.witnesses += witnesses
	if t.size() > 0 && (t.newest().at == at || r.bound.High == linear.Endless) {
		shared := t.newest()
		*shared = timedNumber{at, shared.witnesses + witnesses, shared.number.Add(value.number)}
		r.checkLength(shared.number)
	} else {
		t.push(timedNumber{at, witnesses, value.number})
	}
	r.checkLength(t.sum)
	for r.enough > 0 && t.witnesses-t.oldest().witnesses >= r.enough {
		t.takeOffOldest()
	}
	return t.size()
}

func (t *runningTotal) expire(now int64) int {
	for t.hasExpired(now, t.reduction.bound) {
		t.takeOffOldest()
	}
	return t.size()
}

func (t *runningTotal) takeOffOldest() {
	t.sum = t.sum.Sub(t.oldest().number)
	t.reduction.checkLength(t.sum)
	t.witnesses -= t.oldest().witnesses
	t.first++
}

func (t *runningTotal) result(others []*datum, witnesses int) expr.Number {
	sum := t.sum
	for _, other := range others {
		sum = sum.Add(other.number)
	}
	return t.reduction.ofTotal(sum, t.witnesses+witnesses)
}

func (t *runningTotal) clear() {
	t.numberQueue.clear()
	t.sum, t.witnesses = expr.Int(0), 0
}

// extremes keeps the values that may yet be the least, or the greatest: those for which no
// newer value serves. So the oldest is the result.
type extremes struct {
	reduction *reduction
	numberQueue
	// kept is scratch space for a value of the queue.
	kept datum
}

func newExtremes(r *reduction) summary { return &extremes{reduction: r} }

func (x *extremes) add(at int64, _ int, value *datum) int {
	r := x.reduction
	for x.size() > 0 {
		x.kept.number = x.newest().number
		if !r.servesAs(r, value, &x.kept) {
			break
		}
		x.all = x.all[:len(x.all)-1]
	}
	if outlastsAll := x.size() == 0 || x.newest().at != at && r.bound.High != linear.Endless; outlastsAll {
		x.push(timedNumber{at, 1, value.number})
	}
	return x.size()
}

func (x *extremes) expire(now int64) int {
	for x.hasExpired(now, x.reduction.bound) {
		x.first++
	}
	return x.size()
}

func (x *extremes) result(others []*datum, _ int) expr.Number {
	x.kept.number = expr.Number{}
	if x.size() > 0 {
		x.kept.number = x.oldest().number
	}
	for _, other := range others {
		if r := x.reduction; x.kept.number.IsMissing() || r.servesAs(r, other, &x.kept) {
			x.kept.number = other.number
		}
	}
	return x.kept.number
}

// A numberQueue has the entries of a summary in all[first:], the oldest first.
type numberQueue struct {
	all   []timedNumber
	first int
}

// A timedNumber is an entry without room for a text.
type timedNumber struct {
	at        int64
	witnesses int
	number    expr.Number
}

func (q *numberQueue) size() int { return len(q.all) - q.first }

func (q *numberQueue) oldest() *timedNumber { return &q.all[q.first] }

func (q *numberQueue) newest() *timedNumber { return &q.all[len(q.all)-1] }

func (q *numberQueue) oldestTime() int64 {
	if q.size() == 0 {
		return 0
	}
	return q.oldest().at
}

func (q *numberQueue) hasExpired(now int64, bound linear.Window) bool {
	return q.size() > 0 && distance(q.oldest().at, now) > bound.High
}

func (q *numberQueue) push(n timedNumber) {
	if q.first > len(q.all)/2 {
		q.all = q.all[:copy(q.all, q.all[q.first:])]
		q.first = 0
	}
	q.all = append(q.all, n)
}

func (q *numberQueue) entries() iter.Seq[summaryEntry] {
	return func(yield func(summaryEntry) bool) {
		for _, n := range q.all[q.first:] {
			if !yield(summaryEntry{n.at, n.witnesses, datum{number: n.number}}) {
				return
			}
		}
	}
}

func (q *numberQueue) clear() {
	if cap(q.all) > mostReused {
		q.all = nil
	}
	q.all, q.first = q.all[:0], 0
}
