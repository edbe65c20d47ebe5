package discover

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

const (
	// mostChained bounds the rules whose chains are followed.
	mostChained = 20_000
	// stepsPerQuestion is the budget of one implication. A rule that it does not settle is kept.
	stepsPerQuestion = 100_000
	mostNearRules    = 12
)

// An editor makes a page of the rules that hold.
type editor struct {
	ctx     context.Context
	log     *eventLog
	options Options
	dropped *[Reasons]int

	chains *chains
	search *decide.Search
	cores  map[*Rule]*grammar.Formula
}

func newEditor(ctx context.Context, l *eventLog, o Options, dropped *[Reasons]int) *editor {
	world := decide.World{Exclusive: map[string]bool{}}
	for _, k := range l.kinds {
		world.Exclusive[k.Name] = l.exclusive
	}
	return &editor{ctx: ctx, log: l, options: o, dropped: dropped, chains: newChains(), search: decide.NewSearch(world), cores: map[*Rule]*grammar.Formula{}}
}

func (e *editor) page(rules []*Rule) []*Rule {
	if e.options.KeepImplied {
		return inStoryOrder(e.fit(rules, cmp.Or(e.options.Top, len(rules))))
	}
	top := cmp.Or(e.options.Top, DefaultTop)
	rules = e.fit(rules, mostChained)
	found := len(rules)
	rules = e.withoutChained(rules)
	e.dropped[Implied] += found - len(rules)
	rules = e.withoutImplied(e.fit(rules, 2*top))
	if e.options.isUsual() {
		rules = joinExclusions(rules)
		if 4*len(rules) > 3*top {
			rules = joinLimits(rules, len(e.log.cases))
		}
	}
	return inStoryOrder(e.withoutConflicts(e.fit(rules, top)))
}

// nearRules returns the most telling of some rules with exceptions, which say what a page does not.
// A step that is one of the page's alternatives has no exceptions: the other cases take another way.
func (e *editor) nearRules(rules, page []*Rule) []*Rule {
	rules = slices.DeleteFunc(rules, func(r *Rule) bool { return r.Violated == 0 })
	rules = slices.DeleteFunc(e.withoutChained(mostTelling(rules, mostChained)), func(near *Rule) bool {
		return slices.ContainsFunc(page, func(r *Rule) bool {
			return r.shape == branched && slices.Equal(r.Demands, near.Demands) && isWithin(near.A, r.A) && isWithin(near.B, r.B)
		})
	})
	return inStoryOrder(mostTelling(rules, mostNearRules))
}

func isWithin(some, others []*Kind) bool {
	return all(some, func(k *Kind) bool { return slices.Contains(others, k) })
}

// inStoryOrder sorts by topic, and then puts each rule at the kind that activates it: what that needs, and then what it leads to.
func inStoryOrder(rules []*Rule) []*Rule {
	place := func(r *Rule) []int {
		activation, _ := r.Sides(r.lead())
		switch {
		case len(activation) == 0:
			return []int{int(r.Topic)}
		case r.lead().Back, r.Name == "init":
			return []int{int(r.Topic), activation[0].order, 0}
		}
		return []int{int(r.Topic), activation[0].order, 1}
	}
	slices.SortStableFunc(rules, func(a, b *Rule) int { return slices.Compare(place(a), place(b)) })
	return rules
}

func (e *editor) fit(rules []*Rule, room int) []*Rule {
	e.dropped[NoRoom] += max(0, len(rules)-room)
	return mostTelling(rules, room)
}

// mostTelling returns up to n rules, the best first. A rule is worth more if it is about more cases
// and nearer events, and less for each better one that looks the same way from the same kind.
func mostTelling(rules []*Rule, n int) []*Rule {
	worth := map[*Rule]float64{}
	for _, r := range rules {
		weight := [...]float64{Flow: 1, Values: 1.1, Frequency: 0.9, Exclusion: 0.7}[r.Topic]
		if r.Topic == Flow {
			weight /= 1 + math.Log1p(r.distance)/10
		}
		worth[r] = weight * math.Log1p(float64(r.support))
	}
	byWorth := func(a, b *Rule) int { return cmp.Compare(worth[b], worth[a]) }
	slices.SortStableFunc(rules, byWorth)
	type outlook struct {
		from  *Kind
		topic Topic
		back  bool
	}
	better := map[outlook]float64{}
	for _, r := range rules {
		if activation, _ := r.Sides(r.lead()); len(activation) > 0 {
			o := outlook{activation[0], r.Topic, r.lead().Back}
			worth[r] /= 1 + better[o]/2
			better[o]++
		}
	}
	slices.SortStableFunc(rules, byWorth)
	return rules[:min(n, len(rules))]
}

// preference is lower for the rule to keep, of two that say the same. The simple ones come first, and
// those about neighbours, so that they imply those about events that are further apart.
func (r *Rule) preference() []float64 {
	d := r.lead()
	activation, targets := r.Sides(d)
	switch {
	case r.Topic == Values, r.Name == "init":
		return []float64{0}
	case r.shape == counted && !r.needsEnd:
		return []float64{1, r.A[0].position}
	case r.isResponse():
		return []float64{2, r.distance, float64(len(targets))}
	case d.Back && !d.Negative:
		// Of a kind that never repeats, the plain rule says as much as the alternating one.
		reach := float64(d.Reach)
		if activation[0].repeats() {
			reach = -reach
		}
		return []float64{3, math.Abs(float64(activation[0].order - targets[0].order)), float64(len(targets)), reach}
	case r.Topic == Flow && !r.needsEnd:
		return []float64{4, r.distance}
	case d.Negative && d.Reach == Anywhere:
		return []float64{5, r.A[0].position + r.B[0].position}
	case d.Negative:
		return []float64{6, math.Abs(r.A[0].position - r.B[0].position)}
	case r.shape == counted:
		return []float64{7, -float64(r.Count), r.A[0].position}
	}
	return []float64{8, r.distance}
}

func sortByPreference(rules []*Rule) {
	slices.SortStableFunc(rules, func(a, b *Rule) int { return slices.Compare(a.preference(), b.preference()) })
}

// withoutChained leaves out each rule that follows by a chain from those that are preferred to it.
func (e *editor) withoutChained(rules []*Rule) (taken []*Rule) {
	sortByPreference(rules)
	for _, r := range rules {
		if !e.log.exclusive || e.ctx.Err() == nil && e.chains.take(r) {
			taken = append(taken, r)
		}
	}
	return taken
}

// withoutImplied drops each rule that the others can be proved to imply, the least preferred first.
func (e *editor) withoutImplied(rules []*Rule) []*Rule {
	sortByPreference(rules)
	for i, r := range slices.Backward(slices.Clone(rules)) {
		if e.isImplied(r, rules) {
			rules = slices.Delete(rules, i, i+1)
			e.dropped[Implied]++
		}
	}
	return rules
}

// isImplied lets only deadlines imply a deadline. Rules about values have been compared as they were found.
func (e *editor) isImplied(r *Rule, rules []*Rule) bool {
	if r.Topic == Values || e.ctx.Err() != nil {
		return false
	}
	var given []*grammar.Formula
	for _, other := range rules {
		isRelated := other != r && len(other.A) > 0 && other.A[0].family == r.A[0].family
		if isRelated && (r.Within == 0 || other.Within > 0) {
			given = append(given, e.core(other))
		}
	}
	q := decide.Question{Goal: grammar.New(grammar.Not, e.core(r)), Given: given}
	return e.refute(q, r.A[0].family, stepsPerQuestion).Found
}

// refute asks about whole cases. Standing ones that are left open may have no end, and their rules may go round for ever.
func (e *editor) refute(q decide.Question, f *family, budget sat.Budget) decide.Proof {
	proof := e.search.Refute(q, &budget)
	if proof.Found && f.standing && e.log.isCut {
		q.Endless = true
		endless := e.search.Refute(q, &budget)
		proof = decide.Proof{Found: endless.Found, Needed: append(proof.Needed, endless.Needed...)}
	}
	return proof
}

func (e *editor) core(r *Rule) *grammar.Formula {
	if e.cores[r] == nil {
		e.cores[r] = r.core()
	}
	return e.cores[r]
}

// withoutConflicts drops the last of any rules that together rule out a kind. That takes
// exceptions, as otherwise the log itself satisfies them all.
func (e *editor) withoutConflicts(rules []*Rule) []*Rule {
	for _, k := range e.log.kinds {
		mentions := func(r *Rule) bool { return slices.Contains(r.kinds(), k) }
		for slices.ContainsFunc(rules, mentions) && slices.ContainsFunc(rules, func(r *Rule) bool { return r.Violated > 0 }) && e.ctx.Err() == nil {
			q := decide.Question{Goal: grammar.MustParse("eventually " + Quoted(k))}
			for _, r := range rules {
				q.Given = append(q.Given, e.core(r))
			}
			proof := e.refute(q, k.family, 5*stepsPerQuestion)
			if !proof.Found || len(proof.Needed) == 0 {
				break
			}
			weakest := slices.Max(proof.Needed)
			rules = slices.Delete(rules, weakest, weakest+1)
			e.dropped[Conflicting]++
		}
	}
	return rules
}
