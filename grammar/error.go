package grammar

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// The limits of a formula. They are checked before anything recurses.
const (
	maxText    = 1 << 20 // bytes of text, and operators once lets and templates are written out
	maxNesting = 1000
	maxTerms   = 1000          // operands and operators in one comparison
	maxCount   = 1000          // in a template
	maxCells   = 1_000_000_000 // in a bound, or compared with a count
)

// An Error is a fault in a formula, a spec file or a Declare model.
type Error struct {
	File string
	// Line and Column count from 1; Column counts characters.
	Line, Column int
	Message      string

	before, after string // the line, cut at the fault
	hasLine       bool   // false if another package made the error
}

// Error shows the place, the message, and the line with a caret under the fault.
func (e *Error) Error() string {
	const reach = 60
	before := e.before
	if runes := []rune(before); len(runes) > reach {
		before = "…" + string(runes[len(runes)-reach:])
	}
	before = printable.Line(strings.ReplaceAll(before, "\t", " "))
	after := printable.Excerpt(strings.ReplaceAll(e.after, "\t", " "), reach)
	text := fmt.Sprintf("%s:%d:%d: %s", printable.Line(e.File), e.Line, e.Column, e.Message)
	if !e.hasLine {
		return text
	}
	return fmt.Sprintf("%s\n  %s%s\n  %s^", text, before, after, strings.Repeat(" ", utf8.RuneCountInString(before)))
}

// A source is a whole text, so that an offset in it finds its line.
type source struct{ file, text string }

func (s source) errorAt(offset int, format string, args ...any) *Error {
	start := strings.LastIndexByte(s.text[:offset], '\n') + 1
	after, _, _ := strings.Cut(s.text[offset:], "\n")
	return &Error{
		File:    s.file,
		Line:    1 + strings.Count(s.text[:offset], "\n"),
		Column:  1 + utf8.RuneCountInString(s.text[start:offset]),
		Message: fmt.Sprintf(format, args...),
		hasLine: true,
		before:  s.text[start:offset],
		after:   strings.TrimRight(after, "\r"),
	}
}

func (s source) tooDeep(offset int) *Error {
	return s.errorAt(offset, "nesting is deeper than the limit of %d levels; split this into several properties", maxNesting)
}

// check refuses the text of a formula, or of a constraint, that cannot be parsed at all.
func (s source) check(start, end int) *Error {
	if end-start > maxText {
		return s.errorAt(start, "the formula's text is longer than the limit of 1 MiB; split it into several properties")
	}
	for i, r := range s.text[start:end] {
		if r == utf8.RuneError && !strings.HasPrefix(s.text[start+i:], string(r)) {
			return s.errorAt(start+i, "this is not valid UTF-8; save the text as UTF-8")
		}
	}
	return nil
}

// shown quotes a piece of the user's text for a message.
func shown(text string) string {
	text = printable.Excerpt(text, 40)
	if strings.HasPrefix(text, `"`) {
		return text
	}
	return `"` + text + `"`
}
