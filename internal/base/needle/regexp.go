package needle

import (
	"regexp"
	"regexp/syntax"
	"slices"
)

// A Regexp is a regular expression that runs only on texts that have one of its needles.
type Regexp struct {
	*regexp.Regexp
	// scanner is nil if the needles would rule out few texts.
	scanner *Scanner
}

// shortestUseful is the length of the shortest needle that most lines of a log may lack.
const shortestUseful = 4

// Compile is like [regexp.Compile].
func Compile(text string) (Regexp, error) {
	compiled, err := regexp.Compile(text)
	if err != nil {
		return Regexp{}, err
	}
	tree, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return Regexp{}, err
	}
	needles := Of(tree)
	if needles == nil || slices.ContainsFunc(needles, func(n Needle) bool { return len(n.Text) < shortestUseful }) {
		return Regexp{Regexp: compiled}, nil
	}
	return Regexp{compiled, NewScanner([][]Needle{needles})}, nil
}

// Unscreened returns the expression without its needles, which is faster on a text that matches.
func (r Regexp) Unscreened() Regexp { return Regexp{Regexp: r.Regexp} }

// Match is like [regexp.Regexp.Match].
func (r Regexp) Match(text []byte) bool { return r.mayMatch(text) && r.Regexp.Match(text) }

// FindSubmatchIndex is like [regexp.Regexp.FindSubmatchIndex].
func (r Regexp) FindSubmatchIndex(text []byte) []int {
	if !r.mayMatch(text) {
		return nil
	}
	return r.Regexp.FindSubmatchIndex(text)
}

func (r Regexp) mayMatch(text []byte) bool {
	if r.scanner == nil {
		return true
	}
	for range r.scanner.Scan(text) {
		return true
	}
	return false
}
