package grammar

import (
	"cmp"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// People read "always a implies b" otherwise than the letters bind. So a word's
// operand needs brackets where a binary operator would cut it short.

// isWord reports whether t is an operator such as always or until.
func isWord(t lexer.Token) bool {
	return t.Type == tokenWithin || t.Type == tokenPrefix && isPrefixWord(t.Value) || t.Type == tokenInfix && isInfixWord(t.Value)
}

// isSpelledOut reports whether an operator is written as an English word.
func isSpelledOut(spelling string) bool {
	return isPrefixWord(spelling) || isInfixWord(spelling) || spelling == "and" || spelling == "or" || spelling == "not"
}

func (b *builder) refuseOpenWords(e *expression, links []*link) {
	if !b.inWords {
		return
	}
	operand, before := &e.First, lexer.Token{}
	for _, l := range links {
		for i, p := range operand.Prefixes {
			word := cmp.Or(p.Within, p.Operator)
			if isWord(word) && (operand.Group == nil || i < len(operand.Prefixes)-1) {
				b.offerReadings(word, l.Operator)
			}
		}
		if isWord(before) && infixLevel(l.Operator) < infixLevel(before) && (operand.Group == nil || len(operand.Prefixes) > 0) {
			b.offerReadings(before, l.Operator)
		}
		operand, before = &l.Operand, l.Operator
	}
}

func infixLevel(t lexer.Token) int { return operators[infixOp(t.Value)].level }

func (b *builder) offerReadings(word, operator lexer.Token) {
	if b.err != nil {
		return
	}
	first, middle := tokenIndex(b.tokens, word), tokenIndex(b.tokens, operator)
	start := first + 1 // of the operand
	switch b.tokens[start].Value {
	case "[":
		start = operandsEnd(b.tokens, start+1, "]") + 1
	case "[!]":
		start++
	}
	gap := ""
	if b.tokens[start].Type == tokenSpan {
		start, gap = start+1, " "
	}
	operand, rest := retyped(b.tokens[start:middle]), retyped(b.tokens[middle:operandsEnd(b.tokens, middle, ",")])
	head := retyped(b.tokens[first:start]) + gap
	narrow := head + "(" + operand + ") " + rest
	if word.Type == tokenInfix {
		head = retyped(b.tokens[operandStart(b.tokens, first):start]) + " "
		narrow = "(" + head + operand + ") " + rest
	}
	b.fail(word, "this can be read in two ways; write %s(%s %s) or %s", head, operand, rest, narrow)
}

var depths = map[string]int{"(": 1, "[": 1, ")": -1, "]": -1}

// operandsEnd returns the index of the first token, from the given one on, that ends
// the brackets around it, or is stop outside any other brackets.
func operandsEnd(tokens []lexer.Token, i int, stop string) int {
	for depth := 0; !tokens[i].EOF(); i++ {
		depth += depths[tokens[i].Value]
		if depth < 0 || depth == 0 && tokens[i].Value == stop {
			break
		}
	}
	return i
}

// operandStart returns the index at which the operand before the given token starts.
func operandStart(tokens []lexer.Token, i int) int {
	for depth := 0; i > 0; i-- {
		t := tokens[i-1]
		depth += depths[t.Value]
		if depth > 0 || depth == 0 && (t.Type == tokenInfix || t.Value == ",") {
			break
		}
	}
	return i
}

// retyped returns tokens as they were written, on one line and without comments.
func retyped(tokens []lexer.Token) string {
	var text strings.Builder
	for i, t := range tokens {
		if i > 0 && tokens[i-1].Pos.Offset+len(tokens[i-1].Value) < t.Pos.Offset {
			text.WriteByte(' ')
		}
		text.WriteString(t.Value)
	}
	return printable.Excerpt(text.String(), 100)
}
