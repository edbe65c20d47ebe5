package spec

import (
	"slices"
	"strings"
)

// AdaptMark starts the comments that adapt writes. They are a rule's history, and no part of its description.
const AdaptMark = "# adapt:"

// description returns the comment that stands directly above a line, without its # signs. Lines count from 1.
func description(lines []string, line int) string {
	var comment []string
	for above := line - 2; above >= 0; above-- {
		text := strings.TrimSpace(lines[above])
		if !strings.HasPrefix(text, "#") {
			break
		}
		if !acceptance().MatchString(text) && !strings.HasPrefix(text, AdaptMark) {
			comment = append(comment, strings.TrimPrefix(strings.TrimLeft(text, "#"), " "))
		}
	}
	slices.Reverse(comment)
	return strings.TrimSpace(strings.Join(comment, "\n"))
}
