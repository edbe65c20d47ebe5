// Package nearest finds the name that a misspelt one most likely meant.
package nearest

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest bounds the quadratic cost of comparing two names.
const longest = 200

// Name returns the candidate closest to name, letter case aside, or "" if none
// is near. Of two that are as close, it returns the lesser.
func Name(name string, candidates []string) string {
	name = fold(name)
	best, least := "", 0
	for _, c := range candidates {
		if d, near := distance(name, fold(c)); near && (best == "" || d < least || d == least && c < best) {
			best, least = c, d
		}
	}
	return best
}

// distance counts the edits between two names. They are near if at most a third
// of the longer one differs, or if it starts or ends with the shorter one.
func distance(a, b string) (edits int, near bool) {
	short, long := []rune(a), []rune(b)
	if len(short) > len(long) {
		a, b, short, long = b, a, long, short
	}
	const shortestPart = 4
	extra := len(long) - len(short)
	switch {
	case len(short) >= shortestPart && extra <= 2*len(short) && (strings.HasPrefix(b, a) || strings.HasSuffix(b, a)):
		return extra, true
	case 3*extra > len(long):
		return 0, false
	}
	edits = levenshtein.ComputeDistance(a, b)
	slices.Sort(short)
	slices.Sort(long)
	if edits == 2 && slices.Equal(short, long) { // two letters are swapped
		edits = 1
	}
	return edits, 3*edits <= len(long)
}

func fold(s string) string { return strings.ToLower(s[:min(len(s), longest)]) }
