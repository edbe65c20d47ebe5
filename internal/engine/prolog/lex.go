package prolog

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenEOF tokenKind = iota
	tokenEnd           // the full stop after a clause
	tokenName
	tokenVariable
	tokenNumber
	tokenString
	tokenPunctuation
)

type token struct {
	kind   tokenKind
	text   string // with quotes and escapes resolved
	number uint64 // unsigned, since the least integer has no positive twin
	line   int
	spaced bool // layout precedes it: f (x) is not f(x)
}

func (t token) is(punctuation string) bool {
	return t.kind == tokenPunctuation && t.text == punctuation
}

func (t token) String() string {
	switch t.kind {
	case tokenEOF:
		return "the end of the text"
	case tokenEnd:
		return "the end of the clause"
	case tokenNumber:
		return strconv.FormatUint(t.number, 10)
	}
	return fmt.Sprintf("%.40q", t.text)
}

type lexer struct {
	rest string
	line int
}

const eof = -1

func isDigit(r rune) bool  { return '0' <= r && r <= '9' }
func isSymbol(r rune) bool { return strings.ContainsRune(`+-*/\^<>=~:.?@#&$`, r) }

func isAlphanumeric(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.IsMark(r)
}

func startsVariable(r rune) bool { return r == '_' || unicode.IsUpper(r) }
func startsName(r rune) bool     { return unicode.IsLetter(r) && !startsVariable(r) }

func (l *lexer) errorf(problem string, args ...any) abort {
	return abort{&syntaxError{l.line, fmt.Sprintf(problem, args...)}}
}

func (l *lexer) peek() rune {
	if l.rest == "" {
		return eof
	}
	r, size := utf8.DecodeRuneInString(l.rest)
	if r == utf8.RuneError && size == 1 {
		panic(l.errorf("the text is not UTF-8"))
	}
	return r
}

func (l *lexer) take(size int) string {
	text := l.rest[:size]
	l.rest = l.rest[size:]
	l.line += strings.Count(text, "\n")
	return text
}

func (l *lexer) takeWhile(wanted func(rune) bool) string {
	for i, r := range l.rest {
		if !wanted(r) {
			return l.take(i)
		}
	}
	return l.take(len(l.rest))
}

func (l *lexer) skip(prefix string) bool {
	found := strings.HasPrefix(l.rest, prefix)
	if found {
		l.take(len(prefix))
	}
	return found
}

func (l *lexer) skipLayout() {
	for {
		l.takeWhile(unicode.IsSpace)
		switch {
		case l.skip("%"):
			l.takeWhile(func(r rune) bool { return r != '\n' })
		case l.skip("/*"):
			end := strings.Index(l.rest, "*/")
			if end < 0 {
				panic(l.errorf("the comment is never closed"))
			}
			l.take(end + len("*/"))
		default:
			return
		}
	}
}

func (l *lexer) scan() token {
	before := len(l.rest)
	l.skipLayout()
	t := token{kind: tokenName, line: l.line, spaced: len(l.rest) < before}
	switch r := l.peek(); {
	case r == eof:
		t.kind = tokenEOF
	case strings.ContainsRune("()[]{},|", r):
		t.kind, t.text = tokenPunctuation, l.take(1)
	case isDigit(r):
		t.kind, t.number = tokenNumber, l.number()
	case startsVariable(r):
		t.kind, t.text = tokenVariable, l.takeWhile(isAlphanumeric)
	case startsName(r):
		t.text = l.takeWhile(isAlphanumeric)
	case r == '!' || r == ';':
		t.text = l.take(1)
	case r == '\'':
		t.text = l.quoted()
	case r == '"':
		t.kind, t.text = tokenString, l.quoted()
	case isSymbol(r):
		t.text = l.takeWhile(isSymbol)
		if next := l.peek(); t.text == "." && (next == eof || next == '%' || unicode.IsSpace(next)) {
			t.kind = tokenEnd
		}
	default:
		panic(l.errorf("unexpected character %q", r))
	}
	return t
}

func (l *lexer) number() uint64 {
	switch {
	case l.skip("0'''"):
		return '\''
	case l.skip("0'"):
		return uint64(l.character())
	case l.skip("0x"):
		return l.digits(16)
	case l.skip("0o"):
		return l.digits(8)
	case l.skip("0b"):
		return l.digits(2)
	}
	n := l.digits(10)
	if len(l.rest) > 1 && l.rest[0] == '.' && isDigit(rune(l.rest[1])) {
		panic(l.errorf("floating-point numbers are not supported"))
	}
	return n
}

func (l *lexer) digits(base int) uint64 {
	text := l.takeWhile(func(r rune) bool {
		return strings.ContainsRune("0123456789abcdef"[:base], unicode.ToLower(r))
	})
	if text == "" {
		panic(l.errorf("expected a digit in base %d", base))
	}
	n, err := strconv.ParseUint(text, base, 64)
	if err != nil {
		panic(l.errorf("the integer does not fit in 64 bits"))
	}
	return n
}

func (l *lexer) quoted() string {
	quote := l.take(1)
	var text strings.Builder
	for {
		switch {
		case l.skip(quote):
			if !l.skip(quote) {
				return text.String()
			}
			text.WriteString(quote)
		case l.skip("\\\n"), l.skip("\\\r\n"):
		default:
			text.WriteRune(l.character())
		}
	}
}

// The escape sequence of each of escapedRunes is a backslash and the letter above it.
const (
	escapeLetters = "abfnrtv\\'\"`"
	escapedRunes  = "\a\b\f\n\r\t\v\\'\"`"
)

// character reads one character between quotes, or its escape sequence.
func (l *lexer) character() rune {
	r := l.peek()
	if r == eof || r == '\n' {
		panic(l.errorf("the quote is not closed on its line"))
	}
	l.take(utf8.RuneLen(r))
	if r != '\\' {
		return r
	}
	if i := strings.IndexRune(escapeLetters, l.peek()); i >= 0 {
		l.take(1)
		return rune(escapedRunes[i])
	}
	base := 8
	if l.skip("x") {
		base = 16
	} else if !isDigit(l.peek()) {
		panic(l.errorf("unknown escape sequence"))
	}
	code := l.digits(base)
	if !l.skip(`\`) {
		panic(l.errorf("a numeric escape sequence ends with a backslash"))
	}
	if code > unicode.MaxRune || !utf8.ValidRune(rune(code)) {
		panic(l.errorf("%d is not a character code", code))
	}
	return rune(code)
}
