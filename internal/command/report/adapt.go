package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/adapt"
)

// Adaptation returns the lines of the comment on a rule that is not within the tolerance.
func Adaptation(o adapt.Outcome, tolerance share.Share) (lines []string) {
	cases := func(v *adapt.Version) string { return shareOfCases(v.Violated, v.Activated, tolerance) }
	if o.New != nil {
		for line := range strings.Lines(o.Old.Text) {
			if line := strings.TrimSpace(line); line != "" {
				lines = append(lines, "was "+line)
			}
		}
		lines = append(lines, changes(o.New), fmt.Sprintf("it failed in %s, and now fails in %s", cases(&o.Old), cases(o.New)))
		// The new share alone would hide that a step is missing and not late, or that cases have been dropped.
		if o.Loosest != nil {
			lines = append(lines, "with its bounds out of the way, the old rule still fails in "+cases(o.Loosest))
		}
		if dropped := o.Old.Activated - o.New.Activated; dropped > 0 {
			lines = append(lines, "the new rule no longer applies to "+prose.Plural(dropped, "case"))
		}
		return lines
	}
	unchanged := func(format string, args ...any) {
		lines = append(lines, adapt.Unchanged+" "+fmt.Sprintf(format, args...))
	}
	unchanged("it fails in %s, and no bound, weaker template or exception brings it within %s", cases(&o.Old), tolerance)
	if o.Loosest != nil {
		unchanged("with its bounds out of the way, it still fails in %s", cases(o.Loosest))
	}
	if o.Refused != nil && o.Formula == nil {
		unchanged("%s is within the tolerance, but %s", oneLine(o.Refused.Text), o.Fault)
	}
	if o.Formula != nil {
		unchanged("in a spec file, %s would do; it fails in %s", o.Formula.Text, cases(o.Formula))
	}
	return lines
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func changes(v *adapt.Version) string {
	all := slices.Clone(v.Weakenings)
	if v.Exception != "" {
		all = append(all, "made an exception where "+v.Exception)
	}
	for _, m := range v.Moves {
		all = append(all, "moved "+m.From+" to "+m.To)
	}
	return strings.Join(all, "; ")
}

// shareOfCases is as in "7 of 50 cases (14%)".
func shareOfCases(violated, activated int64, tolerance share.Share) string {
	return fmt.Sprintf("%s of %s (%s)", prose.Number(violated), prose.Plural(activated, "case"), tolerance.Of(int(violated), int(activated)))
}
