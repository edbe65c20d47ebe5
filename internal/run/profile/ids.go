package profile

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file finds the fields that tie events together. In a long log the values of any
// measurement recur too, by chance. What tells an id from those is that the events of one
// value are near each other, or else the name of its field.

// A use sums up the events that have had one value.
type use struct {
	events, first, last int64
	// names has the bits of their names.
	names uint64
}

func (u *use) add(at occasion) {
	if u.last != at.event { // a list may repeat an item
		*u = u.with(use{1, at.event, at.event, at.names.bits})
	}
}

func (u use) with(other use) use {
	if u.events == 0 {
		return other
	}
	return use{u.events + other.events, min(u.first, other.first), max(u.last, other.last), u.names | other.names}
}

const (
	// mostTypical is the most events that an id typically has.
	mostTypical = 100
	// leastByValues is how many values must tie events in a field whose name does not suggest an id.
	leastByValues = 5
	// mostPaired bounds the fields that are tried in pairs.
	mostPaired = 30
)

var idName = lazy.Regexp(`(?i:(^|[ _.:-])(id|ids|uid|key|ref|no|number|token)|uuid|guid|^[pt]id|` +
	`(trace|correlation|request|req|session|transaction|txn|order|job|conn|connection|ticket)(id)?)$|[a-z]I[dD]s?$`)

func isNamedAsID(name string) bool { return idName().MatchString(name) }

// A candidate is a field, or a pair of them, that may hold ids.
type candidate struct {
	fields []*Field
	uses   sample[use]
}

// findIDs takes the counter of each field of a profile.
func findIDs(counters []*fieldCounter, p *Profile) []ID {
	var single []candidate
	for i, f := range p.Fields {
		if mayBeID(f, p) && !counters[i].classifier.numbers.fractions {
			single = append(single, candidate{[]*Field{f}, counters[i].uses})
		}
	}
	var found []rankedID
	paired := map[*Field]bool{}
	for pair := range pairs(single[:min(len(single), mostPaired)]) {
		if id, ok := pair.judge(p); ok {
			found = append(found, id)
			paired[pair.fields[0]], paired[pair.fields[1]] = true, true
		}
	}
	for _, c := range single {
		if id, ok := c.judge(p); ok && !paired[c.fields[0]] {
			found = append(found, id)
		}
	}
	slices.SortStableFunc(found, func(a, b rankedID) int { return cmp.Compare(b.rank, a.rank) })
	var ids []ID
	for _, id := range found {
		ids = append(ids, id.ID)
	}
	return ids
}

func mayBeID(f *Field, p *Profile) bool {
	hasRole := slices.ContainsFunc(p.Overview.Fields[:], func(name string) bool { return name != "" && strings.EqualFold(name, f.Name) })
	ofCase := strings.HasPrefix(f.Name, "case:") && p.Cases.N > 0
	return slices.Contains([]Kind{Text, Number, Address, List}, f.Kind) && f.Distinct.N > 1 &&
		!hasRole && !ofCase && f.Name != p.Names.Guessed && f.Name != record.LineField && f.Name != ""
}

// pairs yields each two fields that different events have, with mostly the same values, as id and reply_to.
func pairs(single []candidate) iter.Seq[candidate] {
	return func(yield func(candidate) bool) {
		for i, a := range single {
			for _, b := range single[i+1:] {
				if !mayPair(a.fields[0], b.fields[0]) {
					continue
				}
				if pair, shared := join(a, b); shared && !yield(pair) {
					return
				}
			}
		}
	}
}

func mayPair(a, b *Field) bool {
	meet := slices.ContainsFunc(a.On, func(v Value) bool {
		return slices.ContainsFunc(b.On, func(w Value) bool { return v.Text == w.Text })
	})
	return len(a.On) > 0 && len(b.On) > 0 && !meet && a.Kind == b.Kind && a.Kind != List
}

// join reports whether most values of the field with fewer are in the other too.
func join(a, b candidate) (pair candidate, shared bool) {
	pair = candidate{slices.Concat(a.fields, b.fields), newSample[use](a.uses.room + b.uses.room)}
	pair.uses.zeros = max(a.uses.zeros, b.uses.zeros)
	var sizes [2]int
	for i, c := range []candidate{a, b} {
		for hash, u := range c.uses.entries {
			if both := pair.uses.find(hash); both != nil {
				*both = both.with(*u)
				sizes[i]++
			}
		}
	}
	pair.uses.room = min(a.uses.room, b.uses.room) // which an estimate is known to exceed
	common := sizes[0] + sizes[1] - len(pair.uses.entries)
	return pair, 4*common >= 3*min(sizes[0], sizes[1])
}

type rankedID struct {
	ID
	rank float64
}

// judge reports whether the candidate is an id.
func (c candidate) judge(p *Profile) (id rankedID, ok bool) {
	named := false
	for _, f := range c.fields {
		id.Fields = append(id.Fields, f.Name)
		id.Present += f.Present
		named = named || isNamedAsID(f.Name)
	}
	t := measure(c.uses.entries, p)
	if t.tying == 0 {
		return id, false
	}
	id.List, id.Distinct = c.fields[0].Kind == List, c.uses.distinct()
	id.Typical, id.Tying = t.median, float64(t.tying)/float64(len(c.uses.entries))
	near := t.tying >= leastByValues && 4*float64(t.reach) < t.reachByChance
	// The best id is on most events, ties most of them, and has each name once.
	id.rank = float64(id.Present) / float64(p.Events) * id.Tying * float64(t.names) / float64(t.events)
	if named {
		id.rank *= 2
	}
	return id, id.Tying >= 0.5 && id.Typical <= mostTypical && (named || near)
}

// ties sums up the values that tie events together: several events have them, under different names.
type ties struct {
	// median is the number of events of all values, also of those that tie none.
	median               int64
	tying, events, names int64
	// reach adds up the distances from each value's first event to its last, and
	// reachByChance what they would be if its events lay anywhere in the log.
	reach         int64
	reachByChance float64
}

func measure(uses map[uint64]*use, p *Profile) (t ties) {
	var sizes []int64
	for _, u := range uses {
		sizes = append(sizes, u.events)
		names := bits.OnesCount64(u.names)
		if u.events < 2 || names < 2 && p.Names.Distinct.N > 0 {
			continue
		}
		t.tying++
		t.events += u.events
		t.names += int64(max(names, 1))
		t.reach += u.last - u.first
		t.reachByChance += float64(p.Events) * float64(u.events-1) / float64(u.events+1)
	}
	slices.Sort(sizes)
	if len(sizes) > 0 {
		t.median = sizes[len(sizes)/2]
	}
	return t
}
