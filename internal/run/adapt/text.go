package adapt

import (
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// This file finds places in the text of a rule. It need not be exact, as the parser judges each text that comes of it.

var (
	quoteOrComment = lazy.Regexp("\"(?:[^\"\\\\\n]|\\\\.)*\"|`[^`\n]*`|#.*")
	declaredQuote  = lazy.Regexp(`"[^"]*"|\B'[^']*'`)
	callStart      = lazy.Regexp(`^(\w+)\s*\(`)
	constraintHead = lazy.Regexp(`^([A-Za-z][\w \-]*?)\s*\[(.*?)\]\s*(\||$)`)
	operatorWord   = lazy.Regexp(`\b(always|never|eventually|within|once|implies|and|or|not)\b`)
)

// bare returns a text of the same length that has spaces for comments, and underscores for what is in quotes.
func bare(text string) string {
	return quoteOrComment().ReplaceAllStringFunc(text, func(hidden string) string {
		if hidden[0] == '#' {
			return strings.Repeat(" ", len(hidden))
		}
		return strings.Repeat("_", len(hidden))
	})
}

// A span is a stretch of a text.
type span struct{ start, end int }

func (p span) of(text string) string { return text[p.start:p.end] }

func (p span) replace(text, with string) string { return text[:p.start] + with + text[p.end:] }

// trimmed leaves out the space at both ends.
func (p span) trimmed(bare string) span {
	p.start = p.end - len(strings.TrimLeft(p.of(bare), " \t\n"))
	p.end = p.start + len(strings.TrimRight(p.of(bare), " \t\n"))
	return p
}

// group returns what is within the innermost brackets around a place, or else the whole text.
func group(bare string, at int) span {
	p := span{at, at}
	for depth := 0; p.start > 0 && depth+nesting(bare[p.start-1]) <= 0; p.start-- {
		depth += nesting(bare[p.start-1])
	}
	for depth := 0; p.end < len(bare) && depth+nesting(bare[p.end]) >= 0; p.end++ {
		depth += nesting(bare[p.end])
	}
	return p
}

func nesting(c byte) int {
	switch c {
	case '(', '[':
		return 1
	case ')', ']':
		return -1
	}
	return 0
}

// bracketedAt returns a text in brackets, unless it is for a place that has them.
func bracketedAt(text string, at span, bare string) string {
	if group(bare, at.start).trimmed(bare) == at {
		return text
	}
	return "(" + text + ")"
}

// A call is where a template has its name and its arguments.
type call struct {
	name span
	args []span
}

// callIn returns the call that is the whole of a formula, or nil.
func callIn(text string) *call {
	text = bare(text)
	at := callStart().FindStringSubmatchIndex(text)
	if at == nil || group(text, at[1]).end != len(text)-1 {
		return nil
	}
	c, start, depth := &call{name: span{at[2], at[3]}}, at[1], 0
	for i := start; i < len(text); i++ {
		depth += nesting(text[i])
		if depth < 0 || depth == 0 && text[i] == ',' {
			c.args = append(c.args, span{start, i}.trimmed(text))
			start = i + 1
		}
	}
	return c
}

// A constraint is where a line of a Declare model has its parts.
type constraint struct {
	name, activities span
	// sections has what follows each bar.
	sections []span
}

// constraintIn takes apart a line that the parser has accepted.
func constraintIn(line string) constraint {
	at := constraintHead().FindStringSubmatchIndex(line)
	c := constraint{name: span{at[2], at[3]}, activities: span{at[4], at[5]}}
	if at[6] == at[7] {
		return c
	}
	start := at[7]
	for section := range strings.SplitSeq(line[start:], "|") {
		c.sections = append(c.sections, span{start, start + len(section)}.trimmed(line))
		start += len(section) + 1
	}
	return c
}

// A spelling is how a formula writes the operators that are added to it.
type spelling struct{ and, or, not, once, eventually string }

// spellingOf gives letters to a formula that has only letters and signs.
func spellingOf(text string) spelling {
	text = bare(text)
	if operatorWord().MatchString(text) || !strings.ContainsAny(text, "&|!GF") && !arrow().MatchString(text) {
		return spelling{" and ", " or ", "not ", "once", "eventually"}
	}
	return spelling{" & ", " | ", "!", "O", "F"}
}

var arrow = lazy.Regexp(`<?(?:->|=>)|→|\bimplies\b`)

// outerArrows returns the implications that are in the fewest brackets, from left to right.
func outerArrows(bare string) (arrows []span) {
	least := len(bare)
	for _, at := range arrow().FindAllStringIndex(bare, -1) {
		depth := strings.Count(bare[:at[0]], "(") - strings.Count(bare[:at[0]], ")")
		if bare[at[0]] == '<' || depth > least {
			continue
		}
		if depth < least {
			arrows, least = nil, depth
		}
		if len(arrows) == 0 || group(bare, arrows[len(arrows)-1].start) != group(bare, at[0]) {
			arrows = append(arrows, span{at[0], at[1]})
		}
	}
	return arrows
}

// weakerThanAnd fits what may need brackets before it is joined by "and".
var weakerThanAnd = lazy.Regexp(`[|∨↔→]|->|=>|\b(or|implies|always|never|eventually|within|next|previously|once|historically|until|since)\b`)

// operand returns a formula that an "and" can follow.
func operand(text string) string {
	if plain := bare(text); weakerThanAnd().MatchString(plain) && !isEnclosed(plain) {
		return "(" + text + ")"
	}
	return text
}

var opening = lazy.Regexp(`^\w*\s*\(`)

// isEnclosed reports whether a formula is all in brackets, with at most a word before them.
func isEnclosed(bare string) bool {
	at := opening().FindStringIndex(bare)
	return at != nil && group(bare, at[1]).end == len(bare)-1
}
