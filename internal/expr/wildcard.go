package expr

import (
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/needle"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A wildcard is a pattern of like, with its letters folded. Matching it by hand takes a
// third of the time that regexp does; see BenchmarkWildcard.
type wildcard []rune

func newWildcard(pattern string) (w wildcard) {
	for _, r := range string(value.Compose([]byte(pattern))) {
		w = append(w, fold(r))
	}
	return w
}

func compileWildcards(t *Test, constants []grammar.Value) error {
	var wildcards []wildcard
	either := &syntax.Regexp{Op: syntax.OpAlternate}
	for _, constant := range constants {
		w := newWildcard(constant.Text)
		wildcards = append(wildcards, w)
		either.Sub = append(either.Sub, w.asRegexp())
	}
	t.needles = needle.Of(either)
	t.matches = func(v *Value) bool {
		return slices.ContainsFunc(wildcards, func(w wildcard) bool { return w.fits(v.Text) })
	}
	return nil
}

// asRegexp returns the regular expression that matches the same texts.
func (w wildcard) asRegexp() *syntax.Regexp {
	anyLetter := &syntax.Regexp{Op: syntax.OpAnyChar}
	parts := []*syntax.Regexp{{Op: syntax.OpBeginText}}
	for _, r := range w {
		switch last := parts[len(parts)-1]; {
		case r == '*':
			parts = append(parts, &syntax.Regexp{Op: syntax.OpStar, Sub: []*syntax.Regexp{anyLetter}})
		case r == '?':
			parts = append(parts, anyLetter)
		case last.Op == syntax.OpLiteral:
			last.Rune = append(last.Rune, r)
		default:
			parts = append(parts, &syntax.Regexp{Op: syntax.OpLiteral, Flags: syntax.FoldCase, Rune: []rune{r}})
		}
	}
	return &syntax.Regexp{Op: syntax.OpConcat, Sub: append(parts, &syntax.Regexp{Op: syntax.OpEndText})}
}

// fold returns the least of the letters that differ from r only in case.
func fold(r rune) rune {
	switch {
	case 'a' <= r && r <= 'z':
		return r - 'a' + 'A'
	case r < utf8.RuneSelf:
		return r
	}
	least := r
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		least = min(least, other)
	}
	return least
}

// fits goes back only to the latest star, so it takes at most the product of the two lengths.
func (w wildcard) fits(text []byte) bool {
	next, afterStar, starEnd := 0, -1, 0 // starEnd is where the text that the latest star takes ends
	for at := 0; at < len(text); {
		switch r, size := utf8.DecodeRune(text[at:]); {
		case next < len(w) && w[next] == '*':
			next++
			afterStar, starEnd = next, at
		case next < len(w) && (w[next] == '?' || w[next] == fold(r)):
			next++
			at += size
		case afterStar < 0:
			return false
		default:
			_, size = utf8.DecodeRune(text[starEnd:])
			starEnd += size
			next, at = afterStar, starEnd
		}
	}
	return !slices.ContainsFunc(w[next:], func(r rune) bool { return r != '*' })
}
