package advice

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A phrase is a text that a test looks for in a part of a field, or takes for a whole message.
// It is surveyed because never(msg contains "failed") always holds in a log that says Failed.
type phrase struct {
	observe.Watch
	// field is the name as [value.Fold] spells it, and lower is the text in lower case.
	field, text string
	lower       []byte
}

// mostPhrases bounds the cost of a survey under many rules.
const mostPhrases = 16

// phrasesOf returns the first phrases of a plan.
func phrasesOf(plan *observe.Plan) (phrases []phrase) {
	for _, w := range plan.Watches {
		for _, v := range w.Values {
			if len(phrases) == mostPhrases {
				return phrases
			}
			if p := (phrase{Watch: w, text: v.Text}); w.Left == nil && v.Kind == grammar.Text && p.mayMiss() {
				p.field, p.lower = value.Fold(w.Name), []byte(strings.ToLower(v.Text))
				phrases = append(phrases, p)
			}
		}
	}
	return phrases
}

// mayMiss leaves out a text in capitals, such as ERROR, as its letter case is surely meant.
func (p phrase) mayMiss() bool {
	switch p.Comparator {
	case grammar.Contains, grammar.StartsWith, grammar.EndsWith:
		return strings.ContainsFunc(p.text, unicode.IsLower)
	case grammar.Equal, grammar.Like:
		hasWildcard := p.Comparator == grammar.Like && strings.ContainsAny(p.text, "*?")
		return p.text != "" && !hasWildcard && (record.IsMessage(p.Name) || value.Fold(p.Name) == record.LineField)
	}
	return false
}

// nearMiss returns the part of a text that is the phrase in some letter case, or "".
func (p phrase) nearMiss(text, lower []byte) string {
	at := bytes.Index(lower, p.lower)
	if p.Comparator == grammar.EndsWith {
		at = bytes.LastIndex(lower, p.lower)
	}
	end := at + len(p.lower)
	switch {
	case at < 0, len(lower) != len(text): // a letter has changed its length, so the places differ
	case p.Comparator == grammar.StartsWith && at > 0, p.Comparator == grammar.EndsWith && end < len(text):
	case p.takesWhole() && len(p.lower) == len(text): // the warning about literals has that
	default:
		return string(text[at:end])
	}
	return ""
}

func (p phrase) takesWhole() bool {
	return p.Comparator == grammar.Equal || p.Comparator == grammar.Like
}

// A nearPhrase says that a field had a near miss of a phrase.
type nearPhrase struct {
	phrase int
	text   string
}

// missesPhrase reports whether the test of some phrase has not held.
func (b *Brief) missesPhrase(shown expr.Bits) bool {
	return slices.ContainsFunc(b.phrases, func(p phrase) bool { return !shown.Has(p.Bit) })
}

// notePhrases keeps the first near miss of each phrase.
func (b *Brief) notePhrases(field record.Field, seen *Sightings) {
	name := value.Fold(field.Key.Name)
	var lower []byte
	for i, p := range b.phrases {
		if p.field != name || slices.ContainsFunc(seen.nearPhrases, func(n nearPhrase) bool { return n.phrase == i }) {
			continue
		}
		if lower == nil {
			lower = bytes.ToLower(field.Text)
		}
		if text := p.nearMiss(field.Text, lower); text != "" {
			seen.nearPhrases = append(seen.nearPhrases, nearPhrase{i, text})
		}
	}
}

// missedPhrases tells of each test that never held, though the inputs had a near miss of its phrase.
// It relies on their plans having the same observations.
func missedPhrases(ledgers []*Ledger) (notices []warning.Notice) {
	phrases := ledgers[0].phrases
	for i, p := range phrases {
		text, held := "", false
		for _, l := range ledgers {
			if i < len(l.phrases) {
				text, held = max(text, l.nearPhrases[i]), held || l.shown.Has(l.phrases[i].Bit)
			}
		}
		// A formula that has both spellings tells them apart on purpose.
		meant := text != p.text && slices.ContainsFunc(phrases, func(other phrase) bool { return other.field == p.field && other.text == text })
		// A record that Where has left out may have the phrase as it is written.
		leftOut := text == p.text && !p.takesWhole()
		if text != "" && !held && !meant && !leftOut {
			notices = append(notices, p.advise(text))
		}
	}
	return notices
}

func (p phrase) advise(found string) warning.Notice {
	asked, had := record.Quote(p.text), record.Quote(found)
	if !p.takesWhole() {
		return warning.Spelling.Warnf("the field %q never has %s, but it has %s; %s minds letter case", p.Name, asked, had, p.Comparator)
	}
	// It is only a note, as the longer message may well mean something else.
	return warning.Notef("the field %q is never just %s; %s compares the whole text, and contains %s finds a part of it", p.Name, asked, p.Comparator, had)
}
