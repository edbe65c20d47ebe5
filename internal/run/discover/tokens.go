package discover

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file proposes patterns for an id that is only a word in a message, as in "shipped order 1041".

var (
	// numbered matches a word with a digit. Its groups are the word before it, what is between the two, and the word.
	numbered = lazy.Regexp(`(?:([A-Za-z]+)([ :#=]{1,2}))?([\w-]*\d[\w-]*)`)
	prefix   = lazy.Regexp(`^[A-Za-z]+[-_]?`)
	hex      = lazy.Regexp(`^[0-9a-f][0-9a-f-]{5,}$`)
)

const (
	mostTokenLines    = 2000
	mostTokenPatterns = 8
	// group stands for the start of the named group, until the name is chosen.
	group = "(?P<>"
)

// tokenKeys returns a key for each of the patterns that the most kinds of message fit.
func tokenKeys(s *survey) (keys []key) {
	lines, messages := s.start.column(record.LineField), s.start.column("msg")
	fits := map[string]int{}
	for i, line := range lines[:min(len(lines), mostTokenLines)] {
		for pattern := range tokenPatterns(cmp.Or(messages[i], line)) {
			fits[pattern]++
		}
	}
	patterns := slices.SortedFunc(maps.Keys(fits), func(a, b string) int { return cmp.Or(fits[b]-fits[a], len(a)-len(b), cmp.Compare(a, b)) })
	field := "id"
	for s.Field(field) != nil {
		field += "_"
	}
	for _, pattern := range patterns[:min(len(patterns), mostTokenPatterns)] {
		k := key{fields: []string{field}, pattern: strings.Replace(pattern, group, "(?P<"+field+">", 1), ids: make([]string, len(lines))}
		compiled := regexp.MustCompile(k.pattern)
		for i, line := range lines {
			if match := compiled.FindStringSubmatch(line); match != nil {
				k.ids[i] = match[1]
			}
		}
		keys = append(keys, k)
	}
	return keys
}

// tokenPatterns knows an id by the word before it, by its own first letters, or by its length in hexadecimal digits.
func tokenPatterns(message string) map[string]bool {
	patterns := map[string]bool{}
	for _, match := range numbered().FindAllStringSubmatch(message, -1) {
		before, between, word := match[1], match[2], match[3]
		if before != "" && between != "=" { // which is a field already
			patterns[`(?i)\b`+strings.ToLower(before)+`[ :#]+`+group+`[\w-]*\d[\w-]*)`] = true
		}
		switch letters := prefix().FindString(word); {
		case hex().MatchString(word):
			patterns[fmt.Sprintf(`\b%s[0-9a-f][0-9a-f-]{%d})\b`, group, len(word)-1)] = true
		case strings.ContainsAny(letters, "-_"):
			patterns[`\b`+group+letters+`[\w-]+)`] = true
		case letters != "":
			patterns[`\b`+group+letters+`\d[\w-]*)`] = true
		}
	}
	return patterns
}
