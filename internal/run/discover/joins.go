package discover

import "slices"

// This file makes one rule of several that are alike and have no exceptions, which is shorter to read.

// These templates are not searched for.
var (
	noneAfter  = &Template{Name: "branched_not_response", Topic: Exclusion, Demands: not(forwards(Onwards)), shape: branched}
	noneBeside = &Template{Name: "branched_not_responded_existence", Topic: Exclusion, Demands: not(forwards(Anywhere)), shape: branched}
	eachAtMost = &Template{Name: "each_at_most", Topic: Frequency, shape: several}
)

// joinExclusions joins what must not come after one kind, and what must not share its case.
func joinExclusions(rules []*Rule) []*Rule {
	for name, joined := range map[string]*Template{"not_response": noneAfter, "not_co_existence": noneBeside} {
		for _, lead := range slices.Clone(rules) {
			isAlike := func(r *Rule) bool { return r.Name == name && r.Violated == 0 && r.A[0] == lead.A[0] }
			if isAlike(lead) {
				rules = join(rules, isAlike, &Rule{Template: joined, Activated: lead.A[0].Cases, exclusive: lead.exclusive})
			}
		}
	}
	return rules
}

// joinLimits joins the kinds that come at most once, in all cases.
func joinLimits(rules []*Rule, cases int) []*Rule {
	isAlike := func(r *Rule) bool { return r.isOnce() && r.Violated == 0 }
	return join(rules, isAlike, &Rule{Template: eachAtMost, Count: 1, Activated: cases})
}

// join gives a rule the arguments of those that are alike, and their place. It leaves a single one as it is.
func join(rules []*Rule, isAlike func(*Rule) bool, joined *Rule) []*Rule {
	parts := slices.DeleteFunc(slices.Clone(rules), func(r *Rule) bool { return !isAlike(r) })
	if len(parts) < 2 {
		return rules
	}
	for _, r := range parts {
		joined.A, joined.B = append(joined.A, r.A...), append(joined.B, r.B...)
		joined.support += r.support
	}
	byOrder := func(a, b *Kind) int { return a.order - b.order }
	joined.A = slices.Compact(slices.SortedFunc(slices.Values(joined.A), byOrder))
	slices.SortFunc(joined.B, byOrder)
	rules[slices.Index(rules, parts[0])] = joined
	return slices.DeleteFunc(rules, isAlike)
}
