// Package chain runs ground rules by forward chaining over bitsets.
package chain

import (
	"slices"

	"github.com/rulerunner/rulerunner/translate"
)

// The chainer keeps a word for each fact: the set of runs in which it holds. So
// one pass does many runs, for up to lanes different cells. Bit i is the run of
// cell i without END, and bit lanes+i is its run with END.
const (
	lanes   = 32
	allRuns = ^uint64(0)
	endRuns = allRuns >> lanes << lanes
)

// A gate is a rule of one fixed shape, which chains without a branch. A longer
// body takes several; a shorter one repeats a fact.
type gate struct{ a, b, c, head int32 }

// A Chainer is a rule system as gates. Its words are, in order: the facts, "is
// not observed" for END and each observation, the next state, and the partial
// bodies of long rules.
type Chainer struct {
	gates []gate
	words int32
	// stateFacts are those that can be in a state, in ascending order. A state
	// is a string with a bit for each.
	stateFacts       []translate.Fact
	observations     int
	unobserved, next int32
}

// New prepares a system.
func New(s *translate.System) *Chainer {
	c := &Chainer{stateFacts: slices.Clone(s.Initial), observations: len(s.Observations)}
	for _, r := range s.Reactivation {
		c.stateFacts = append(c.stateFacts, r.Head...)
	}
	slices.Sort(c.stateFacts)
	c.stateFacts = slices.Clone(slices.Compact(c.stateFacts))
	c.unobserved = int32(s.Facts)
	c.next = c.unobserved + int32(translate.FirstObservation) + int32(c.observations)
	c.words = c.next + int32(len(c.stateFacts)+7)/8*8 // whole bytes of state

	c.gates = make([]gate, 0, len(s.Evaluation)+len(s.Reactivation))
	for _, r := range s.Evaluation {
		c.add(r, func(f translate.Fact) int32 { return int32(f) })
	}
	for _, r := range s.Reactivation {
		c.add(r, func(f translate.Fact) int32 {
			i, _ := slices.BinarySearch(c.stateFacts, f)
			return c.next + int32(i)
		})
	}
	return c
}

func (c *Chainer) add(r translate.Rule, word func(translate.Fact) int32) {
	body := make([]int32, 0, 8)
	for _, f := range r.Body {
		body = append(body, int32(f))
	}
	for _, f := range r.Unobserved {
		body = append(body, c.unobserved+int32(f))
	}
	for ; len(body) > 3; c.words++ {
		c.gates = append(c.gates, gate{body[0], body[1], body[2], c.words})
		body = append(body[3:], c.words)
	}
	for _, f := range r.Head {
		c.gates = append(c.gates, gate{body[0], body[len(body)/2], body[len(body)-1], word(f)})
	}
}

// A Pass is the scratch space and the result of one chaining pass.
type Pass struct {
	words []uint64
	state []byte
}

// NewPass returns a pass for one goroutine.
func (c *Chainer) NewPass() *Pass {
	return &Pass{make([]uint64, c.words), make([]byte, (len(c.stateFacts)+7)/8)}
}

func bit(set string, i int) uint64 { return uint64(set[uint(i)/8] >> (uint(i) % 8) & 1) }

// Chain runs each of the cells, a set of observations each, from the state.
func (c *Chainer) Chain(p *Pass, state string, cells ...string) {
	w := p.words
	clear(w)
	for i, f := range c.stateFacts {
		w[f] = -bit(state, i)
	}
	w[translate.End], w[c.unobserved+int32(translate.End)] = endRuns, ^endRuns
	for i := range c.observations {
		var runs uint64
		for lane, cell := range cells {
			runs |= bit(cell, i) << lane
		}
		runs |= runs << lanes
		f := int32(translate.FirstObservation) + int32(i)
		w[f], w[c.unobserved+f] = runs, ^runs
	}
	fire(c.gates, w)
}

// fire is apart, and not inlined, so that its loop keeps all in registers.
//
//go:noinline
func fire(gates []gate, w []uint64) {
	for i := range gates {
		g := &gates[i]
		w[g.head] |= w[g.a] & w[g.b] & w[g.c]
	}
}

// Outcome reads one cell's verdict and next state. The state is valid until
// the pass is used again.
func (c *Chainer) Outcome(p *Pass, lane int) (translate.Verdict, []byte) {
	next := p.words[c.next:]
	run := uint64(1) << (uint(lane) % lanes)
	for i := range p.state {
		w := (*[8]uint64)(next[8*i:])
		b := w[0]&run | w[1]&run<<1 | w[2]&run<<2 | w[3]&run<<3 | w[4]&run<<4 | w[5]&run<<5 | w[6]&run<<6 | w[7]&run<<7
		p.state[i] = byte(b >> (uint(lane) % lanes))
	}
	success, failure := p.words[translate.Success]>>lane, p.words[translate.Failure]>>lane
	return translate.VerdictOf(success>>lanes&1 == 1, success&1 == 1, failure&1 == 1), p.state
}

// Holds reports whether a fact holds in one of the two runs of a cell.
func (p *Pass) Holds(f translate.Fact, lane int, withEnd bool) bool {
	if withEnd {
		lane += lanes
	}
	return p.words[f]>>lane&1 == 1
}

// Pack returns the state in which just the given facts hold.
func (c *Chainer) Pack(holds func(translate.Fact) bool) []byte {
	state := make([]byte, (len(c.stateFacts)+7)/8)
	for i, f := range c.stateFacts {
		if holds(f) {
			state[i/8] |= 1 << (i % 8)
		}
	}
	return state
}

// Unpack is the inverse of Pack.
func (c *Chainer) Unpack(state string) func(translate.Fact) bool {
	return func(f translate.Fact) bool {
		i, ok := slices.BinarySearch(c.stateFacts, f)
		return ok && bit(state, i) == 1
	}
}
