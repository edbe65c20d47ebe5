package observe

import (
	"bytes"
	"unicode/utf8"
)

// longestText is how many bytes of a record Batch.Texts keeps.
const longestText = 200

// addText keeps an excerpt of the source of the event that is being added.
func (s *Sink) addText(text []byte) {
	text = bytes.TrimSpace(text)
	if len(text) > longestText {
		end := longestText
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		s.excerpt = append(append(s.excerpt[:0], text[:end]...), "…"...)
		text = s.excerpt
	}
	s.block.Texts.Add(text)
}

// addSummary is addText for a record that has no source text.
func (s *Sink) addSummary(name, time []byte) {
	if s.plan.sortBy != 0 {
		time = s.sortKey
	}
	s.excerpt = append(append(append(s.excerpt[:0], name...), ' '), time...)
	s.addText(s.excerpt)
}
