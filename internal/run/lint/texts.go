package lint

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// This file finds texts that are written as another language would have them.

// withTexts returns the formula with other texts, and maybe another comparator, in one of its tests.
func (s *subject) withTexts(part *grammar.Formula, c grammar.Comparator, change func(text string) []string) *grammar.Formula {
	o := part.Observation
	o.Comparator, o.Values = c, nil
	for _, v := range part.Observation.Values {
		for _, text := range change(v.Text) {
			o.Values = append(o.Values, grammar.Value{Kind: grammar.Text, Text: text})
		}
	}
	return replaced(s.formula, part, &grammar.Formula{Observation: o})
}

// hasText reports whether a test has a text that is wanted.
func hasText(f *grammar.Formula, wanted func(text string) bool) bool {
	return slices.ContainsFunc(f.Observation.Values, func(v grammar.Value) bool { return v.Kind == grammar.Text && wanted(v.Text) })
}

// likeOf has, for each test that takes its text literally, the test that has wildcards and what those are.
var likeOf = map[grammar.Comparator]struct {
	like          grammar.Comparator
	before, after string
}{
	grammar.Equal: {grammar.Like, "", ""}, grammar.NotEqual: {grammar.NotLike, "", ""},
	grammar.In: {grammar.Like, "", ""}, grammar.NotIn: {grammar.NotLike, "", ""},
	grammar.Contains: {grammar.Like, "*", "*"}, grammar.NotContains: {grammar.NotLike, "*", "*"},
	grammar.StartsWith: {grammar.Like, "", "*"}, grammar.NotStartsWith: {grammar.NotLike, "", "*"},
	grammar.EndsWith: {grammar.Like, "*", ""}, grammar.NotEndsWith: {grammar.NotLike, "*", ""},
}

func findCapitals(s *subject) *Finding {
	for _, part := range s.parts {
		o := part.Observation
		_, isLiteral := likeOf[o.Comparator]
		if isLiteral && o.Left != nil && o.Left.Op == grammar.Lower && hasText(part, func(text string) bool { return text != strings.ToLower(text) }) {
			likely := s.withTexts(part, o.Comparator, func(text string) []string { return []string{strings.ToLower(text)} })
			return warnf("has capitals in %s, and %s never has any", words(part), o.Left).offering(likely)
		}
	}
	return nil
}

// These fit a pattern of SQL, a text with a star at an end, and a list in one pair of quotes.
var (
	percentPattern = lazy.Regexp(`^(%[^*?]+|[^*?]*[^*?\d ]%)$`)
	starredText    = lazy.Regexp(`^\*[^* ]*[\pL\d]|[\pL\d][^* ]*\*$`)
	quotedList     = lazy.Regexp(`^[^, ]+(, ?[^, ]+)+$`)
)

func findWildcard(s *subject) *Finding {
	for _, part := range s.parts {
		c := part.Observation.Comparator
		instead, isLiteral := likeOf[c]
		switch {
		case (c == grammar.Like || c == grammar.NotLike || c == grammar.HasLike) && hasText(part, percentPattern().MatchString):
			likely := s.withTexts(part, c, func(text string) []string { return []string{strings.ReplaceAll(text, "%", "*")} })
			return warnf("has %% in %s, which stands only for itself; the wildcards are * and ?", words(part)).offering(likely)
		case isLiteral && isTest(part) && hasText(part, starredText().MatchString):
			likely := s.withTexts(part, instead.like, func(text string) []string {
				return []string{strings.ReplaceAll(instead.before+text+instead.after, "**", "*")}
			})
			return notef("has * in %s, which is a wildcard only after like", words(part)).offering(likely)
		}
	}
	return nil
}

func findQuotedList(s *subject) *Finding {
	for _, part := range s.parts {
		o := part.Observation
		if (o.Comparator == grammar.In || o.Comparator == grammar.NotIn) && len(o.Values) == 1 && hasText(part, quotedList().MatchString) {
			likely := s.withTexts(part, o.Comparator, func(text string) []string { return strings.Split(strings.ReplaceAll(text, " ", ""), ",") })
			return notef("has a list of one text in %s", words(part)).offering(likely)
		}
	}
	return nil
}
