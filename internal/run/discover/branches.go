package discover

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"
)

// This file finds alternatives of which one always comes, as a request is followed by a reply or a
// refusal. Without them, no rule would miss a step at a fork.

const (
	mostAlternatives = 5
	mostForks        = 3
)

// An alternative is a kind, with the activations that it would be a target for.
type alternative struct {
	kind *Kind
	// meets has a bit for each activation.
	meets *big.Int
	count int
	// distance is the mean number of events to it.
	distance float64
}

// A fork is some kinds of which one always comes.
type fork struct {
	kinds    []*Kind
	byChance bool
}

// A forkSite is where forks are looked for.
type forkSite struct {
	from *Kind
	Demand
}

func (m *miner) tryBranches(t *Template, k *Kind) {
	// In a loop, the steps of one round are the nearest. If the kind never repeats, a round is the whole case.
	forks := m.forksAt(forkSite{k, Demand{Back: t.lead().Back, Reach: Alternating}})
	if k.repeats() && t.lead().Reach == Onwards {
		forks = slices.Concat(forks, m.forksAt(forkSite{k, t.lead()}))
	}
	for i, f := range forks {
		isRepeat := slices.ContainsFunc(forks[:i], func(other fork) bool { return slices.Equal(f.kinds, other.kinds) })
		r := m.ruleAt(t, k, f.kinds...)
		if isRepeat || !m.holds(r) {
			continue
		}
		m.file(r, cmp.Or(m.weigh(r), unless(!f.byChance, Chance)))
	}
}

func (m *miner) forksAt(site forkSite) []fork {
	if forks, known := m.forks[site]; known {
		return forks
	}
	var forks []fork
	open, activations := m.alternatives(site)
	for len(forks) < mostForks {
		cover := m.cover(open, activations)
		if len(cover) < 2 {
			break
		}
		f := fork{byChance: coversByChance(cover, activations)}
		for _, a := range cover {
			f.kinds = append(f.kinds, a.kind)
		}
		forks = append(forks, f)
		open = slices.DeleteFunc(open, func(a *alternative) bool { return slices.Contains(cover, a) })
	}
	m.forks[site] = forks
	return forks
}

// ruleAt returns the rule of a template with one demand, given its activation and its targets.
func (m *miner) ruleAt(t *Template, activation *Kind, targets ...*Kind) *Rule {
	if t.lead().Back {
		return m.newRule(t, targets, []*Kind{activation})
	}
	return m.newRule(t, []*Kind{activation}, targets)
}

// alternatives returns the kinds that meet some activations but are not enough alone, and the number of activations.
func (m *miner) alternatives(site forkSite) (found []*alternative, activations int) {
	byOrder := make([]*alternative, len(m.kinds))
	for c, places := range m.byCase(site.from.places) {
		for _, round := range m.rounds(site, c, places) {
			step := int32(cmp.Compare(round.end, round.at))
			for place := round.at + step; place != round.end; place += step {
				k := m.kindAt[place]
				if k == nil {
					continue
				}
				if byOrder[k.order] == nil {
					byOrder[k.order] = &alternative{kind: k, meets: new(big.Int)}
				}
				byOrder[k.order].meet(activations, step*(place-round.at))
			}
			activations++
		}
	}
	isNoUse := func(a *alternative) bool {
		return a == nil || a.kind == site.from || m.options.Tolerance.Allows(activations-a.count, activations)
	}
	return slices.DeleteFunc(byOrder, isNoUse), activations
}

// A round is an activation, and the place before which its target must come.
type round struct{ at, end int32 }

// rounds leaves out those that the log may have cut short.
func (m *miner) rounds(site forkSite, c *logCase, places []int32) (rounds []round) {
	ends := slices.Concat([]int32{c.from - 1}, places, []int32{c.to})
	for i, at := range places {
		r, isOutermost := round{at, ends[i+2]}, i == len(places)-1
		if site.Back {
			r, isOutermost = round{at, ends[i]}, i == 0
		}
		mayBeCut := c.atEdge || isOutermost && m.isCut && site.from.family.standing
		// What comes after the last activation comes after all of them.
		if !mayBeCut && (isOutermost || site.Reach == Alternating) {
			rounds = append(rounds, r)
		}
	}
	return rounds
}

func (a *alternative) meet(activation int, distance int32) {
	if a.meets.Bit(activation) == 0 {
		a.meets.SetBit(a.meets, activation, 1)
		a.count++
		a.distance += (float64(distance) - a.distance) / float64(a.count)
	}
}

// cover returns a few alternatives that together meet the activations, or nil. It starts from the nearest,
// since a far one could stand in for a step that was skipped, and then takes those that add the most.
func (m *miner) cover(open []*alternative, activations int) []*alternative {
	var cover []*alternative
	met, left := new(big.Int), activations
	// Tolerance is for exceptions, and a rare alternative is none. So it only counts once nothing more helps.
	for left > 0 && len(cover) < 2*mostAlternatives {
		var best *alternative
		bestWorth, bestAdded := 0.0, 0
		for _, a := range open {
			added := ones(new(big.Int).AndNot(a.meets, met))
			// An alternative that also comes with the others is more likely a bystander.
			worth := float64(added) * float64(added) / float64(a.count) / (1 + a.distance)
			if worth > bestWorth {
				best, bestWorth, bestAdded = a, worth, added
			}
		}
		if best == nil {
			break
		}
		cover, left = append(cover, best), left-bestAdded
		met.Or(met, best.meets)
	}
	for _, a := range slices.Backward(slices.Clone(cover)) {
		if only(a, cover) == 0 {
			cover = slices.DeleteFunc(cover, func(other *alternative) bool { return other == a })
		}
	}
	if !m.options.Tolerance.Allows(left, activations) || len(cover) > mostAlternatives {
		return nil
	}
	slices.SortStableFunc(cover, func(a, b *alternative) int { return a.kind.order - b.kind.order })
	return cover
}

// only counts the activations that no other alternative of a cover meets.
func only(a *alternative, cover []*alternative) int {
	alone := new(big.Int).Set(a.meets)
	for _, other := range cover {
		if other != a {
			alone.AndNot(alone, other.meets)
		}
	}
	return ones(alone)
}

// coversByChance reports whether some alternative is so common that it may meet what the others leave by luck.
func coversByChance(cover []*alternative, activations int) bool {
	return slices.ContainsFunc(cover, func(a *alternative) bool {
		return !isRemarkable(0, only(a, cover), activations-a.count, activations)
	})
}

func ones(set *big.Int) (n int) {
	for _, word := range set.Bits() {
		n += bits.OnesCount(uint(word))
	}
	return n
}
