package export

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// A Library is program text of which a file takes only what it needs. Blank lines divide it
// into parts. A part starts with a comment, whose first word names what the part defines.
type Library string

var (
	wordPattern    = lazy.Regexp(`\w+`)
	commentPattern = lazy.Regexp(`%.*`)
)

// Needed returns the parts that some code names, and the parts that those name in turn.
// The code must have none of a user's text.
func (l Library) Needed(code string) string {
	parts := strings.Split(strings.TrimSpace(string(l)), "\n\n")
	needed := make([]bool, len(parts))
	for waiting := []string{code}; len(waiting) > 0; waiting = waiting[1:] {
		words := wordPattern().FindAllString(commentPattern().ReplaceAllString(waiting[0], ""), -1)
		for i, part := range parts {
			if !needed[i] && slices.Contains(words, wordPattern().FindString(part)) {
				needed[i] = true
				waiting = append(waiting, part)
			}
		}
	}
	var text strings.Builder
	for i, part := range parts {
		if needed[i] {
			text.WriteString("\n" + part + "\n")
		}
	}
	return text.String()
}
