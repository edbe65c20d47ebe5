package explain

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
)

// Patterns groups the violating cases of one property by their reasons. Its
// memory is bounded, and its zero value has no cases.
type Patterns struct {
	// Delays groups the same cases by when what was due came.
	Delays Delays

	cases              int64
	groups, conditions groups
}

// A Pattern is the cases whose reasons differ only in their cells, times and values.
type Pattern struct {
	// Group is as in a [Class].
	Group int16
	Cases int64
	// Example is the first of them.
	Example Example
	// Seen has the first few values, counts or names of events that the reason found,
	// if it is about one. The commonest comes first.
	Seen []Sighting
}

// An Example is a case with its first failure.
type Example struct {
	Source, Case string
	// Serial is the runner's number for the case.
	Serial int64
	Episode
}

// A Sighting counts the cases that had a value.
type Sighting struct {
	Value string
	Cases int64
}

// Activations counts as Declare checkers do: each event that activates a
// constraint is either fulfilled or violated.
type Activations struct {
	Fulfilments, Violations int64
	// Uncounted is the cases that are left out: those that did not end, and long ones of live input.
	Uncounted int64
}

// Total returns the number of activations.
func (a *Activations) Total() int64 { return a.Fulfilments + a.Violations }

// The most groups to tell apart, and values to count in each.
const (
	mostGroups = 256
	mostValues = 32
)

type groups struct {
	list  []Pattern
	byKey map[string]int
}

// A Class is where a violating case was counted.
type Class struct {
	// Group numbers the patterns of a property from 1. It is 0 for a case that is in none.
	Group  int16
	Timing Timing
}

// Add counts a violating case. One without a reason is in no group.
func (p *Patterns) Add(x Example) Class {
	p.cases++
	if x.Reason == nil {
		p.Delays.add(Delay{})
		return Class{}
	}
	r, conditions := x.Reason, x.Reason.Conditions()
	value, _ := r.Sighted()
	part := slices.Clip(binary.AppendUvarint(nil, uint64(x.part)))
	group := p.groups.add(x.Key(), x, value)
	p.Delays.add(r.Delay)
	counted := map[string]bool{}
	for i, c := range conditions {
		if key := appendKey(part, conditions[i:i+1]); !counted[string(key)] {
			counted[string(key)], x.Reason = true, &Reason{Facts: conditions[i : i+1]}
			p.conditions.add(key, x, c.Value)
		}
	}
	return Class{group, r.Delay.Timing}
}

// AddAlike counts a case whose reason is like the reasons of a group, but for the value that
// it has sighted. The reason has no conditions and no delay.
func (p *Patterns) AddAlike(group int16, value string) Class {
	p.cases++
	p.Delays.add(Delay{})
	p.groups.list[group-1].count(value)
	return Class{Group: group}
}

// Key is the same for the failures of a property that are in one pattern. The episode must have a reason.
func (f *Episode) Key() []byte {
	return appendKey(appendKey(binary.AppendUvarint(nil, uint64(f.part)), f.Reason.Facts), f.Reason.Also)
}

// Sighted returns the value that a reason adds to [Pattern].Seen, or "". If that is the name of
// an event, it also returns the fact that is about the event.
func (r *Reason) Sighted() (value string, naming *Fact) {
	switch conditions := r.Conditions(); {
	case len(conditions) == 1:
		return conditions[0].Value, nil
	case len(r.Facts) == 1 && r.Facts[0].Kind == Seen && len(r.Also) == 0 && !r.Facts[0].Holds:
		return r.Facts[0].Value, &r.Facts[0]
	case len(conditions) == 0 && len(r.Facts) == 1 && r.Facts[0].Kind == Counted:
		return strconv.Itoa(r.Facts[0].Count), nil
	}
	return "", nil
}

// All returns every group, the largest first, and the number of cases that are in none.
func (p *Patterns) All() (all []Pattern, ungrouped int64) { return p.Top(mostGroups) }

// Top returns the n largest groups, and the number of cases that are in none of those.
func (p *Patterns) Top(n int) (top []Pattern, other int64) {
	top, other = p.groups.top(n), p.cases
	for _, g := range top {
		other -= g.Cases
	}
	return top, other
}

// Conditions returns the n conditions that failed in the most cases, each as a
// pattern with one fact. A case counts for all that it fails. There are none if
// no case fails several, since the groups then say the same.
func (p *Patterns) Conditions(n int) []Pattern {
	if !slices.ContainsFunc(p.groups.list, func(g Pattern) bool { return len(g.Example.Reason.Conditions()) > 1 }) || len(p.groups.list) == 1 {
		return nil
	}
	return p.conditions.top(n)
}

// add returns the number of the case's group, or 0 if there is no room for a new one.
func (g *groups) add(key []byte, x Example, value string) int16 {
	i, known := g.byKey[string(key)]
	if !known {
		i = len(g.list)
		if i == mostGroups {
			return 0
		}
		if g.byKey == nil {
			g.byKey = map[string]int{}
		}
		g.byKey[string(key)], g.list = i, append(g.list, Pattern{Group: int16(i + 1), Example: x})
	}
	g.list[i].count(value)
	return g.list[i].Group
}

func (p *Pattern) count(value string) {
	p.Cases++
	if at := slices.IndexFunc(p.Seen, func(s Sighting) bool { return s.Value == value }); at >= 0 {
		p.Seen[at].Cases++
	} else if value != "" && len(p.Seen) < mostValues {
		p.Seen = append(p.Seen, Sighting{value, 1})
	}
}

func (g *groups) top(n int) []Pattern {
	top := slices.SortedStableFunc(slices.Values(g.list), func(a, b Pattern) int { return cmp.Compare(b.Cases, a.Cases) })
	top = top[:min(n, len(top))]
	for i := range top {
		top[i].Seen = slices.SortedStableFunc(slices.Values(top[i].Seen), func(a, b Sighting) int { return cmp.Compare(b.Cases, a.Cases) })
	}
	return top
}

// appendKey writes all that a pattern's heading says of some facts.
func appendKey(key []byte, facts []Fact) []byte {
	for i := range facts {
		f := &facts[i]
		place := f.Place
		if f.Kind == Throughout && place == Next && f.Stop == 0 && f.Window == (Window{Forwards, grammar.Bound{High: grammar.Inf}, nil}) {
			place = Here // from the next event on is after this one
		}
		key = append(binary.AppendUvarint(append(key, '('), uint64(f.node.id)), byte(f.Kind), byte(place), flag(f.Holds), flag(f.Stop != 0))
		switch {
		case f.Missing() != nil:
			key = append(append(key, f.Missing().Term.String()...), flag(f.Missing().Logged == ""))
		case f.Sides != nil:
		case f.Kind == Seen && f.Formula.Observation.Comparator != "":
			key = append(key, flag(f.Value == ""), flag(f.LacksFrozen()), flag(f.IsBoolean()))
		case f.Kind == Gap:
			key = append(key, flag(Apart(f.From, f.At) < f.Window.Period.Low))
		case f.Kind == Counted:
			key = append(key, flag(f.Count < f.Threshold.N))
		}
		if len(f.Misses) > 0 {
			key = appendKey(append(key, byte(f.Misses[0].Flaw)), f.Misses[0].Facts)
		}
		key = append(key, ')')
	}
	return key
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// LacksFrozen reports whether a value that the fact compares with was missing.
func (f *Fact) LacksFrozen() bool {
	return slices.ContainsFunc(f.Frozen, func(v Frozen) bool { return v.Text == "" })
}

// IsBoolean reports whether the fact compared a true or a false with one.
func (f *Fact) IsBoolean() bool {
	v := f.Formula.Observation.Values
	return len(v) == 1 && v[0].Kind == grammar.Boolean && (strings.EqualFold(f.Value, "true") || strings.EqualFold(f.Value, "false"))
}
