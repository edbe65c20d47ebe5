package discovery

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/run/discover"
)

// A glossary has a short name for each kind of event, which is safe in a label and in a comment.
type glossary struct {
	short map[*discover.Kind]string
	// lets has the kinds that the rules mention, and whose names are too long to repeat in each.
	lets []*discover.Kind
}

const (
	longestName = 64
	wordsInLet  = 4
)

var mask = lazy.Regexp(`<[a-z]+>`)

func newGlossary(m *discover.Model) *glossary {
	g := &glossary{short: map[*discover.Kind]string{}}
	taken := map[string]bool{}
	// A let would hide a field of its name.
	flags := strings.Join(m.Flags.Where, " ")
	for _, r := range m.Rules {
		taken[r.Field()] = true
	}
	isTaken := func(name string) bool { return taken[name] || strings.Contains(flags, name) }
	uses := map[string]int{}
	for _, k := range m.Kinds {
		for _, word := range slices.Compact(slices.Sorted(slices.Values(wordsOf(strings.ToLower(k.Name))))) {
			uses[word]++
		}
	}
	for _, k := range m.Kinds {
		if len(k.Name) <= longestName && !mask().MatchString(k.Name) {
			g.short[k] = plain(k.Name)
			continue
		}
		isCommon := func(word string) bool { return uses[word] > 2 && 2*uses[word] > len(m.Kinds) }
		g.short[k] = letName(tellingWords(wordsOf(strings.ToLower(k.Name)), isCommon), isTaken)
		taken[g.short[k]] = true
		if slices.ContainsFunc(m.Rules, func(r *discover.Rule) bool { return slices.Contains(slices.Concat(r.A, r.B, r.Guard), k) }) {
			g.lets = append(g.lets, k)
		}
	}
	return g
}

// wordsOf returns the words of a message, without its masks and its numbers.
func wordsOf(message string) []string {
	return strings.FieldsFunc(mask().ReplaceAllString(message, " "), func(r rune) bool { return !unicode.IsLetter(r) })
}

// tellingWords leaves out the words that most messages have, from the last, while more than two are left.
func tellingWords(words []string, isCommon func(string) bool) []string {
	for i := len(words) - 1; i >= 0 && len(words) > 2; i-- {
		if isCommon(words[i]) {
			words = slices.Delete(words, i, i+1)
		}
	}
	return words
}

// letName has at least two parts, so it is no word of the language.
func letName(words []string, isTaken func(string) bool) string {
	for len(words) < 2 {
		words = append(words, "event")
	}
	for n := min(len(words), wordsInLet); n <= min(len(words), 2*wordsInLet); n++ {
		if name := strings.Join(words[:n], "_"); !isTaken(name) {
			return name
		}
	}
	return numbered(strings.Join(words[:min(len(words), wordsInLet)], "_"), "_", isTaken)
}

// numbered returns a name, with a number if it is taken.
func numbered(name, separator string, isTaken func(string) bool) string {
	free := name
	for n := 2; isTaken(free); n++ {
		free = fmt.Sprint(name, separator, n)
	}
	return free
}

// plain leaves of a text what a label can have without quotes.
func plain(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_.-", r)
	})
	return cmp.Or(strings.TrimLeft(strings.Join(words, " "), ".- "), "event")
}

// spell returns what stands for a kind in a spec.
func (g *glossary) spell(k *discover.Kind) string {
	if slices.Contains(g.lets, k) {
		return g.short[k]
	}
	return discover.Quoted(k)
}

func (g *glossary) anyOf(kinds []*discover.Kind) string {
	var names []string
	for _, k := range kinds {
		names = append(names, g.short[k])
	}
	const longestList = 50
	if all := strings.Join(names, " or "); len(kinds) <= 2 || len(all) <= longestList {
		return all
	}
	return fmt.Sprintf("any of %d events", len(names))
}

// labels has the name of each template's rules, with A and B for the arguments, N for the count and F for the field.
var labels = map[string]string{
	"init": "starts with {A}", "end": "ends with {A}",
	"response": "{A} leads to {B}", "alternate_response": "each {A} leads to its own {B}", "chain_response": "{A} leads straight to {B}",
	"precedence": "{B} only after {A}", "alternate_precedence": "{B} at most once after each {A}", "chain_precedence": "{B} only straight after {A}",
	"succession": "{A} and then {B}", "alternate_succession": "{A} and {B} take turns", "chain_succession": "{A} and straight after it {B}",
	"responded_existence": "{A} only with {B}", "co_existence": "{A} and {B} go together",
	"choice": "has {A} or {B}", "exclusive_choice": "has either {A} or {B}",
	"constant_value": "one {F} in a case", "same_value": "{B} only after {A} with the same {F}",
	"same_value_response": "{A} leads to {B} with the same {F}", "different_value": "{F} differs between {A} and {B}",
	"existence": "{A} at least {N}", "at_least": "{A} at least {N}", "at_most": "{A} at most {N}",
	"absence": "{A} less than {N}", "exactly": "{A} exactly {N}",
	"not_response": "after {A} never {B}", "not_precedence": "no {A} before {B}", "not_succession": "never {A} and then {B}",
	"not_chain_response": "no {B} straight after {A}", "not_chain_precedence": "no {A} straight before {B}",
	"not_chain_succession":    "never {A} and straight after it {B}",
	"not_responded_existence": "{A} never with {B}", "not_co_existence": "never both {A} and {B}",
	"each_at_most": "these events at most {N}",
}

// names returns a different one for each rule.
func (g *glossary) names(rules []*discover.Rule) (names []string) {
	taken := map[string]bool{}
	for _, r := range rules {
		times := cmp.Or(map[int]string{1: "once", 2: "twice"}[r.Count], fmt.Sprint(r.Count, " times"))
		fill := strings.NewReplacer("{A}", g.anyOf(r.A), "{B}", g.anyOf(r.B), "{N}", times, "{F}", plain(r.Field()))
		name := numbered(fill.Replace(labels[strings.TrimPrefix(r.Name, "branched_")]), " ", func(name string) bool { return taken[name] })
		taken[name] = true
		names = append(names, name)
	}
	return names
}
