package discovery

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/discover"
)

// outline tells how a case usually goes, which no one rule does.
func (w *Writer) outline() string {
	const mostListed = 25
	commonest := slices.Clone(w.model.Kinds)
	slices.SortStableFunc(commonest, func(a, b *discover.Kind) int { return b.Cases - a.Cases })
	commonest = commonest[:min(len(commonest), mostListed)]
	kinds := slices.DeleteFunc(slices.Clone(w.model.Kinds), func(k *discover.Kind) bool { return !slices.Contains(commonest, k) })
	text := fmt.Sprintf("The %sevents in their usual order, with the number of cases that have each: %s.",
		pick(len(kinds) < len(w.model.Kinds), "commonest ", ""), w.steps(kinds))
	return text + w.repeats(kinds) + w.endings()
}

// steps joins neighbours by "or" if no case has two of them.
func (w *Writer) steps(kinds []*discover.Kind) string {
	var text strings.Builder
	var alternatives []*discover.Kind
	for i, k := range kinds {
		if slices.ContainsFunc(alternatives, func(other *discover.Kind) bool { return !k.Excludes(other) }) {
			alternatives = nil
		}
		if i > 0 {
			text.WriteString(pick(len(alternatives) > 0, " or ", ", "))
		}
		text.WriteString(w.counted(k, k.Cases))
		alternatives = append(alternatives, k)
	}
	return text.String()
}

func (w *Writer) counted(k *discover.Kind, cases int) string {
	return fmt.Sprintf("%s (%s)", w.glossary.short[k], prose.Number(cases))
}

func (w *Writer) repeats(kinds []*discover.Kind) string {
	var names []string
	for _, k := range kinds {
		if 10*k.RepeatedIn >= k.Cases {
			names = append(names, w.counted(k, k.RepeatedIn))
		}
	}
	if len(names) == 0 {
		return ""
	}
	return fmt.Sprintf(" Many cases repeat %s.", list(names))
}

func (w *Writer) endings() string {
	const mostListed = 5
	last := slices.DeleteFunc(slices.Clone(w.model.Kinds), func(k *discover.Kind) bool { return k.LastIn == 0 })
	slices.SortStableFunc(last, func(a, b *discover.Kind) int { return b.LastIn - a.LastIn })
	var names []string
	for _, k := range last[:min(len(last), mostListed)] {
		names = append(names, w.counted(k, k.LastIn))
	}
	if len(names) == 0 {
		return ""
	}
	return fmt.Sprintf(" Cases end %swith %s.", pick(len(last) > mostListed, "most often ", ""), strings.Join(names, " or "))
}
