package lint

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

const (
	// questionsTogether is how many budgets of one question all the conflicts may take, and all the redundancies.
	questionsTogether = 10
	// mostConflicts bounds the conflicts that are told for one trigger, or without one.
	mostConflicts = 10
)

// A comparison finds what is wrong between properties.
type comparison struct {
	*setting
	ctx context.Context
	// members has the properties that take part. Those with a warning of their own do not, as they would be blamed again.
	members []int
	// shared has all members, and keeps what it proves. A question about a few gets a new search, which is smaller.
	shared *decide.Search
	// left is what the budget still has for all questions, and unsettled counts those that ran out.
	left      sat.Budget
	unsettled int
	found     []Finding
}

func newComparison(ctx context.Context, s *setting, flawed []bool) *comparison {
	c := &comparison{setting: s, ctx: ctx}
	c.shared = c.newSearch()
	for i, isFlawed := range flawed {
		if !isFlawed && mentionsEvents(c.formula(i)) {
			c.members = append(c.members, i)
		}
	}
	return c
}

func (c *comparison) newSearch() *decide.Search {
	return decide.NewSearch(decide.World{Exclusive: c.log.exclusive()})
}

func (c *comparison) formula(property int) *grammar.Formula {
	return c.spec.Properties[property].Formula
}

func (c *comparison) findings(advance func()) []Finding {
	if len(c.members) < 2 {
		return nil
	}
	first := c.members[0]
	c.left = questionsTogether * c.steps
	if !c.findConflicts() { // everything would follow from the rest
		c.add(undecided, first, nil, notef("and the other properties have more conflicts than are shown"))
		return c.found
	}
	c.findConflictsAtTriggers()
	c.left = questionsTogether * c.steps
	c.findRedundancies(advance)
	if c.unsettled > 0 {
		c.add(undecided, first, nil, notef("and the other properties are too hard to compare in full: the budget ran out on %d questions", c.unsettled))
	}
	return c.found
}

// add keeps a finding, unless the spec accepts it. Any member can accept a conflict.
func (c *comparison) add(kind Kind, property int, others []int, f *Finding) {
	accepts := func(p int) bool { return c.accepts(p, kind) }
	if !accepts(property) && (kind != conflict || !slices.ContainsFunc(others, accepts)) {
		f.Kind, f.Property, f.Others = kind, property, others
		c.found = append(c.found, *f)
	}
}

// An attempt is a question about some properties: whether they rule out a goal.
type attempt struct {
	search *decide.Search
	goal   *grammar.Formula
	steps  sat.Budget
}

// refute returns some of the given properties that rule out the goal.
func (c *comparison) refute(a attempt, given []int) (needed []int, proof decide.Proof) {
	if c.ctx.Err() != nil {
		return nil, decide.Proof{}
	}
	q := decide.Question{Goal: a.goal}
	for _, p := range given {
		q.Given = append(q.Given, c.formula(p))
	}
	budget := min(a.steps, c.left)
	c.left -= budget
	defer func() { c.left += budget }()
	for _, endless := range [][]bool{Ended: {false}, OpenEnded: {false, true}, Endless: {true}}[c.ending] {
		q.Endless = endless
		proof = a.search.Refute(q, &budget)
		if !proof.Found {
			return nil, proof
		}
		for _, at := range proof.Needed {
			needed = append(needed, given[at])
		}
	}
	slices.Sort(needed)
	return slices.Compact(needed), proof
}

// minimal leaves out properties while the rest still rule out the goal.
func (c *comparison) minimal(goal *grammar.Formula, set []int) []int {
	a := attempt{c.newSearch(), goal, c.steps}
	for _, p := range slices.Backward(slices.Clone(set)) {
		if !slices.Contains(set, p) {
			continue
		}
		if fewer, proof := c.refute(a, except(set, p)); proof.Found {
			set = fewer
		}
	}
	return set
}

// smallest looks among the given properties for fewer than those of a minimal set. A smaller set
// lacks one of its members, so it tries without each. It stops after so many questions.
func (c *comparison) smallest(goal *grammar.Formula, given, set []int) []int {
	const mostQuestions = 50
	best, asked := set, 0
	var branch func(given, set []int)
	branch = func(given, set []int) {
		for _, p := range set {
			if asked >= mostQuestions || len(best) <= 2 {
				return
			}
			asked++
			rest := except(given, p)
			if other, proof := c.refute(attempt{c.shared, goal, c.steps / 10}, rest); proof.Found {
				other = c.minimal(goal, other)
				if len(other) < len(best) {
					best = other
				}
				branch(rest, other)
			}
		}
	}
	branch(given, set)
	return best
}

func except(properties []int, left ...int) []int {
	return slices.DeleteFunc(slices.Clone(properties), func(p int) bool { return slices.Contains(left, p) })
}

// findConflicts takes one property of each conflict out of the members, so that the rest can be compared.
// It reports whether it has told all that it found.
func (c *comparison) findConflicts() bool {
	for told := 0; ; told++ {
		set := c.conflictWith(c.shared, grammar.New(grammar.True), c.members)
		if len(set) == 0 || told == mostConflicts {
			return len(set) == 0
		}
		c.report(set, "")
	}
}

func (c *comparison) findConflictsAtTriggers() {
	triggers, texts := map[string]*grammar.Formula{}, map[int]string{}
	for _, p := range c.members {
		if trigger := c.formula(p).Trigger(); trigger != nil {
			texts[p] = trigger.String()
			triggers[texts[p]] = trigger
		}
	}
	for _, p := range slices.Clone(c.members) {
		text := texts[p]
		if trigger := triggers[text]; trigger != nil {
			delete(triggers, text)
			// Among many properties a search may miss what their windows and values mean, so these few go first.
			isTriggered := func(p int) bool { return texts[p] == text }
			c.findConflictsAt(trigger, slices.DeleteFunc(slices.Clone(c.members), func(p int) bool { return !isTriggered(p) }), c.newSearch(), isTriggered)
			c.findConflictsAt(trigger, c.members, c.shared, isTriggered)
		}
	}
}

// findConflictsAt finds the sets that rule out a trigger, and have a property with that trigger.
// Other properties may forbid the trigger on purpose.
func (c *comparison) findConflictsAt(trigger *grammar.Formula, given []int, search *decide.Search, isTriggered func(property int) bool) {
	for range mostConflicts {
		set := c.conflictWith(search, eventually(trigger), given)
		if len(set) == 0 {
			return
		}
		if len(set) > 1 && slices.ContainsFunc(set, isTriggered) {
			c.report(set, " once "+words(trigger)+" occurs")
		}
		given = except(given, set[len(set)-1])
	}
}

func (c *comparison) conflictWith(search *decide.Search, goal *grammar.Formula, given []int) []int {
	if len(given) < 2 {
		return nil
	}
	// The first trace that satisfies all is the hardest to find, and answers many later questions.
	set, proof := c.refute(attempt{search, goal, c.left / 2}, given)
	if proof.Exhausted {
		c.unsettled++
	}
	if !proof.Found {
		return nil
	}
	return c.smallest(goal, given, c.minimal(goal, set))
}

func (c *comparison) report(set []int, when string) {
	latest, others := set[len(set)-1], set[:len(set)-1]
	if len(others) > 0 {
		c.add(conflict, latest, others, warnf("cannot hold together with %s%s", c.list(others), when))
	}
	c.members = except(c.members, latest)
}

// findRedundancies goes from the last property to the first, and drops each that follows from
// those that are left. So of two that say the same, only the later is told.
func (c *comparison) findRedundancies(advance func()) {
	topics := map[int]map[string]bool{}
	for _, p := range c.members {
		topics[p] = topicsOf(c.formula(p))
	}
	// Most properties that follow from others do so from a few about the same events, which is cheap to find.
	for _, p := range slices.Backward(slices.Clone(c.members)) {
		near := slices.DeleteFunc(except(c.members, p), func(other int) bool { return !isSubset(topics[other], topics[p]) })
		if len(near) > 0 && len(near) < len(c.members)-1 {
			c.dropIfImplied(p, near, c.newSearch(), c.steps/10)
		}
	}
	for range len(c.spec.Properties) - len(c.members) {
		advance()
	}
	for waiting, p := range slices.Backward(slices.Clone(c.members)) {
		if c.dropIfImplied(p, except(c.members, p), c.shared, min(c.steps, 4*c.left/sat.Budget(waiting+4))).Exhausted {
			c.unsettled++
		}
		advance()
	}
}

func isSubset(some, all map[string]bool) bool {
	for topic := range some {
		if !all[topic] {
			return false
		}
	}
	return true
}

func (c *comparison) dropIfImplied(property int, given []int, search *decide.Search, steps sat.Budget) decide.Proof {
	goal := not(c.formula(property))
	needed, proof := c.refute(attempt{search, goal, steps}, given)
	if proof.Found && len(needed) > 0 {
		needed = c.minimal(goal, needed)
	}
	if len(needed) > 0 {
		c.add(redundant, property, needed, notef("follows from %s", c.list(needed)))
		c.members = except(c.members, property)
	}
	return proof
}

func (c *comparison) list(properties []int) string {
	const mostListed = 10
	var names []string
	for _, p := range properties[:min(len(properties), mostListed)] {
		names = append(names, nameOf(c.spec, p))
	}
	if more := len(properties) - len(names); more > 0 {
		names = append(names, fmt.Sprint(more, " more"))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return names[0]
}
