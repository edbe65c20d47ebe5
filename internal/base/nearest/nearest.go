// Package nearest finds the name that a misspelt one most likely meant.
package nearest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest bounds the quadratic cost of comparing two names.
const longest = 200

// Name returns the candidate closest to name, letter case aside, or "" if
// there are no candidates. Of two that are as close, it returns the lesser.
func Name(name string, candidates []string) string {
	best, least := "", 0
	for _, c := range candidates {
		d := levenshtein.ComputeDistance(fold(name), fold(c))
		if best == "" || d < least || d == least && c < best {
			best, least = c, d
		}
	}
	return best
}

func fold(s string) string { return strings.ToLower(s[:min(len(s), longest)]) }
