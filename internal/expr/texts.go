package expr

import (
	"bytes"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/needle"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// This file compiles the tests that look into a text.

func compilePattern(t *Test, constants []grammar.Value) error {
	text := constants[0].Text
	tree, err := syntax.Parse(text, syntax.Perl) // which finds every fault that regexp.Compile would
	if err != nil {
		return err
	}
	pattern := lazy.Regexp(text) // of thousands of patterns, most are decided by their needles
	t.matches = func(v *Value) bool { return pattern().Match(v.Text) }
	t.needles = needle.Of(tree)
	return nil
}

var (
	compileContains   = searching(bytes.Contains, needle.Needle{Decides: true})
	compileStartsWith = searching(bytes.HasPrefix, needle.Needle{Decides: true, AtStart: true})
	compileEndsWith   = searching(bytes.HasSuffix, needle.Needle{Decides: true, AtEnd: true})
)

// searching compiles the tests that hold if found does for one of the constants. The needle,
// but for its text, asks the same as found.
func searching(found func(text, part []byte) bool, asked needle.Needle) func(*Test, []grammar.Value) error {
	return func(t *Test, constants []grammar.Value) error {
		var parts [][]byte
		for _, constant := range constants {
			n := asked
			n.Text = string(value.Compose([]byte(constant.Text)))
			parts = append(parts, []byte(n.Text))
			t.needles = append(t.needles, n)
		}
		if slices.ContainsFunc(parts, func(part []byte) bool { return len(part) == 0 || !utf8.Valid(part) }) {
			t.needles = nil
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
	for i := range t.needles {
		t.needles[i].Decides = false // the text's own letter case is not the one that counts
	}
	return &Test{Bit: t.Bit, Relation: t.Relation, matches: matches, needles: t.needles, heedsPadding: t.heedsPadding}
}

func mayBeUpper(c byte) bool { return 'A' <= c && c <= 'Z' || c >= utf8.RuneSelf }

// AppendLower appends the value of lower for a text.
func AppendLower(b, text []byte) []byte {
	for _, r := range string(text) {
		b = utf8.AppendRune(b, unicode.ToLower(r))
	}
	return b
}
