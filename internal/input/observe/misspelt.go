package observe

import (
	"fmt"
	"slices"
	"unicode"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Misspelt describes, once each, the observations that have not been seen and that
// b, the block last added, casts doubt on: it has a name one slip away, the name in
// another field, or a text in another letter case. It stops after a few.
func (l *Ledger) Misspelt(b *Block) (remarks []Remark) {
	seen := &b.firstSeen
	if len(seen.events)+len(seen.fields)+len(seen.places)+len(seen.met) == 0 || len(l.suspected) >= mostListed {
		return nil
	}
	suspect := func(about subject, kind warning.Kind, text string) {
		if !l.suspected[about] && len(l.suspected) < mostListed {
			l.suspected[about], remarks = true, append(remarks, Remark{kind, text})
		}
	}
	for _, text := range onlyVariants(l) {
		suspect(subject{name: text}, warning.Spelling, text)
	}
	events, fields := l.unasked(seen.events), l.unasked(seen.fields)
	for _, s := range sightings(l) {
		if s.shown || s.field || l.suspected[s.subject] {
			continue
		}
		names, what := fields, "no record has the field %q, but one has %s; is it misspelt?"
		if s.plain && len(l.events) > 0 {
			names, what = events, "%q is not observed, but %s is; is it misspelt?"
		}
		asked := []rune(value.CleanString(s.name))
		if i := slices.IndexFunc(names, func(name []rune) bool { return isSlip(asked, name) }); i >= 0 {
			suspect(s.subject, warning.Unseen, fmt.Sprintf(what, s.name, Quote([]byte(string(names[i])))))
		} else if s.plain && l.places[s.name] != "" && len(l.events) == 0 {
			suspect(s.subject, warning.Unseen, fmt.Sprintf("%q is not observed%s", s.name, newVocabulary(nil, l).wayOut(s.name)))
		}
	}
	return remarks
}

// unasked leaves out the names that the user has written too, and so tells apart.
func (l *Ledger) unasked(names []string) (others [][]rune) {
	for _, name := range names {
		if len(name) <= longestCandidate && !l.plan.fields[l.plan.exact[name]].asked() && l.plan.filterBits[name] == nil {
			others = append(others, []rune(name))
		}
	}
	return others
}

// isSlip reports whether two names differ by one letter added, changed or swapped
// with the next. Short names, step1 and step2, and planA and planB differ on purpose.
func isSlip(a, b []rune) bool {
	const shortest = 4
	if len(a) < len(b) {
		a, b = b, a
	}
	if len(a) < shortest || len(a) > len(b)+1 {
		return false
	}
	same := func(x, y rune) bool { return unicode.ToLower(x) == unicode.ToLower(y) }
	i := 0
	for i < len(b) && same(a[i], b[i]) {
		i++
	}
	if i == len(a) || isLabel(a, i) || len(a) == len(b) && isLabel(b, i) {
		return false
	}
	if len(a) > len(b) {
		return slices.EqualFunc(a[i+1:], b[i:], same)
	}
	return slices.EqualFunc(a[i+1:], b[i+1:], same) ||
		same(a[i], b[i+1]) && same(a[i+1], b[i]) && slices.EqualFunc(a[i+2:], b[i+2:], same)
}

// isLabel reports whether name[i] is a digit, or a letter that is a word by itself.
func isLabel(name []rune, i int) bool {
	starts := i == 0 || !unicode.IsLetter(name[i-1]) || unicode.IsLower(name[i-1]) && unicode.IsUpper(name[i])
	ends := i == len(name)-1 || !unicode.IsLetter(name[i+1])
	return unicode.IsDigit(name[i]) || unicode.IsLetter(name[i]) && starts && ends
}
