// Package needle finds which of many patterns a text may match, in one pass over the text.
//
// Most patterns cannot match unless the text has one of a few literals: their needles. A
// [Scanner] looks for the needles of all patterns at once. Often a needle is the whole
// pattern, and then finding it decides the match.
package needle

import (
	"unicode"
	"unicode/utf8"
)

// A Needle is a literal that is not empty. In any letter case, it is part of every match that it stands for.
type Needle struct {
	Text string
	// Decides says that the pattern matches if the text is found as the other members ask.
	Decides bool
	// AnyCase, AtStart and AtEnd mean something only if Decides is set.
	AnyCase, AtStart, AtEnd bool
}

// appendFolded writes a text so that it is the same in every letter case. Each byte that is
// not UTF-8 becomes U+FFFD, which is what regexp takes it for.
func appendFolded(folded []byte, text string) []byte {
	for _, r := range text {
		folded = utf8.AppendRune(folded, fold(r))
	}
	return folded
}

// fold gives one letter for all that regexp or unicode.ToLower may take for the same.
func fold(r rune) rune {
	r = unicode.ToLower(r)
	if r < utf8.RuneSelf {
		return r
	}
	least := r
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		least = min(least, other)
	}
	return unicode.ToLower(least)
}
