package cli

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/present/prose"
)

// manyInputs is the number of inputs from which a run sums up, rather than tell of each.
const manyInputs = 6

// alikeNotices gathers the notices about inputs, so that what several inputs have in common is said once.
type alikeNotices struct {
	groups []*noticeGroup
	byKey  map[string]*noticeGroup
}

// A noticeGroup is the notices that differ only in their inputs, their numbers and their samples.
type noticeGroup struct {
	// ofFirst has the notices about the first input, and others names the further inputs.
	ofFirst []warning.Notice
	others  []string
	named   map[string]bool
}

func (a *alikeNotices) add(n warning.Notice) {
	key := string(n.Kind) + " " + gist(strings.ReplaceAll(n.Text.In(option.Flag), n.Source, ""))
	g := a.byKey[key]
	if g == nil {
		g = &noticeGroup{named: map[string]bool{}}
		a.byKey[key], a.groups = g, append(a.groups, g)
	}
	switch {
	case len(g.ofFirst) == 0 || g.ofFirst[0].Source == n.Source:
		g.ofFirst = append(g.ofFirst, n)
	case !g.named[n.Source]:
		g.named[n.Source], g.others = true, append(g.others, n.Source)
	}
}

// gist leaves out of a text its numbers, the endings of plurals, and the sample that follows a
// colon. What stands in quotes before that is a name, and stays.
func gist(text string) string {
	parts := strings.Split(text, `"`)
	for i := 0; i < len(parts); i += 2 {
		before, _, sampled := strings.Cut(parts[i], ": ")
		parts[i] = numbersAndPlurals().ReplaceAllString(before, "")
		if sampled {
			parts = parts[:i+1]
		}
	}
	return strings.Join(parts, `"`)
}

var numbersAndPlurals = lazy.Regexp(`[\d,]+|s\b`)

// notices returns those about the first input of each group. The last of them names the other inputs.
func (a *alikeNotices) notices() (all []warning.Notice) {
	const mostNamed = 3
	for _, g := range a.groups {
		all = append(all, g.ofFirst...)
		if len(g.others) == 0 {
			continue
		}
		names := strings.Join(g.others[:min(mostNamed, len(g.others))], ", ")
		if len(g.others) > mostNamed {
			names += ", …"
		}
		last := &all[len(all)-1]
		last.Text = message.Textf("%s%s", last.Text, fmt.Sprintf("; likewise in %s (%s)", prose.Plural(len(g.others), "more input"), names))
	}
	return all
}
