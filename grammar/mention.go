package grammar

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// This file tells the mentions of fields in a Declare condition, such as
// A.amount, from plain values and from arithmetic.

var (
	mentionPattern = lazy.Regexp(`^([ATB])\.(.+)`)
	// innerMentionPattern finds a mention within a text.
	innerMentionPattern = lazy.Regexp(`(?:^|[^\w.:])([ATB])\.[\pL_]`)
	// A hyphen before a letter is part of a name, as in Order-ID.
	arithmeticPattern = lazy.Regexp(`[+*/%^]|-(\PL|$|[ATB]\.)`)
	quotedPattern     = lazy.Regexp(`"[^"]*"|'[^']*'`)
)

const arithmetic = "arithmetic has only + - * / and abs, len, weekday and lower, with a space before a - that follows a name (a plain value like this goes in quotes)"

// A mention is a field of the activation or of the target.
type mention struct {
	field    string
	ofTarget bool
}

func parseMention(text string) (mention, bool) {
	m := mentionPattern().FindStringSubmatch(text)
	if m == nil {
		return mention{}, false
	}
	return mention{norm.NFC.String(m[2]), m[1] != "A"}, true
}

// isPlain reports whether the field is surely one name.
func (m mention) isPlain() bool {
	return !arithmeticPattern().MatchString(m.field) && !m.mentionsAnother()
}

// The dot is the one before the field, so that A.T.cell is the field T.cell.
func (m mention) mentionsAnother() bool { return hasMention("." + m.field) }

func hasMention(text string) bool { return innerMentionPattern().MatchString(blankQuotes(text)) }

// blankQuotes puts spaces in the place of quoted text, which keeps the offsets.
func blankQuotes(text string) string {
	return quotedPattern().ReplaceAllStringFunc(text, func(quoted string) string { return strings.Repeat(" ", len(quoted)) })
}

// findArithmetic returns the offset of the first mention in a condition that
// has arithmetic outside its quotes, or -1.
func findArithmetic(text string) int {
	text = blankQuotes(text)
	if m := innerMentionPattern().FindStringSubmatchIndex(text); m != nil && arithmeticPattern().MatchString(text) {
		return m[2]
	}
	return -1
}
