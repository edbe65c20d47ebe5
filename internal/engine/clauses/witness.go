package clauses

import (
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A witness is an earlier cell in which the operand of a past operator could hold.
type witness struct {
	at int64
	condition
}

// A bucket has the witnesses of one operator that agree in their keys.
type bucket struct {
	key []byte
	// store numbers the store that holds the bucket, and place is its index there. number
	// names it in the machine's pool, and entry is its first in the index.
	store                uint64
	place, number, entry int32
	// conditional says that some witness has, or had, a condition.
	conditional bool
	// The witnesses are all[first:], oldest first.
	all   []witness
	first int
	// lasting counts the witnesses that ask nothing and are in the window for
	// good, and so need not be kept.
	lasting int
}

func (b *bucket) witnesses() []witness {
	if b == nil {
		return nil
	}
	return b.all[b.first:]
}

func (b *bucket) empty() bool { return b == nil || b.first == len(b.all) && b.lasting == 0 }

// since evaluates O, S or a count. The store has the cells before this one.
func (m *Machine) since(node int, n *linear.Node) truth {
	s := &m.past.stores[m.storeOf[node]]
	if m.hasStranger(n) {
		if s.empty() && m.value(n.Right) == no {
			return no
		}
		return maybe
	}
	need := n.AtLeast
	if n.Window.Low == 0 && m.value(n.Right) == yes {
		need--
	}
	if need == 0 {
		return yes
	}
	if n.Left != linear.None && m.value(n.Left) == no {
		return no
	}
	b := m.bucketOf(n, s, m.keyOf(n))
	if b == nil {
		return no
	}
	now := m.frame(n.Lag).at[clockOf(n.Window)]
	m.tidy(n, b, now)
	need -= b.lasting
	witnesses := b.witnesses()
	ripe := func(i int) bool { return distance(witnesses[i].at, now) >= n.Window.Low }
	if !b.conditional {
		return truthOf(need <= 0 || need <= len(witnesses) && ripe(need-1))
	}
	for i := sort.Search(len(witnesses), func(i int) bool { return !ripe(i) }) - 1; i >= 0 && need > 0; i-- {
		if met, _ := m.meets(witnesses[i].condition); met {
			need--
		}
	}
	return truthOf(need <= 0)
}

// tidy drops the oldest witnesses: those that have left the window, and those
// that enough newer ones outdo.
func (m *Machine) tidy(n *linear.Node, b *bucket, now int64) {
	for w := n.Window; b.first < len(b.all); b.first++ {
		age := distance(b.all[b.first].at, now)
		switch newer := b.first + n.AtLeast; {
		case age > w.High:
		case b.conditional || age < w.Low:
			return
		case w.High == linear.Endless:
			b.lasting++
		case newer >= len(b.all) || distance(b.all[newer].at, now) < w.Low:
			return
		}
		m.past.witnesses--
	}
	b.conditional = false
}

// add gives a bucket this cell as a witness, unless older ones serve as well.
func (m *Machine) add(n *linear.Node, b *bucket, now int64, c condition) {
	m.tidy(n, b, now)
	if b.first > len(b.all)/2 {
		b.all, b.first = slices.Delete(b.all, 0, b.first), 0
	}
	b.conditional = b.conditional || len(c) > 0
	if n.Window.High == linear.Endless && m.served(n, b, c) {
		return
	}
	if !b.conditional && !n.Window.Bounded() {
		b.lasting++
		return
	}
	before := len(b.all)
	if b.conditional && n.Window.Low == 0 && n.AtLeast == 1 {
		m.outdo(b, c)
	}
	b.all = append(b.all, witness{now, c.clone()})
	m.past.witnesses += len(b.all) - before
}

// served reports whether enough witnesses hold wherever a new one would. That is
// all it takes if none ever leaves the window.
func (m *Machine) served(n *linear.Node, b *bucket, c condition) bool {
	need := n.AtLeast - b.lasting
	if !b.conditional {
		return need <= len(b.witnesses())
	}
	for _, w := range b.witnesses() {
		if m.covers(w.condition, c) {
			need--
		}
	}
	return need <= 0
}

// outdo drops the witnesses that a new one makes needless, as it is in the window at once.
func (m *Machine) outdo(b *bucket, c condition) {
	kept := slices.DeleteFunc(b.witnesses(), func(w witness) bool { return m.covers(c, w.condition) })
	if n := len(kept); n >= 2 && m.differs(c) && sameComparison(c, kept[n-1].condition) && sameComparison(c, kept[n-2].condition) {
		kept = slices.Delete(kept, n-2, n-1)
	}
	b.all = b.all[:b.first+len(kept)]
}

func sameComparison(a, b condition) bool {
	return len(b) == 1 && a[0].node == b[0].node && a[0].negated == b[0].negated
}
