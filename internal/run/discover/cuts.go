package discover

import (
	"math"
	"slices"
)

// findCuts looks for cases near the ends of the log that begin or end as others do not. If there is one,
// the logs of other days will have such cases at both ends. Cases must then be left open, and rules that
// look back must spare a case whose start is missing.
func (l *eventLog) findCuts(openEnded bool) {
	isStream := len(l.times) > 0 && !slices.ContainsFunc(l.sources, func(s *source) bool { return s.disorder > s.span()/100 })
	l.isCut = openEnded
	for _, f := range l.families {
		switch {
		case !isStream:
		case f.standing:
			l.isCut = l.isCut || l.isAllStanding() || l.isCutMidway(f)
		default:
			hasCutCase := l.examineEdges(f)
			l.isCut = l.isCut || hasCutCase
		}
	}
	l.mayBeCut = isStream && !l.isCut && l.isOftenIdle()
	for _, f := range l.families {
		if !l.isCut {
			f.starters = nil
		}
		for _, c := range f.cases {
			c.atEdge = c.atEdge && l.isCut
			if !c.atEdge {
				f.wholeCases++
			}
		}
		for _, k := range f.kinds {
			k.wholeCases = l.wholeCasesWith(k.places)
		}
	}
}

func (l *eventLog) wholeCasesWith(places []int32) (n int) {
	for c := range l.byCase(places) {
		if !c.atEdge {
			n++
		}
	}
	return n
}

// isOftenIdle reports whether a log that was cut at any two moments might well have had no case under way at either.
func (l *eventLog) isOftenIdle() bool {
	underWay := 0.0
	for _, c := range l.cases {
		if k := l.kindAt[c.from]; k != nil && !k.family.standing {
			underWay += float64(l.times[c.to-1]-l.times[c.from]) / float64(max(c.source.span(), 1))
		}
	}
	return math.Exp(-2*underWay/float64(len(l.sources))) > significance
}

// isCutMidway reports whether a standing case begins as others do not, or stops at the kind that they begin with, as when a lock is held.
func (l *eventLog) isCutMidway(f *family) bool {
	first := l.kindAt[f.cases[0].from]
	return slices.ContainsFunc(f.cases, func(c *logCase) bool { return l.kindAt[c.from] != first || l.kindAt[c.to-1] == first })
}

// examineEdges marks the cases at the edges, finds the starters of the family, and reports whether a case seems cut.
func (l *eventLog) examineEdges(f *family) bool {
	var longest int64
	for _, c := range f.cases {
		longest = max(longest, l.times[c.to-1]-l.times[c.from])
	}
	var early, late, inner []*logCase
	for _, c := range f.cases {
		edge := min(longest, c.source.span()/4)
		isEarly, isLate := l.times[c.from]-c.source.first <= edge, c.source.last-l.times[c.to-1] <= edge
		if isEarly {
			early = append(early, c)
		}
		if isLate {
			late = append(late, c)
		}
		if !isEarly && !isLate {
			inner = append(inner, c)
		}
	}
	if len(inner) < leastActivations || 4*len(inner) < len(f.cases) {
		return false
	}
	first := func(c *logCase) *Kind { return l.kindAt[c.from] }
	last := func(c *logCase) *Kind { return l.kindAt[c.to-1] }
	f.starters = usualKinds(f, inner, first)
	for _, c := range slices.Concat(early, late) {
		c.atEdge = true
	}
	return hasUnusual(early, first, f.starters) || hasUnusual(late, last, usualKinds(f, inner, last))
}

// usualKinds returns the kinds that stand at one end of the inner cases, and not only in a few faulty ones.
func usualKinds(f *family, inner []*logCase, atEnd func(*logCase) *Kind) []*Kind {
	counts := map[*Kind]int{}
	for _, c := range inner {
		counts[atEnd(c)]++
	}
	const oneIn = 20
	return slices.DeleteFunc(slices.Clone(f.kinds), func(k *Kind) bool { return oneIn*counts[k] < k.Cases })
}

// likeliestStarters returns the few that most cases of a kind begin with. To leave out others only spares more cases.
func (k *Kind) likeliestStarters() []*Kind {
	const most = 3
	starters := slices.DeleteFunc(slices.Clone(k.family.starters), func(s *Kind) bool { return k.together[s] == 0 })
	slices.SortStableFunc(starters, func(a, b *Kind) int { return k.together[b] - k.together[a] })
	return starters[:min(len(starters), most)]
}

func hasUnusual(cases []*logCase, atEnd func(*logCase) *Kind, usual []*Kind) bool {
	return slices.ContainsFunc(cases, func(c *logCase) bool { return atEnd(c) != nil && !slices.Contains(usual, atEnd(c)) })
}
