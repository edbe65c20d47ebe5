package grammar

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// The kinds of token. The scanner tells a field and a template from a name by
// what follows, and prefix W from infix W by what precedes, so the grammar
// needs no lookahead.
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

var (
	numberPattern = lazy.Regexp(`^[-+]?(\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?`)
	listPattern   = lazy.Regexp(`^(not\s+)?in\s*\(`)
)

type scanner struct {
	source
	at, end int
	tokens  []lexer.Token
	// open has an element for each bracket not yet closed: whether it is a count's.
	open    []bool
	inBound bool // between "[" and "]"
	inCount bool // between "count" and its "("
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
	case tokenPrefix:
		s.prefixes++
	case tokenName, tokenField, tokenConstant:
		s.prefixes = 0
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
	case s.previous().Type == tokenField:
		s.emit(tokenComparator, comparatorLength(rest))
		return nil
	case s.inBound && boundEndPattern().MatchString(rest):
		s.emit(tokenNumber, len(boundEndPattern().FindString(rest)))
		return nil
	case s.inCount && s.previous().Value == "]" && rest[0] != '(':
		return s.errorAt(s.at, "expected what to count in brackets, %s", countUsage)
	case rest[0] == '$':
		return s.frozen()
	}
	if rest[0] == '"' {
		n := quotedLength(rest)
		if n == 0 {
			return s.errorAt(s.at, `this quotation mark is never closed; write \" for one inside a name`)
		}
		s.emit(s.nameOrField(n), n)
		return nil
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
	if instant := timeTokenPattern().FindString(rest); instant != "" {
		s.emit(tokenTime, len(instant))
		return nil
	}
	if number := numberPattern().FindString(rest); number != "" {
		s.emit(tokenNumber, len(number))
		return nil
	}
	return s.stray(rest)
}

// digitCount counts the digits that text starts with.
func digitCount(text string) (n int) {
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

func (s *scanner) nameOrField(length int) lexer.TokenType {
	if comparatorLength(s.text[s.skip(s.at+length):s.end]) > 0 {
		return tokenField
	}
	return tokenName
}

// comparatorLength measures the comparator at the start of text, if any.
func comparatorLength(text string) int {
	if startsWithHas(text) {
		return len(Has)
	}
	if text == "" || !strings.ContainsRune("=!<>in", rune(text[0])) {
		return 0
	}
	if list := listPattern().FindString(text); list != "" {
		return strings.LastIndex(list, "in") + len("in")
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

func isComparator(symbol string) bool {
	c := Comparator(symbol)
	return c.isRelational() || c == Matches || c == NotMatches
}

func endsOperand(t lexer.Token) bool {
	return t.Type == tokenName || t.Type == tokenConstant || t.Type == tokenNumber || t.Type == tokenFrozen || t.Type == tokenTime ||
		t.Value == ")" && t.Type != tokenWithEnd
}

func (s *scanner) word(word string) *Error {
	_, infix := infixes[word]
	_, constant := constants[word]
	_, prefix := prefixes[word]
	run, rest := operatorRun(word)
	after := s.text[s.skip(s.at+len(word)):s.end]
	called := strings.HasPrefix(after, "(")
	switch {
	case infix && endsOperand(s.previous()):
		s.emit(tokenInfix, len(word))
	case s.nameOrField(len(word)) == tokenField:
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
	case word == "with" && called:
		return s.with()
	case word == "exists" && called:
		return s.exists()
	case word == "count" && (called || strings.HasPrefix(after, "[")):
		s.inCount = true
		s.emit(tokenCount, len(word))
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
	if t != nil {
		s.emit(tokenTemplate, len(word))
		return nil
	}
	if strings.HasPrefix(fault, noTemplate) {
		fault += ". An event takes no parameters; to match a value, use $, as in G(req -> F(resp & id == $id))"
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
	case isComparator(symbol):
		return s.errorAt(s.at, "%s needs the name of a field on its left, as in status %s 500", shown(symbol), symbol)
	case symbol == "(":
		s.open, s.inCount = append(s.open, s.inCount), false
		if len(s.open) > maxNesting+1 { // a list's own bracket is no nesting
			return s.tooDeep(s.at)
		}
	case symbol == ")" && len(s.open) == 0:
		return s.errorAt(s.at, `this ")" closes nothing; remove it, or add a "(" before it`)
	case symbol == ")":
		endsCount := s.open[len(s.open)-1]
		s.open = s.open[:len(s.open)-1]
		if endsCount {
			s.emit(kind, len(symbol))
			return s.threshold()
		}
	case symbol == "[" || symbol == "]":
		s.inBound = symbol == "["
	}
	s.emit(kind, len(symbol))
	return nil
}

func (s *scanner) stray(rest string) *Error {
	r, size := utf8.DecodeRuneInString(rest)
	hint := "put a name that has it in double quotes"
	if s.previous().Type == tokenNumber && (r == ':' || r == '.') {
		hint = "a range is written with a comma, as in F[0,5]"
	}
	switch r {
	case '=':
		hint = `write "==" to compare, or "->" for implication`
	case '\'', '“', '”', '‘', '’':
		hint = `names and texts go in straight double quotes: "ER Triage"`
	}
	return s.errorAt(s.at, "unexpected %s; %s", strconv.Quote(rest[:size]), hint)
}

// quotedLength measures the quoted text at the start of s; 0 if it is not
// closed on its line.
func quotedLength(s string) int {
	for i := 1; i < len(s) && s[i] != '\n'; i++ {
		switch {
		case s[i] == '"':
			return i + 1
		case s[i] == '\\' && i+1 < len(s) && s[i+1] != '\n':
			i++
		}
	}
	return 0
}

var escapePattern = lazy.Regexp(`\\(["\\nt]|u[0-9a-fA-F]{4})`)

// unquote leaves other backslashes alone, so "\d+" is the expected pattern.
func unquote(quoted string) string {
	if !strings.Contains(quoted, `\`) {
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
