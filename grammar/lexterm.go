package grammar

import (
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// This file scans comparisons: their comparators, and the constants, signs and
// brackets of their terms.

// A word is a comparator only before what it takes, and elsewhere a name.
const opensTexts = `\s*(?:\((?:\s|#.*)*)?["` + "`]"

var wordComparatorPattern = lazy.Regexp(`^(?:((?:not\s+)?in(?:\s+cidr)?)\s*\(|(has\s*=~)|` +
	`((?:not\s+)?(?:contains|startswith|endswith|like)|has\s+like)` + opensTexts + `)`)

// comparatorLength measures the comparator at the start of text, if any.
func comparatorLength(text string) int {
	switch {
	case text == "":
		return 0
	case startsWithHas(text):
		return len(Has)
	case strings.ContainsRune("inhcsel", rune(text[0])):
		m := wordComparatorPattern().FindStringSubmatch(text)
		if m == nil {
			return 0
		}
		return len(m[1]) + len(m[2]) + len(m[3])
	case !strings.ContainsRune("=!<>", rune(text[0])):
		return 0
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(text, symbol) {
			if isComparator(symbol) {
				return len(symbol)
			}
			break
		}
	}
	return 0
}

// comparatorOf returns the comparator that a token spells.
func comparatorOf(spelling string) Comparator {
	return Comparator(strings.Join(strings.Fields(strings.Replace(spelling, "=~", " =~", 1)), " "))
}

// startsWithHas reports whether text starts with the comparator. Unless a value
// follows, has is a name, as in "F has U b".
func startsWithHas(text string) bool {
	rest, found := strings.CutPrefix(text, string(Has))
	if !found || nameLength(text) != len(Has) {
		return false
	}
	rest = strings.TrimSpace(rest)
	op := constants[rest[:nameLength(rest)]]
	return op == True || op == False || rest != "" && (isQuote(rest[0]) || rest[0] == '$') || numberPattern().MatchString(rest)
}

func startsWithArithmetic(text string) bool {
	return text != "" && strings.ContainsRune("+-*/", rune(text[0])) && !strings.HasPrefix(text, "->")
}

// isField reports whether the name in the next n bytes is followed by a comparator
// or by arithmetic.
func (s *scanner) isField(n int) bool {
	name, after := s.rest()[:n], s.after(n)
	comparator := comparatorOf(after[:comparatorLength(after)])
	switch {
	case comparator == HasLike || comparator == HasMatch: // G has =~ "a" is about the field has
		return !isPrefixOperator(name)
	case comparator != "":
		return true
	case !startsWithArithmetic(after):
		return false
	}
	isSign := after[0] == '-' && operandPattern().MatchString(after)
	return !isSign || !isPrefixOperator(name) && !isPrefixWord(name)
}

// isPrefixOperator reports whether a word is one such as not, or a run such as GF.
func isPrefixOperator(word string) bool {
	_, prefix := prefixes[word]
	_, rest := operatorRun(word)
	return prefix || rest == ""
}

var hyphenatedPattern = lazy.Regexp(`^(-[\pL\pN_@.:]+)*`)

// arithmetic scans one of + - * / after an operand.
func (s *scanner) arithmetic() *Error {
	last := s.previous()
	name := strings.TrimPrefix(last.Value, "$")
	if s.rest()[0] == '-' && last.Pos.Offset+len(last.Value) == s.at && nameLength(name) > 0 {
		return s.errorAt(s.at, `unexpected "-"; put a name that has it in double quotes, as in %s, or a space before it to subtract`,
			shown(name+hyphenatedPattern().FindString(s.rest())))
	}
	s.emit(tokenArithmetic, 1)
	return nil
}

// inArithmetic reports whether the next token is within a term, where any word is a field.
func (s *scanner) inArithmetic() bool {
	last, holds := s.previous().Type, s.innermost().holds
	return last == tokenArithmetic || last == tokenMinus || holds == terms || holds == termThenFormula
}

var (
	// These take more than is right, so that a wrong constant is refused as a whole.
	timeOfDayTokenPattern = lazy.Regexp(`^\d+(:\d+)+(\.\d+)?([aApP][mM]\b)?`)
	unitsPattern          = lazy.Regexp(`^\pL([\pL\d]|\.\d)*`)
)

// constantAt measures the number, duration or time at the start of text, if any.
func constantAt(text string) (kind lexer.TokenType, length int) {
	if instant := timeTokenPattern().FindString(text); instant != "" {
		return tokenTime, len(instant)
	}
	if clock := timeOfDayTokenPattern().FindString(text); clock != "" {
		return tokenTimeOfDay, len(clock)
	}
	n := len(numberPattern().FindString(text))
	if n == 0 {
		return 0, 0
	}
	rest := text[n:]
	_, infix := infixes[rest[:nameLength(rest)]] // as in x>5and y
	whole := text[:n+len(unitsPattern().FindString(rest))]
	switch {
	case infix || len(whole) == n:
		return tokenNumber, n
	case text[0] == '-': // only a decimal number includes its sign
		return tokenMinus, 1
	case hexPattern().MatchString(whole):
		return tokenNumber, len(whole)
	}
	return tokenDuration, len(whole)
}

func functionKind(name string) lexer.TokenType {
	switch {
	case Reducer(name) == CountOf:
		return tokenCount
	case functions[name] != 0:
		return tokenFunction
	}
	return tokenReducer
}

// A bracket is a "(" that is not yet closed.
type bracket struct {
	holds contents
	token int // its place among the tokens
}

type contents uint8

const (
	formulaOrTerm contents = iota // what follows the ")" will tell
	terms
	termThenFormula // the arguments of an aggregate, up to their comma
	arguments
)

func (s *scanner) innermost() bracket {
	if len(s.open) == 0 {
		return bracket{}
	}
	return s.open[len(s.open)-1]
}

func (s *scanner) openBracket() *Error {
	kind, holds := tokenPunctuation, formulaOrTerm
	switch last := s.previous(); {
	case s.caller.Type == tokenCount || s.caller.Type == tokenTemplate:
		holds = arguments
	case s.caller.Type == tokenReducer:
		kind, holds = tokenTermOpen, termThenFormula
	case last.Type == tokenComparator && !Comparator(last.Value).isRelational():
		kind, holds = tokenListOpen, arguments
	case last.Type == tokenComparator || last.Type == tokenFunction || s.inArithmetic():
		kind, holds = tokenTermOpen, terms
	}
	s.open, s.caller = append(s.open, bracket{holds, len(s.tokens)}), lexer.Token{}
	if len(s.open) > maxNesting+1 { // a list's own bracket is no nesting
		return s.tooDeep(s.at)
	}
	s.emit(kind, len("("))
	return nil
}

func (s *scanner) closeBracket() *Error {
	if len(s.open) == 0 {
		return s.errorAt(s.at, `this ")" closes nothing; remove it, or add a "(" before it`)
	}
	closed := s.innermost()
	s.open = s.open[:len(s.open)-1]
	s.emit(tokenPunctuation, len(")"))
	if after := s.after(0); closed.holds == formulaOrTerm && (comparatorLength(after) > 0 || startsWithArithmetic(after)) {
		// Any other bracket of this term comes after a sign, and so is known already.
		for i := closed.token; s.tokens[i].Value == "("; i++ {
			s.tokens[i].Type = tokenTermOpen
		}
	}
	return nil
}
