package grammar

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// The kinds of token. The scanner tells a field and a template from a name by
// what follows, prefix W from infix W by what precedes, and the brackets of a
// term from those of a formula, so the grammar never has to go back.
const (
	tokenName lexer.TokenType = iota + 1
	tokenField
	tokenTemplate
	tokenConstant
	tokenNumber
	tokenPrefix
	tokenInfix
	tokenComparator
	tokenPunctuation
	tokenFrozen
	tokenCount
	tokenReducer // the name of any other aggregate
	tokenFunction
	tokenArithmetic
	tokenMinus    // before an operand
	tokenTermOpen // a "(" in a term
	tokenListOpen
	tokenDuration
	tokenTimeOfDay
	tokenWithin
	tokenSpan // the time after within, which ends no operand
	tokenWith
	tokenWithField
	tokenWithEnd // the ")" after the fields, which ends no operand
	tokenExists
	tokenTime
)

// symbols is ordered so that none comes after a prefix of itself.
var symbols = []string{
	"<->", "<=>", "[!]", "->", "=>", "<>", "[]", "&&", "||", "==", "!=", "<=", ">=", "=~", "!~",
	"(", ")", "[", "]", ",", "!", "~", "&", "|", "<", ">", "¬", "∧", "∨", "→", "↔", "◇", "□",
}

var numberPattern = lazy.Regexp(`^[-+]?(\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?`)

type scanner struct {
	source
	at, end int
	tokens  []lexer.Token
	open    []bracket // those not yet closed
	inBound bool      // between "[" and "]"
	// caller is the token whose arguments the next "(" opens, if any.
	caller lexer.Token
	// prefixes counts the prefix operators since the last operand.
	prefixes int
}

// scan splits text[start:end] into tokens, and checks its size and brackets.
func scan(src source, start, end int) ([]lexer.Token, *Error) {
	if err := src.check(start, end); err != nil {
		return nil, err
	}
	s := scanner{source: src, at: start, end: end, tokens: make([]lexer.Token, 0, (end-start)/3+2)}
	last := start
	for s.at = s.skip(s.at); s.at < end; s.at = s.skip(s.at) {
		if err := s.token(); err != nil {
			return nil, err
		}
		if s.prefixes > maxNesting {
			return nil, s.tooDeep(s.previous().Pos.Offset)
		}
		last = s.at
	}
	return append(s.tokens, lexer.EOFToken(lexer.Position{Offset: last})), nil
}

// skip returns the first offset from at that is neither space nor comment.
func (s *scanner) skip(at int) int {
	for {
		rest := strings.TrimLeftFunc(s.text[at:s.end], unicode.IsSpace)
		if strings.HasPrefix(rest, "#") {
			_, rest, _ = strings.Cut(rest, "\n")
			at = s.end - len(rest)
			continue
		}
		return s.end - len(rest)
	}
}

func (s *scanner) emit(kind lexer.TokenType, length int) {
	s.tokens = append(s.tokens, lexer.Token{Type: kind, Value: s.text[s.at : s.at+length], Pos: lexer.Position{Offset: s.at}})
	s.at += length
	switch kind {
	case tokenPrefix, tokenWithin:
		s.prefixes++
	case tokenName, tokenField, tokenConstant, tokenComparator:
		s.prefixes = 0
	case tokenTemplate, tokenCount, tokenReducer, tokenFunction:
		s.caller = s.previous()
	}
}

func (s *scanner) previous() lexer.Token {
	if len(s.tokens) == 0 {
		return lexer.Token{}
	}
	return s.tokens[len(s.tokens)-1]
}

func (s *scanner) token() *Error {
	rest := s.rest()
	switch {
	case s.inBound && boundEndPattern().MatchString(rest):
		s.emit(tokenNumber, len(boundEndPattern().FindString(rest)))
		return nil
	case s.caller.Value != "" && s.previous().Value == "]" && rest[0] != '(':
		return s.errorAt(s.at, "expected what to %s in brackets, as in %s", verbOf(s.caller), usages[s.caller.Value])
	case endsOperand(s.previous()) && comparatorLength(rest) > 0:
		s.emit(tokenComparator, comparatorLength(rest))
		return nil
	case endsOperand(s.previous()) && startsWithArithmetic(rest):
		return s.arithmetic()
	case rest[0] == '$':
		return s.frozen()
	case isQuote(rest[0]):
		return s.quoted()
	}
	if n := nameLength(rest); n > 0 {
		return s.word(rest[:n])
	}
	if n := digitCount(rest); n > 0 && strings.HasPrefix(rest[n:], ",") { // spares a long list the patterns
		s.emit(tokenNumber, n)
		return nil
	}
	for _, symbol := range symbols {
		if rest[0] == symbol[0] && strings.HasPrefix(rest, symbol) {
			return s.symbol(symbol)
		}
	}
	if kind, n := constantAt(rest); n > 0 {
		s.emit(kind, n)
		return nil
	}
	if rest[0] == '-' {
		s.emit(tokenMinus, 1)
		return nil
	}
	return s.stray(rest)
}

func (s *scanner) quoted() *Error {
	n := quotedLength(s.rest())
	switch {
	case n > 0 && (s.isField(n) || s.inArithmetic()):
		s.emit(tokenField, n)
	case n > 0:
		s.emit(tokenName, n)
	case s.rest()[0] == '`':
		return s.errorAt(s.at, "this backtick is never closed on its line")
	case strings.Contains(s.rest(), `\"`):
		return s.errorAt(s.at, `this quotation mark is never closed, as \" stands for one inside the text; a text that ends in \ goes in backticks`)
	default:
		return s.errorAt(s.at, `this quotation mark is never closed; write \" for one inside a name`)
	}
	return nil
}

// digitCount counts the digits that text starts with.
func digitCount(text string) (n int) {
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

func isComparator(symbol string) bool {
	c := Comparator(symbol)
	return c.isRelational() || c == Matches || c == NotMatches
}

func endsOperand(t lexer.Token) bool { return isAtom(t) || t.Value == ")" && t.Type != tokenWithEnd }

func isAtom(t lexer.Token) bool {
	switch t.Type {
	case tokenName, tokenField, tokenConstant, tokenNumber, tokenFrozen, tokenTime, tokenDuration, tokenTimeOfDay:
		return true
	}
	return false
}

func (s *scanner) word(word string) *Error {
	_, infix := infixes[word]
	_, constant := constants[word]
	_, prefix := prefixes[word]
	run, rest := operatorRun(word)
	after := s.after(len(word))
	called := strings.HasPrefix(after, "(")
	switch {
	case (infix || isInfixWord(word)) && endsOperand(s.previous()):
		s.emit(tokenInfix, len(word))
	case s.isField(len(word)):
		s.emit(tokenField, len(word))
	case usages[word] != "" && (called || strings.HasPrefix(after, "[")):
		s.emit(functionKind(word), len(word))
	case called && (s.inArithmetic() || s.previous().Type == tokenComparator):
		return s.errorAt(s.at, "%s", unknownFunction(word))
	case s.inArithmetic():
		s.emit(tokenField, len(word))
	case s.previous().Type == tokenComparator && !constant:
		s.emit(tokenName, len(word)) // refused later, with the way out
	case prefix:
		s.emit(tokenPrefix, len(word))
	case infix:
		s.emit(tokenInfix, len(word))
	case rest == "":
		for _, operator := range run {
			s.emit(tokenPrefix, len(operator))
		}
	case isPrefixWord(word) && s.startsOperand(s.skip(s.at+len(word))):
		return s.prefixWord(word)
	case word == "with" && called:
		return s.with()
	case word == "exists" && called:
		return s.exists()
	case called:
		return s.template(word)
	case constant:
		s.emit(tokenConstant, len(word))
	case isGlued(run, rest):
		return s.errorAt(s.at, "%s is ambiguous: write %s %s for the operator, or %s in quotes for an observation",
			word, word[:len(word)-len(rest)], rest, quote(word))
	default:
		s.emit(tokenName, len(word))
	}
	return nil
}

// template refuses an unknown one before its arguments are read: those of req(X),
// as other logics write an event with a value, would be a fault of their own.
func (s *scanner) template(word string) *Error {
	t, _, fault := findTemplate(word)
	switch {
	case t != nil:
		s.emit(tokenTemplate, len(word))
		return nil
	case strings.HasPrefix(fault, noTemplate):
		fault = s.unknownCall(word, fault)
	}
	return s.errorAt(s.at, "%s", fault)
}

func (s *scanner) symbol(symbol string) *Error {
	if symbol == "!~" { // not after a field, so two negations
		symbol = "!"
	}
	kind := tokenPunctuation
	if _, ok := prefixes[symbol]; ok {
		kind = tokenPrefix
	} else if _, ok := infixes[symbol]; ok {
		kind = tokenInfix
	}
	switch {
	case isComparator(symbol) && s.previous().Value == "]" && s.afterAggregate():
		return s.errorAt(s.at, "a window goes right after the name of its aggregate, as in %s", usages["avg"])
	case isComparator(symbol):
		return s.errorAt(s.at, "%s needs the name of a field on its left, as in status %s 500", shown(symbol), symbol)
	case symbol == "(":
		return s.openBracket()
	case symbol == ")":
		return s.closeBracket()
	case symbol == "[" || symbol == "]":
		s.inBound = symbol == "["
	case symbol == "," && !s.inBound && s.innermost().holds == termThenFormula:
		s.open[len(s.open)-1].holds = arguments
	}
	s.emit(kind, len(symbol))
	return nil
}

// afterAggregate reports whether the bound that has just been closed follows a ")".
func (s *scanner) afterAggregate() bool {
	opener := innermost(s.tokens[:len(s.tokens)-1])
	return opener > 0 && s.tokens[opener-1].Value == ")"
}

func isQuote(c byte) bool { return c == '"' || c == '`' }

// quotedLength measures the quoted text at the start of s; 0 if it is not
// closed on its line.
func quotedLength(s string) int {
	for i := 1; i < len(s) && s[i] != '\n'; i++ {
		switch {
		case s[i] == s[0]:
			return i + 1
		case s[0] == '"' && s[i] == '\\' && i+1 < len(s) && s[i+1] != '\n':
			i++
		}
	}
	return 0
}

var escapePattern = lazy.Regexp(`\\(["\\nt]|u[0-9a-fA-F]{4})`)

// unquote leaves other backslashes alone, so "\d+" is the expected pattern.
func unquote(quoted string) string {
	if quoted[0] == '`' || !strings.Contains(quoted, `\`) {
		return quoted[1 : len(quoted)-1]
	}
	return escapePattern().ReplaceAllStringFunc(quoted[1:len(quoted)-1], func(escape string) string {
		r, _, _, err := strconv.UnquoteChar(escape, '"')
		if err != nil { // half of a surrogate pair
			return escape
		}
		return string(r)
	})
}
