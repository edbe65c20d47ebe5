package advice

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Speller warns of a misspelt name before the end of an input, which a live one may never reach.
type Speller struct {
	Ledger    *Ledger
	suspected map[subject]bool
}

// Suspect takes the sightings that were last added to the ledger. It warns once of each
// unseen observation for which the sightings have a near miss: a name one slip away, the name
// as a value of another field, or a text in another letter case. It stops after mostListed warnings.
func (s *Speller) Suspect(seen *Sightings) (notices []warning.Notice) {
	if len(seen.events)+len(seen.fields)+len(seen.namesAsValues)+len(seen.met)+len(seen.nearPhrases) == 0 || len(s.suspected) >= mostListed {
		return nil
	}
	if s.suspected == nil {
		s.suspected = map[subject]bool{}
	}
	suspect := func(about subject, notice warning.Notice) {
		if !s.suspected[about] && len(s.suspected) < mostListed {
			s.suspected[about] = true
			notices = append(notices, notice)
		}
	}
	l := s.Ledger
	for _, notice := range missedTexts(l) {
		suspect(subject{name: notice.String()}, notice)
	}
	events, fields, fieldOf := l.unasked(seen.events), l.unasked(seen.fields), l.fieldsWithNames()
	for _, f := range standings(l) {
		if f.shown || f.field || s.suspected[f.subject] {
			continue
		}
		names, what := fields, "no record has the field %q, but one has %s; is it misspelt?"
		if f.plain && len(l.events) > 0 {
			names, what = events, "%q is not observed, but %s is; is it misspelt?"
		}
		asked := []rune(value.CleanString(f.name))
		if i := slices.IndexFunc(names, func(name []rune) bool { return nearest.IsSlip(asked, name) }); i >= 0 {
			suspect(f.subject, warning.Unseen.Warnf(what, f.name, record.Quote(string(names[i]))))
		} else if f.plain && fieldOf[f.name] != "" && len(l.events) == 0 {
			suspect(f.subject, warning.Unseen.Warnf("%q is not observed%s", f.name, newVocabulary(nil, l).wayOut(f.name)))
		}
	}
	return notices
}

// unasked leaves out the names that the user has written. Such a name is no misspelling of another.
func (b *Brief) unasked(names []string) (others [][]rune) {
	for _, name := range names {
		if len(name) <= longestCandidate && !b.plan.Wanted[b.plan.Find(name)].Asked() && len(b.plan.NameBits(name)) == 0 {
			others = append(others, []rune(name))
		}
	}
	return others
}
