package clauses

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// This file has all that is particular to counting. A window keeps buckets of witnesses by
// key, and asks its counter what a bucket comes to and which witnesses it can do without.

// A counter decides whether a bucket has enough witnesses within a bound. O and S are
// counts that need one witness.
type counter struct {
	nodes   nodeList
	bound   linear.Window
	atLeast int
}

// A tally stands for the witnesses that a bucket need not keep one by one, as they ask
// nothing and are within the bound for good. The zero value stands for none.
type tally struct{ lasting int }

func newCounter(nodes nodeList, n *linear.Node) counter {
	return counter{nodes: nodes, bound: n.Window, atLeast: n.AtLeast}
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

func (c *counter) oneIsEnough() bool { return c.atLeast == 1 }

// reached reports whether a tidy bucket has enough witnesses for some frozen values.
// With ownCell, the operator's own cell is one more witness.
func (c *counter) reached(b *bucket, now int64, ownCell bool, frozen []variable) bool {
	need := c.atLeast - b.tally.lasting
	if ownCell {
		need--
	}
	witnesses := b.all[b.first:]
	tooYoung := func(i int) bool { return distance(witnesses[i].at, now) < c.bound.Low }
	if !b.conditional {
		return need <= 0 || need <= len(witnesses) && !tooYoung(need-1)
	}
	for i := sort.Search(len(witnesses), tooYoung) - 1; i >= 0 && need > 0; i-- {
		if met, _ := witnesses[i].condition.metBy(c.nodes, frozen); met {
			need--
		}
	}
	return need <= 0
}

// tidy drops the oldest witnesses while they are past the bound, can go to the tally,
// or are made needless by enough newer witnesses.
func (c *counter) tidy(b *bucket, now int64) {
	for ; b.first < len(b.all); b.first++ {
		age := distance(b.all[b.first].at, now)
		switch newer := b.first + c.atLeast; {
		case age > c.bound.High:
		case b.conditional || age < c.bound.Low:
			return
		case c.bound.High == linear.Endless:
			b.tally.lasting++
		case newer >= len(b.all) || distance(b.all[newer].at, now) < c.bound.Low:
			return
		}
	}
	b.conditional = false
}

// add gives a tidy bucket a witness, unless its older witnesses serve as well.
func (c *counter) add(b *bucket, now int64, asks condition) {
	b.conditional = b.conditional || len(asks) > 0
	if c.bound.High == linear.Endless && c.covered(b, asks) {
		return
	}
	if !b.conditional && !c.bound.Bounded() {
		b.tally.lasting++
		return
	}
	if b.conditional && c.bound.Low == 0 && c.oneIsEnough() {
		c.dropCovered(b, asks)
	}
	b.all = append(b.all, witness{now, asks.clone()})
}

// covered reports whether enough witnesses hold wherever a new witness would. If no witness
// ever passes the bound, the new witness is then needless.
func (c *counter) covered(b *bucket, asks condition) bool {
	need := c.atLeast - b.tally.lasting
	if !b.conditional {
		return need <= len(b.witnesses())
	}
	for _, w := range b.witnesses() {
		if w.condition.covers(c.nodes, asks) {
			need--
		}
	}
	return need <= 0
}

// dropCovered drops the witnesses that a new witness makes needless. The new witness must
// be within the bound at once.
func (c *counter) dropCovered(b *bucket, asks condition) {
	kept := slices.DeleteFunc(b.witnesses(), func(w witness) bool { return asks.covers(c.nodes, w.condition) })
	// Any value differs from one of two other values, so two witnesses of a lone != cover a third.
	n := len(kept)
	if n >= 2 && asks.isLoneInequality(c.nodes) && sameComparison(asks, kept[n-1].condition) && sameComparison(asks, kept[n-2].condition) {
		kept = slices.Delete(kept, n-2, n-1)
	}
	b.all = b.all[:b.first+len(kept)]
}

func (t tally) save(e *wire.Encoder) { e.Count(t.lasting) }

func (c *counter) loadTally(d *wire.Decoder) tally { return tally{d.Below(c.atLeast + 1)} }

// appendKey writes the tally to the key of a state of the automaton.
func (t tally) appendKey(key []byte) []byte { return binary.AppendUvarint(key, uint64(t.lasting)) }

// text shows a tally that is not zero, given the text of one of its witnesses.
func (t tally) text(witness string) string {
	if t.lasting == 1 {
		return witness
	}
	return fmt.Sprintf("%d times %s", t.lasting, witness)
}
