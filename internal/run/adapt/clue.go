package adapt

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/share"
)

// A clue is a feature that sets apart the cases in which a rule fails.
type clue struct {
	test grammar.Observation
	seen seenAt
	// lacking says that it is the cases without the feature that fail.
	lacking bool
	// cases counts the activated cases that it sets apart.
	cases int64
	// chance is the logarithm of the probability that so many violations fall among them by chance.
	chance float64
}

// seenAt says which events of a case have a feature.
type seenAt int

const (
	atTrigger seenAt = iota
	atFirstEvent
	atAnyEvent
)

const (
	// mostClues is how many are worth trying for one rule.
	mostClues = 4
	// mostChance is the probability that any of a log's features passes for a clue where the violations fall at random.
	mostChance = 0.01
)

// clues returns the best clues to the violations of a rule, each about another field or event. Without the
// cases that a clue sets apart, the rule is within the tolerance and still has half of its cases.
func (c *census) clues(rule int, roles []string, tolerance share.Share) (clues []clue) {
	total, tried := c.totals[rule], 0
	for _, f := range c.candidates(rule, roles) {
		for _, lacking := range []bool{false, true} {
			apart, rest := f.tally, tally{total.activated - f.activated, total.violated - f.violated}
			if lacking {
				apart, rest = rest, apart
			}
			// That an event never came is the failure itself more often than its cause.
			if lacking && f.field == "" || apart.activated < 2 || apart.activated > rest.activated {
				continue
			}
			tried++
			failsTwiceAsOften := apart.violated*rest.activated >= 2*rest.violated*apart.activated
			if failsTwiceAsOften && tolerance.Allows(int(rest.violated), int(rest.activated)) {
				clues = append(clues, clue{f.test(), c.seenAt(f.place), lacking, apart.activated, logChance(apart, total)})
			}
		}
	}
	clues = keep(clues, func(k clue) bool { return k.chance+math.Log(float64(tried)) <= math.Log(mostChance) })
	slices.SortStableFunc(clues, func(a, b clue) int {
		return cmp.Or(cmp.Compare(a.chance, b.chance), cmp.Compare(a.awkwardness(), b.awkwardness()))
	})
	var best []clue
	for _, k := range clues {
		isRepeated := slices.ContainsFunc(best, func(other clue) bool { return other.test.Name == k.test.Name })
		if len(best) < mostClues && !isRepeated && !c.isCircular(rule, k) {
			best = append(best, k)
		}
	}
	return best
}

// isCircular reports whether a clue is another name for an event of the rule. The rule would then be
// lifted wherever that event comes, or would apply only where it has come.
func (c *census) isCircular(rule int, k clue) bool {
	if k.test.Comparator == "" {
		return false
	}
	formula := c.drafts[rule].formula
	names, _ := topicsOf(formula, nil)
	triggers, _ := topicsOf(formula.Trigger(), nil)
	for name := range names {
		withClue, whole := c.casesWith(rule, c.places[name], k.test), c.casesWith(rule, &c.anywhere, grammar.Observation{Name: name})
		if k.lacking {
			whole = c.casesWith(rule, &c.anywhere, k.test)
		}
		if withClue > 0 && 10*withClue >= 9*whole && (!k.lacking || !triggers[name]) {
			return true
		}
	}
	return false
}

// casesWith counts the activated cases in which some event of a place passes a test.
func (c *census) casesWith(rule int, p *place, test grammar.Observation) (cases int64) {
	wanted := feature{p.columns[""], grammar.Equal, test.Name}
	if test.Comparator != "" {
		wanted = feature{p.columns[test.Name], test.Comparator, test.Values[0].Text}
	}
	for id, t := range c.tallies[rule] {
		f := c.features[id]
		isBeyond := f.column == wanted.column && f.comparator == wanted.comparator && f.comparator != grammar.Equal && f.rank() < wanted.rank()
		if f == wanted || isBeyond {
			cases += t.activated
		}
	}
	return cases
}

// awkwardness orders the clues that set the same cases apart.
func (k clue) awkwardness() int {
	if k.lacking {
		return int(atAnyEvent) + 1 + int(k.seen)
	}
	return int(k.seen)
}

func (c *census) seenAt(p *place) seenAt {
	switch p {
	case &c.first:
		return atFirstEvent
	case &c.anywhere:
		return atAnyEvent
	}
	return atTrigger
}

type countedFeature struct {
	feature
	tally
}

// candidates returns the features that could explain why a rule fails. What the rule asks for
// would only say again that it does. So would the events of a case that breaks a plain prohibition,
// such as a level that comes with each error; there, only the start of a case counts.
func (c *census) candidates(rule int, roles []string) []countedFeature {
	formula := c.drafts[rule].formula
	names, _ := topicsOf(formula, nil)
	_, fields := topicsOf(formula, formula.Trigger())
	triggers, _ := topicsOf(formula.Trigger(), nil)
	prohibits := formula.Trigger() == nil && (formula.Op == grammar.Always || formula.Op == grammar.Not)
	var all []countedFeature
	for id, t := range c.tallies[rule] {
		f := c.features[id]
		switch {
		case t.activated == 0:
		case f.field == "" && names[f.text], fields[f.field], names[f.field], f.field != "" && slices.Contains(roles, f.field):
		case f.comparator == grammar.Equal && f.varied, f.comparator != grammar.Equal && f.kind != grammar.Number:
		case f.place.name != "" && !triggers[f.place.name], prohibits && f.place != &c.first:
		default:
			all = append(all, countedFeature{f, t})
		}
	}
	addUp(all, grammar.GreaterOrEqual)
	addUp(all, grammar.LessOrEqual)
	return all
}

// addUp adds to each threshold the cases of those that are beyond it.
func addUp(all []countedFeature, comparator grammar.Comparator) {
	thresholds := map[*column][]*countedFeature{}
	for i, f := range all {
		if f.comparator == comparator {
			thresholds[f.column] = append(thresholds[f.column], &all[i])
		}
	}
	for _, list := range thresholds {
		slices.SortFunc(list, func(a, b *countedFeature) int { return cmp.Compare(a.rank(), b.rank()) })
		for i := 1; i < len(list); i++ {
			list[i].add(list[i-1].tally)
		}
	}
}

// rank orders the thresholds of a column and a comparator, the narrowest first.
func (f feature) rank() float64 {
	n, _ := strconv.ParseFloat(f.text, 64)
	if f.comparator == grammar.GreaterOrEqual {
		return -n
	}
	return n
}

func (f feature) test() grammar.Observation {
	if f.field == "" {
		return grammar.Observation{Name: f.text}
	}
	return grammar.Observation{Name: f.field, Comparator: f.comparator, Values: []grammar.Value{{Kind: f.kind, Text: f.text}}}
}

// logChance is the logarithm of the probability that a random part of all cases has just so many
// of the violations. Where that is small, more of them are hardly any likelier.
func logChance(part, all tally) float64 {
	return logChoose(all.violated, part.violated) +
		logChoose(all.activated-all.violated, part.activated-part.violated) - logChoose(all.activated, part.activated)
}

func logChoose(n, k int64) float64 {
	logFactorial := func(n int64) float64 {
		log, _ := math.Lgamma(float64(n + 1))
		return log
	}
	return logFactorial(n) - logFactorial(k) - logFactorial(n-k)
}
