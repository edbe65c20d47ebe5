package reference

import (
	"net"
	"regexp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
)

// Shows reports whether a cell's fields pass a comparison of terms, or a test of text or of
// addresses. The comparison has no frozen value and no aggregate. Engines see it as an
// observation, so this is the judge of whoever reads the fields.
func Shows(o grammar.Observation, c Cell) bool {
	here := place{own: &c, read: readText}
	if o.Right != nil {
		return here.compares(o)
	}
	texts := []string{c.Fields[o.Name]}
	test, opposite := strings.CutPrefix(string(o.Comparator), "not ")
	switch items, isList := c.Lists[o.Name]; {
	case o.Left != nil:
		texts[0] = here.value(o.Left).text
	case isList && strings.HasPrefix(test, "has "):
		texts = items
	}
	return slices.ContainsFunc(texts, func(text string) bool {
		if text == "" || test == string(grammar.InCIDR) && parseAddress(text) == nil {
			return false
		}
		fits := slices.ContainsFunc(o.Values, func(v grammar.Value) bool { return textTests[grammar.Comparator(test)](text, v.Text) })
		return fits != opposite
	})
}

var textTests = map[grammar.Comparator]func(text, constant string) bool{
	grammar.Equal:      func(text, constant string) bool { return text == constant },
	grammar.NotEqual:   func(text, constant string) bool { return text != constant },
	grammar.In:         func(text, constant string) bool { return text == constant },
	grammar.Contains:   strings.Contains,
	grammar.StartsWith: strings.HasPrefix,
	grammar.EndsWith:   strings.HasSuffix,
	grammar.Like:       isLike,
	grammar.HasLike:    isLike,
	grammar.HasMatch:   func(text, pattern string) bool { return regexp.MustCompile(pattern).MatchString(text) },
	grammar.InCIDR:     isInRange,
}

func isLike(text, pattern string) bool { return fitsPattern([]rune(text), []rune(pattern)) }

func fitsPattern(text, pattern []rune) bool {
	switch {
	case len(pattern) == 0:
		return len(text) == 0
	case pattern[0] == '*':
		return fitsPattern(text, pattern[1:]) || len(text) > 0 && fitsPattern(text[1:], pattern)
	case len(text) == 0:
		return false
	}
	return (pattern[0] == '?' || strings.EqualFold(string(text[0]), string(pattern[0]))) && fitsPattern(text[1:], pattern[1:])
}

func isInRange(text, cidr string) bool {
	_, network, err := net.ParseCIDR(cidr)
	return err == nil && network.Contains(parseAddress(text))
}

// parseAddress returns nil if the text is no address, with or without a port and brackets.
func parseAddress(text string) net.IP {
	if host, _, err := net.SplitHostPort(text); err == nil {
		return net.ParseIP(host)
	}
	if inner, ok := strings.CutPrefix(text, "["); ok {
		return net.ParseIP(strings.TrimSuffix(inner, "]"))
	}
	return net.ParseIP(text)
}
