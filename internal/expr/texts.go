package expr

import (
	"regexp"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// This file compiles the tests that look into a text.

func compilePattern(t *Test, constants []grammar.Value) error {
	pattern, err := regexp.Compile(constants[0].Text)
	if err == nil {
		t.matches = func(v *Value) bool { return pattern.Match(v.Text) }
	}
	return err
}

// searching compiles the tests that hold if found does for one of the constants.
func searching(found func(text, part []byte) bool) func(*Test, []grammar.Value) error {
	return func(t *Test, constants []grammar.Value) error {
		var parts [][]byte
		for _, constant := range constants {
			parts = append(parts, value.Compose([]byte(constant.Text)))
		}
		t.matches = func(v *Value) bool {
			return slices.ContainsFunc(parts, func(part []byte) bool { return found(v.Text, part) })
		}
		return nil
	}
}

// lowered returns a test that holds where t holds of the text in lower case.
func lowered(t *Test) *Test {
	matches := func(v *Value) bool {
		lower := *v
		if slices.ContainsFunc(v.Text, mayBeUpper) {
			lower.Text = AppendLower(nil, v.Text)
		}
		return t.compare(&lower) == equal
	}
	return &Test{Bit: t.Bit, Relation: t.Relation, matches: matches, heedsPadding: t.heedsPadding}
}

func mayBeUpper(c byte) bool { return 'A' <= c && c <= 'Z' || c >= utf8.RuneSelf }

// AppendLower appends the value of lower for a text.
func AppendLower(b, text []byte) []byte {
	for _, r := range string(text) {
		b = utf8.AppendRune(b, unicode.ToLower(r))
	}
	return b
}
