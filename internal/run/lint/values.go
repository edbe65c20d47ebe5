package lint

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// This file finds properties that do not fit the log that was surveyed.

func findEmptyField(s *subject) *Finding {
	for _, part := range s.parts {
		if !isJoin(part) {
			continue
		}
		for _, field := range []string{part.Observation.Name, part.Observation.Values[0].Text} {
			if s.log.isAlwaysEmpty(field) {
				return warnf("compares %s, which is empty in every event, so %s never holds", spelt(field), words(part))
			}
		}
	}
	return nil
}

// A demand is a place where a formula expects the events of some name to have a field.
type demand struct {
	name, field string
	// test is the comparison that reads the field, if that has no frozen value.
	test *grammar.Formula
}

func demandsOf(f *grammar.Formula, parts []*grammar.Formula) (demands []demand) {
	for _, part := range parts {
		at := slices.IndexFunc(part.Args, isName)
		if part.Op != grammar.And || at < 0 {
			continue
		}
		for _, arg := range part.Args {
			if o := arg.Observation; arg.Op == grammar.Observe && o.Comparator != grammar.Exists {
				for _, field := range o.Fields() {
					d := demand{name: part.Args[at].Observation.Name, field: field}
					if !o.IsFrozen() {
						d.test = arg
					}
					demands = append(demands, d)
				}
			}
		}
	}
	// Unless a with says otherwise, values are frozen at the trigger.
	hasWith := slices.ContainsFunc(parts, func(g *grammar.Formula) bool { return g.Op == grammar.With })
	if condition, _ := implication(f); condition != nil && !hasWith {
		for _, part := range parts {
			if !isJoin(part) {
				continue
			}
			if name := requiredName(condition); name != nil {
				demands = append(demands, demand{name: name.Observation.Name, field: part.Observation.Values[0].Text})
			}
		}
	}
	return demands
}

func findFieldOfOtherEvents(s *subject) *Finding {
	if s.log == nil || len(s.log.presence) == 0 {
		return nil
	}
	for _, d := range demandsOf(s.formula, s.parts) {
		if !s.log.isOfOtherEvents(d.name, d.field) {
			continue
		}
		but := "only other events have that field"
		if count := s.log.presence[demanded{d.name, d.field}]; count.having > 0 {
			but = fmt.Sprintf("that is a field of other events, and only %d of these %d have it", count.having, count.seen)
		}
		found := warnf("reads %s from %s, but %s", spelt(d.field), spelt(d.name), but)
		if d.test != nil {
			found.offering(replaced(s.formula, d.test, grammar.New(grammar.Once, d.test)))
		}
		return found
	}
	return nil
}

// A join is two fields that are compared as text, one of them frozen.
type join struct{ field, frozen string }

func joinOf(f *grammar.Formula) join { return join{f.Observation.Name, f.Observation.Values[0].Text} }

func findLookalikes(s *subject) *Finding {
	for _, part := range s.parts {
		if !isJoin(part) {
			continue
		}
		one, other := s.log.lookalikes(joinOf(part))
		if one == "" {
			continue
		}
		if _, isNumber := numberOf(one); !isNumber {
			return warnf("compares %s and %s in %s, which only look the same; mend the log", visible(one), visible(other), words(part))
		}
		o := part.Observation
		o.Left = &grammar.Term{Op: grammar.Add, Args: []*grammar.Term{{Op: grammar.FieldTerm, Text: o.Name}, {Op: grammar.NumberTerm, Text: "0"}}}
		o.Right = &grammar.Term{Op: grammar.FrozenTerm, Text: o.Values[0].Text}
		o.Name, o.Values = "", nil
		return warnf("compares text in %s, so %s and %s differ", words(part), one, other).offering(replaced(s.formula, part, &grammar.Formula{Observation: o}))
	}
	return nil
}

// visible quotes a text so that all its characters can be told apart.
func visible(text string) string { return printable.Excerpt(strconv.QuoteToASCII(text), 100) }

func numberOf(text string) (key string, isNumber bool) {
	var n value.Number
	if !n.Parse([]byte(text), value.Point) {
		return "", false
	}
	return "\x00" + string(n.Append(nil)), true
}

// mayHaveLookalike reports whether a text is not the plainest of those with its appearance.
func mayHaveLookalike(text []byte) bool {
	for i, c := range text {
		if c < ' ' || c > '~' || c == ' ' && i > 0 && text[i-1] == ' ' {
			return true
		}
	}
	n := len(text)
	return n > 1 && (text[0] == '0' || text[0] == '+' || text[0] == ' ' || text[n-1] == ' ' || text[n-1] == '0' && slices.Contains(text, '.'))
}

// appearance returns the same text for values that a reader would take for the same.
func appearance(text string) string {
	if key, isNumber := numberOf(text); isNumber {
		return key
	}
	shown := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		if unicode.Is(unicode.Pd, r) {
			return '-'
		}
		return r
	}, norm.NFKC.String(text))
	return strings.Join(strings.Fields(shown), " ")
}

func findJoinedList(s *subject) *Finding {
	for _, part := range s.parts {
		if !isJoin(part) {
			continue
		}
		j := joinOf(part)
		for _, pair := range []join{j, {j.frozen, j.field}} {
			if s.log.hasLists(pair.field) && !s.log.hasLists(pair.frozen) {
				return warnf("compares the list %s as one value in %s; to join on each item, leave that out and give %s '%s[],%s'",
					spelt(pair.field), words(part), option.Case, pair.field, pair.frozen)
			}
		}
	}
	return nil
}

// A bound of fewer events than this is usually meant as one.
const fewEvents = 5

func findBoundInEvents(s *subject) *Finding {
	for _, part := range s.parts {
		b := part.Bound
		if b == nil || b.High < fewEvents || b.High == grammar.Inf || b.Low == b.High || !s.log.hasTimes() {
			continue
		}
		timed := inLetters(part)
		timed.Bound, timed.Period = nil, &grammar.Period{Low: time.Duration(b.Low) * time.Second, High: time.Duration(b.High) * time.Second}
		return notef("counts events with its bound of %d, though the log has times", b.High).offering(replaced(s.formula, part, timed))
	}
	return nil
}

// requirementOf finds, in G(test) or G(condition -> test), a test that fails where its field is missing. The condition may be nil.
func requirementOf(f *grammar.Formula) (condition, test *grammar.Formula) {
	if !isUnbounded(f, grammar.Always) {
		return nil, nil
	}
	condition, test = implication(f)
	if test == nil {
		test = f.Args[0]
	}
	if test.Op != grammar.Observe || len(test.Observation.Fields()) != 1 || test.Observation.IsFrozen() ||
		test.Observation.Comparator == grammar.Exists || hasEmptyText(test) || condition != nil && !isOfOneEvent(condition) {
		return nil, nil
	}
	return condition, test
}

func findFailsOnlyIfMissing(s *subject) *Finding {
	if !s.log.failsOnlyIfMissing(s.index) {
		return nil
	}
	condition, test := requirementOf(s.formula)
	field := test.Observation.Fields()[0]
	guard := exists(field)
	if condition != nil {
		guard = grammar.New(grammar.And, condition, guard)
	}
	return notef("fails only where %s is missing", spelt(field)).offering(always(grammar.New(grammar.Implies, guard, test)))
}

func findNeverTriggered(s *subject) *Finding {
	if !s.log.neverTriggered(s.index) {
		return nil
	}
	return notef("was never triggered, as %s never held", words(s.formula.Trigger()))
}
