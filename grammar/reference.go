package grammar

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// This file tells the references to fields in a Declare condition, such as
// A.amount, from plain values and from arithmetic.

var (
	referencePattern = regexp.MustCompile(`^([ATB])\.(.+)`)
	// mentionPattern finds a reference within a text.
	mentionPattern = regexp.MustCompile(`(?:^|[^\w.:])([ATB])\.[\pL_]`)
	// A hyphen before a letter is part of a name, as in Order-ID.
	arithmeticPattern = regexp.MustCompile(`[+*/%^]|-(\PL|$|[ATB]\.)`)
	quotedPattern     = regexp.MustCompile(`"[^"]*"|'[^']*'`)
)

const arithmetic = "arithmetic on fields cannot be expressed; add its result to the log as a field (a plain value like this goes in quotes)"

// A reference is a field of the activation or of the target.
type reference struct {
	field    string
	ofTarget bool
}

func parseReference(text string) (r reference, ok bool) {
	m := referencePattern.FindStringSubmatch(text)
	if m == nil {
		return r, false
	}
	return reference{norm.NFC.String(m[2]), m[1] != "A"}, true
}

// isPlain reports whether the field is surely one name.
func (r reference) isPlain() bool {
	return !arithmeticPattern.MatchString(r.field) && !r.mentionsAnother()
}

// The dot is the one before the field, so that A.T.cell is the field T.cell.
func (r reference) mentionsAnother() bool { return mentionPattern.MatchString("." + r.field) }

// findArithmetic returns the offset of the first reference in a condition that
// has arithmetic outside its quotes, or -1.
func findArithmetic(text string) int {
	text = quotedPattern.ReplaceAllStringFunc(text, func(quoted string) string { return strings.Repeat(" ", len(quoted)) })
	if m := mentionPattern.FindStringSubmatchIndex(text); m != nil && arithmeticPattern.MatchString(text) {
		return m[2]
	}
	return -1
}
