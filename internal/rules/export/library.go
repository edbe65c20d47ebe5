package export

import (
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// A Library is program text of which a file takes only what it needs. Blank lines divide it
// into parts. A part starts with a comment, whose first word names what the part defines.
// A part that starts with a [Heading] is no such thing: it introduces the parts after it.
type Library string

var (
	wordPattern = lazy.Regexp(`\w+`)
	// notCode matches comments and quoted atoms, which may have a user's text.
	notCode = lazy.Regexp(`%.*|'(?:[^'\\]|\\.)*'`)
)

// Needed returns the parts that some code names, and the parts that those name in turn.
func (l Library) Needed(code string) string {
	var parts []string
	unneeded := map[string]string{}
	for part := range strings.SplitSeq(string(l), "\n\n") {
		part = strings.TrimSpace(part)
		if part == "" {
			continue
		}
		parts = append(parts, part)
		if !isHeading(part) {
			unneeded[wordPattern().FindString(part)] = part
		}
	}
	for waiting := []string{code}; len(waiting) > 0; waiting = waiting[1:] {
		for _, word := range wordPattern().FindAllString(notCode().ReplaceAllString(waiting[0], ""), -1) {
			if part, found := unneeded[word]; found {
				delete(unneeded, word)
				waiting = append(waiting, part)
			}
		}
	}
	var text strings.Builder
	heading := ""
	for _, part := range parts {
		switch {
		case isHeading(part):
			heading = sectionRule + "% " + strings.TrimPrefix(part, headingStart) + "\n"
		case unneeded[wordPattern().FindString(part)] == "":
			text.WriteString(heading + "\n" + part + "\n")
			heading = ""
		}
	}
	return text.String()
}

var headingStart = "% " + Heading("")

func isHeading(part string) bool { return strings.HasPrefix(part, headingStart) }
