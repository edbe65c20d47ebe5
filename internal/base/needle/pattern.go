package needle

import (
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// Of returns the needles of a regular expression, of which each match has one, or nil if it has none.
func Of(tree *syntax.Regexp) (needles []Needle) {
	for _, w := range waysOf(tree) {
		n := w.needle()
		if n.Text == "" {
			return nil
		}
		needles = append(needles, n)
	}
	return needles
}

// A way is one alternative of a pattern, with no choice left in it.
type way []step

// A step is a letter, or one of the constants below.
type step struct {
	letter  rune
	anyCase bool
}

// The steps that are no letter.
var (
	textStart = step{letter: -1}
	textEnd   = step{letter: -2}
	// anything is .* with line ends, and anyInLine is .* without.
	anything  = step{letter: -3}
	anyInLine = step{letter: -4}
	// gap stands for any part of the pattern that is not followed in detail.
	gap = step{letter: -5}
)

const (
	// mostWays bounds what choices in a row multiply to.
	mostWays = 64
	// largestClass is the most letters of a class such as [abc] that become a way each.
	largestClass = 4
)

// waysOf returns ways of which one matches wherever the pattern does.
func waysOf(re *syntax.Regexp) []way {
	switch re.Op {
	case syntax.OpEmptyMatch:
		return []way{nil}
	case syntax.OpBeginText:
		return []way{{textStart}}
	case syntax.OpEndText:
		return []way{{textEnd}}
	case syntax.OpLiteral:
		var w way
		for _, r := range re.Rune {
			w = append(w, step{r, re.Flags&syntax.FoldCase != 0})
		}
		return []way{w}
	case syntax.OpCharClass:
		return waysOfClass(re.Rune)
	case syntax.OpCapture:
		return waysOf(re.Sub[0])
	case syntax.OpQuest:
		return append(waysOf(re.Sub[0]), nil)
	case syntax.OpStar, syntax.OpPlus, syntax.OpRepeat:
		return waysOfRepeat(re)
	case syntax.OpAlternate:
		var ways []way
		for _, sub := range re.Sub {
			ways = append(ways, waysOf(sub)...)
		}
		return ways
	case syntax.OpConcat:
		ways := []way{nil}
		for _, sub := range re.Sub {
			ways = followedBy(ways, waysOf(sub))
		}
		return ways
	}
	return []way{{gap}}
}

// waysOfClass takes the first and the last letter of each range.
func waysOfClass(ranges []rune) (ways []way) {
	for bounds := range slices.Chunk(ranges, 2) {
		if len(ways)+int(bounds[1]-bounds[0]) >= largestClass {
			return []way{{gap}}
		}
		for r := bounds[0]; r <= bounds[1]; r++ {
			ways = append(ways, way{{letter: r}})
		}
	}
	if len(ways) == 0 {
		return []way{{gap}}
	}
	return ways
}

func waysOfRepeat(re *syntax.Regexp) []way {
	switch {
	case re.Op == syntax.OpPlus, re.Op == syntax.OpRepeat && re.Min > 0:
		return followedBy(waysOf(re.Sub[0]), []way{{gap}})
	case re.Op == syntax.OpStar && re.Sub[0].Op == syntax.OpAnyChar:
		return []way{{anything}}
	case re.Op == syntax.OpStar && re.Sub[0].Op == syntax.OpAnyCharNotNL:
		return []way{{anyInLine}}
	}
	return []way{{gap}}
}

func followedBy(first, then []way) (joined []way) {
	if len(first) > 1 && len(then) > 1 && len(first)*len(then) > mostWays {
		then = []way{{gap}}
	}
	for _, a := range first {
		for _, b := range then[1:] {
			joined = append(joined, slices.Concat(a, b))
		}
		joined = append(joined, append(a, then[0]...)) // in place, so that a long row is not copied at each step
	}
	return joined
}

func (s step) isLetter() bool { return s.letter >= 0 }

// needle returns the way's longest literal, which may be empty.
func (w way) needle() Needle {
	from, to := 0, 0
	for start, end := 0, 0; start < len(w); start = end + 1 {
		for end = start; end < len(w) && w[end].isLetter(); {
			end++
		}
		if end-start > to-from {
			from, to = start, end
		}
	}
	var text []byte
	var anyCase, oneCase bool
	for _, s := range w[from:to] {
		text = utf8.AppendRune(text, s.letter)
		cased := unicode.SimpleFold(s.letter) != s.letter
		anyCase, oneCase = anyCase || cased && s.anyCase, oneCase || cased && !s.anyCase
	}
	after := slices.Clone(w[to:])
	slices.Reverse(after)
	atStart, plainStart := readEdge(w[:from], textStart)
	atEnd, plainEnd := readEdge(after, textEnd)
	return Needle{Text: string(text), Decides: plainStart && plainEnd && (!anyCase || !oneCase), AnyCase: anyCase, AtStart: atStart, AtEnd: atEnd}
}

// readEdge takes the steps on one side of a literal, from the outside in. It reports whether they
// hold the literal to that edge of the text, and whether they ask for nothing else.
func readEdge(steps way, edge step) (anchored, plain bool) {
	switch {
	case slices.Equal(steps, way{edge}):
		return true, true
	case slices.Equal(steps, way{edge, anything}):
		return false, true
	}
	return false, !slices.ContainsFunc(steps, func(s step) bool { return s != anything && s != anyInLine })
}
