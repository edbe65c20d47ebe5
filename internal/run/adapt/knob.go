package adapt

import (
	"math/big"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// A knob is a bound or a threshold of a rule, with a direction to move it in.
type knob struct {
	// index is its place among the literals of the rule.
	index     int
	direction int64
	role      role
	// end is the draft in which it has gone as far as it can.
	end *draft
}

// A role is what a literal is in its rule. The roles are in the order in which they are moved.
type role int

const (
	fixed    role = iota // it is no bound or threshold, as in status == 200
	limit                // a deadline, or what a value is compared with
	indirect             // a factor, or the window of an aggregate
	// A trigger's literal makes the rule apply to fewer cases.
	trigger
)

// A shape is a draft, with the knobs that make it fail in fewer cases.
type shape struct {
	*draft
	knobs []knob
	// loosest has all of them at their ends, except those of the trigger.
	loosest *draft
}

// explore counts some drafts, and finds their knobs.
func (s *search) explore(drafts ...*draft) (shapes []*shape) {
	tried := slices.Clone(drafts)
	for _, d := range drafts {
		sh := &shape{draft: d, knobs: s.knobsOf(d), loosest: d}
		for _, k := range sh.knobs {
			tried = append(tried, k.end)
		}
		shapes = append(shapes, sh)
	}
	s.count(tried...)
	var loosest []*draft
	for _, sh := range shapes {
		for i, k := range sh.knobs {
			if k.end.Activated < sh.Activated {
				sh.knobs[i].role = trigger
			}
		}
		sh.knobs = helpful(sh)
		sh.loosest = s.atEnds(sh.draft, sh.knobsBeyondTrigger())
		loosest = append(loosest, sh.loosest)
	}
	s.count(loosest...)
	return shapes
}

// helpful returns the better direction of each literal, if that does no harm. Where two limits both
// stand in the way of the same cases, neither helps by itself.
func helpful(sh *shape) []knob {
	return keep(sh.knobs, func(k knob) bool {
		if !k.end.counted || k.end.Violated > sh.Violated {
			return false
		}
		opposite := slices.IndexFunc(sh.knobs, func(o knob) bool { return o.index == k.index && o.direction != k.direction })
		return k.end.Violated < sh.Violated || opposite >= 0 && sh.knobs[opposite].end.Violated > sh.Violated
	})
}

func (sh *shape) knobsBeyondTrigger() []knob {
	return keep(sh.knobs, func(k knob) bool { return k.role != trigger })
}

// mostLiterals bounds the work on a rule that has a long list of numbers.
const mostLiterals = 200

func (s *search) knobsOf(d *draft) (knobs []knob) {
	literals := literalsOf(d.core, d.declared)
	for i := range literals[:min(len(literals), mostLiterals)] {
		for _, direction := range []int64{1, -1} {
			k := knob{index: i, direction: direction}
			near := s.track(d, k).at(1)
			if near != nil {
				k.role = roleOf(d.formula, near.formula)
			}
			if k.role == limit && literals[i].isFactor {
				k.role = indirect
			}
			if k.role != fixed {
				k.end = s.atEnds(d, []knob{k})
				knobs = append(knobs, k)
			}
		}
	}
	return knobs
}

func (s *search) atEnds(d *draft, knobs []knob) *draft {
	for _, k := range knobs {
		t := s.track(d, k)
		d = t.at(t.reach())
	}
	return d
}

// roleOf tells what a literal is, from two trees that differ only in it.
func roleOf(f, g *grammar.Formula) role {
	if a, b := f.Template(), g.Template(); a != nil && b != nil {
		switch {
		case a.Name == "exactly" && a.Count != b.Count:
			return fixed
		case a.Count != b.Count:
			return limit
		case a.Period != nil && *a.Period != *b.Period:
			return roleInRange(int64(a.Period.Low), int64(b.Period.Low), limit)
		}
	}
	ofRange := limit
	if f.Op == grammar.Count {
		ofRange = indirect
	}
	switch {
	case f.Op != g.Op || len(f.Args) != len(g.Args):
		return fixed
	case f.Period != nil && g.Period != nil && *f.Period != *g.Period:
		return roleInRange(int64(f.Period.Low), int64(g.Period.Low), ofRange)
	case f.Bound != nil && g.Bound != nil && *f.Bound != *g.Bound && f.Op != grammar.Next && f.Op != grammar.WeakNext:
		return roleInRange(int64(f.Bound.Low), int64(g.Bound.Low), ofRange)
	case f.Threshold != nil && *f.Threshold != *g.Threshold:
		return roleInComparison(f.Threshold.Comparator, limit)
	case !slices.Equal(constantsOf(f), constantsOf(g)):
		return roleInComparison(f.Observation.Comparator, limit)
	}
	for i := range f.Args {
		switch {
		case f.Args[i].String() == g.Args[i].String():
		case f.Op == grammar.Count || f.Op == grammar.Compare: // it says which events count, and sets no limit
			return fixed
		default:
			return roleOf(f.Args[i], g.Args[i])
		}
	}
	if f.Op == grammar.Compare && f.String() != g.String() { // all that is left to differ
		return roleInComparison(f.Observation.Comparator, indirect)
	}
	return fixed
}

// roleInRange leaves a range that starts at once as it is: a hole at its start would make it another kind of rule.
func roleInRange(low, otherLow int64, r role) role {
	if low == 0 && otherLow != 0 {
		return fixed
	}
	return r
}

func roleInComparison(c grammar.Comparator, r role) role {
	switch c {
	case grammar.Less, grammar.LessOrEqual, grammar.Greater, grammar.GreaterOrEqual:
		return r
	}
	return fixed
}

// constantsOf returns the texts in a node's own comparison.
func constantsOf(f *grammar.Formula) (texts []string) {
	for _, v := range f.Observation.Values {
		texts = append(texts, v.Text)
	}
	for t := range f.Observation.Terms() {
		texts = append(texts, t.Text)
	}
	return texts
}

// A track is the drafts that come of moving one knob, at even steps from a start.
type track struct {
	search *search
	from   *draft
	literal
	// step has the sign of the direction.
	start, step *big.Rat
}

// track starts at the literal, with steps of its last digit, or of a second if it is a longer time.
func (s *search) track(d *draft, k knob) track {
	literals := literalsOf(d.core, d.declared)
	t := track{search: s, from: d, literal: literals[k.index], step: whole(k.direction)}
	t.start = t.value
	for !new(big.Rat).Quo(t.start, t.step).IsInt() {
		t.step.Quo(t.step, whole(t.parts))
	}
	return t
}

func (t track) valueAt(steps int64) *big.Rat {
	v := new(big.Rat).Mul(t.step, whole(steps))
	return v.Add(v, t.start)
}

// at returns nil if the knob cannot go so far.
func (t track) at(steps int64) *draft { return t.draftOf(t.valueAt(steps)) }

func (t track) draftOf(v *big.Rat) *draft {
	if v.Cmp(t.value) == 0 {
		return t.from
	}
	if v.Cmp(t.least) < 0 || v.Cmp(t.most) > 0 {
		return nil
	}
	d := t.search.derive(t.from, t.with(v))
	if d != nil {
		d.Moves = append(d.Moves, Move{t.format(t.value), t.format(v)})
	}
	return d
}

// reach returns how many steps the knob can go. One end of a range cannot pass the other.
func (t track) reach() int64 {
	const mostSteps = 1 << 61
	steps := searchInt64(mostSteps, func(i int64) bool {
		v := t.valueAt(i + 1)
		return v.Cmp(t.least) < 0 || v.Cmp(t.most) > 0
	})
	if t.at(steps) != nil {
		return steps
	}
	return searchInt64(steps, func(i int64) bool { return t.at(i+1) == nil })
}

// searchInt64 is sort.Search for numbers that an int may not hold.
func searchInt64(n int64, holds func(int64) bool) int64 {
	low := int64(0)
	for low < n {
		if middle := low + (n-low)/2; holds(middle) {
			n = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
