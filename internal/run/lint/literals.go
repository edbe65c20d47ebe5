package lint

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
)

// This file finds constants that do not mean what they seem to.

// rewritten returns the formula with a comparison in the place of one of its parts. The comparison is
// given as text, and keeps its spelling. If that is no formula, the result is nil.
func (s *subject) rewritten(part *grammar.Formula, format string, args ...any) *grammar.Formula {
	other, err := grammar.Parse(fmt.Sprintf(format, args...))
	if err != nil {
		return nil
	}
	return replaced(s.formula, part, other)
}

func spelt(field string) string { return grammar.Observation{Name: field}.String() }

// windowsPath fits a text with a line break or a tab that was typed as a path: it has a drive, or another backslash.
var windowsPath = lazy.Regexp(`(?s)^[A-Za-z]:[\n\t]|\\.*[\n\t]|[\n\t].*\\`)

func findEscape(s *subject) *Finding {
	for _, part := range s.parts {
		o := part.Observation
		isPattern := o.Comparator == grammar.Matches || o.Comparator == grammar.NotMatches || o.Comparator == grammar.HasMatch
		for _, v := range o.Values {
			if v.Kind != grammar.Text || isPattern || !strings.ContainsAny(v.Text, "\n\t") || !windowsPath().MatchString(v.Text) {
				continue
			}
			what := `\n is a line break`
			if !strings.Contains(v.Text, "\n") {
				what = `\t is a tab`
			}
			found := warnf("has a text in which %s; a text in backticks has no escapes", what)
			if raw := strings.NewReplacer("\n", `\n`, "\t", `\t`).Replace(v.Text); isTest(part) && len(o.Values) == 1 && !strings.Contains(raw, "`") {
				found.offering(s.rewritten(part, "%s %s `%s`", spelt(o.Name), o.Comparator, raw))
			}
			return found
		}
	}
	return nil
}

func hasEmptyText(f *grammar.Formula) bool {
	return slices.Contains(f.Observation.Values, grammar.Value{Kind: grammar.Text})
}

func findEmptyText(s *subject) *Finding {
	for _, part := range s.parts {
		o := part.Observation
		if !hasEmptyText(part) || !isTest(part) || o.Comparator != grammar.Equal && o.Comparator != grammar.In {
			continue
		}
		likely := not(exists(o.Name))
		o.Values = slices.DeleteFunc(slices.Clone(o.Values), func(v grammar.Value) bool { return v.Text == "" })
		if len(o.Values) > 0 {
			likely = grammar.New(grammar.Or, likely, &grammar.Formula{Observation: o})
		}
		if at := slices.IndexFunc(s.parts, func(f *grammar.Formula) bool { return f.Op == grammar.Not && f.Args[0] == part }); at >= 0 && len(o.Values) == 0 {
			part, likely = s.parts[at], exists(o.Name)
		}
		return warnf(`tests %s for "", which never holds: an empty field is missing, and !%s says that`, spelt(o.Name), exists(o.Name)).offering(replaced(s.formula, part, likely))
	}
	return nil
}

// A disguise is a kind of constant that is compared as text if it is in quotes.
type disguise struct {
	what string
	// ordered says that it is used with < and >, and else it is with == and in.
	ordered bool
	is      func(constant string) bool
	// misleads reports whether a field with this value is compared wrongly as text. If it is nil, every field is.
	misleads func(text string) bool
}

var timeOfDay = lazy.Regexp(`^\d\d:\d\d(:\d\d(\.\d+)?)?$`)

var disguises = []disguise{
	{"durations", true, isDuration, nil},
	{"times of day", true, isTimeOfDay, func(text string) bool { return !isTimeOfDay(text) }},
	{"addresses", false, isAddressRange, func(text string) bool { return !isAddressRange(text) }},
}

func isDuration(text string) bool {
	_, fault := duration.Parse(text)
	return fault == "" && strings.ContainsAny(text, "smhd")
}

func isTimeOfDay(text string) bool {
	return strings.Contains(text, ":") && timeOfDay().MatchString(text)
}

func isAddressRange(text string) bool {
	if !strings.Contains(text, "/") {
		return false
	}
	_, err := netip.ParsePrefix(text)
	return err == nil
}

// disguiseIn returns the kind of the constants in quotes that a test has, or nil.
func disguiseIn(f *grammar.Formula) *disguise {
	var ordered bool
	switch f.Observation.Comparator {
	case grammar.Less, grammar.LessOrEqual, grammar.Greater, grammar.GreaterOrEqual:
		ordered = true
	case grammar.Equal, grammar.NotEqual, grammar.In, grammar.NotIn:
	default:
		return nil
	}
	for i, d := range disguises {
		if d.ordered == ordered && isTest(f) && slices.ContainsFunc(f.Observation.Values, func(v grammar.Value) bool { return v.Kind == grammar.Text && d.is(v.Text) }) {
			return &disguises[i]
		}
	}
	return nil
}

var addressTests = map[grammar.Comparator]grammar.Comparator{
	grammar.Equal: grammar.InCIDR, grammar.In: grammar.InCIDR, grammar.NotEqual: grammar.NotInCIDR, grammar.NotIn: grammar.NotInCIDR,
}

func findComparedAsText(s *subject) *Finding {
	for _, part := range s.parts {
		d, o := disguiseIn(part), part.Observation
		if d == nil {
			continue
		}
		values, sampled := s.log.valuesOf(o.Name)
		if d.misleads != nil && sampled && (len(values) == 0 || slices.ContainsFunc(values, func(text string) bool { return !d.misleads(text) })) {
			continue
		}
		likely := s.rewritten(part, "%s %s %s", spelt(o.Name), o.Comparator, o.Values[0].Text)
		if !d.ordered {
			o.Comparator = addressTests[o.Comparator]
			likely = replaced(s.formula, part, &grammar.Formula{Observation: o})
		}
		found := warnf("compares text in %s, and not %s", words(part), d.what).offering(likely)
		found.Note = d.misleads != nil && !sampled
		return found
	}
	return nil
}

func findMisspeltValue(s *subject) *Finding { return s.misspeltValue(false) }

// misspeltValue finds a constant that the log has only in another spelling: in another letter case, or with a slip.
func (s *subject) misspeltValue(inCase bool) *Finding {
	for _, variant := range s.log.evidence().Variants {
		for _, part := range s.parts {
			o := part.Observation
			at := slices.Index(o.Values, grammar.Value{Kind: grammar.Text, Text: variant.Literal})
			if o.Name != variant.Field || at < 0 || strings.EqualFold(variant.Literal, variant.Text) != inCase {
				continue
			}
			o.Values = slices.Clone(o.Values)
			o.Values[at].Text = variant.Text
			return warnf("tests %s for %q, which the log never has, though it has %q", spelt(o.Name), variant.Literal, variant.Text).
				offering(replaced(s.formula, part, &grammar.Formula{Observation: o}))
		}
	}
	return nil
}

// findMisspeltInOtherWays finds what a reader warns of too: a letter case, or a slip in a name or a field.
func findMisspeltInOtherWays(s *subject) *Finding {
	if found := s.misspeltValue(true); found != nil {
		return found
	}
	evidence := s.log.evidence()
	for _, part := range s.parts {
		o, had := part.Observation, evidence.Fields
		if isName(part) {
			had = slices.Concat(evidence.Names, had)
		}
		if o.Name == "" || !evidence.Unseen[o.Name] {
			continue
		}
		for _, other := range had {
			if !s.log.asked[other] && (strings.EqualFold(o.Name, other) || nearest.IsSlip([]rune(o.Name), []rune(other))) {
				found := warnf("names %q, which the log never has, though it has %q", o.Name, other)
				o.Name = other
				return found.offering(replaced(s.formula, part, &grammar.Formula{Observation: o}))
			}
		}
	}
	return nil
}
