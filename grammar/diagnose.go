package grammar

import (
	"slices"

	"github.com/alecthomas/participle/v2/lexer"
)

// A refusal is a syntax error: the tokens that were accepted, and the one that was not.
type refusal struct {
	source
	accepted []lexer.Token
	found    lexer.Token
	// last is the last accepted token, and opener the index of the innermost open bracket, or -1.
	last   lexer.Token
	opener int
}

// diagnose words a syntax error. Participle's own messages name the types of the grammar.
func diagnose(src source, accepted []lexer.Token, found lexer.Token) *Error {
	r := refusal{source: src, accepted: accepted, found: found, opener: innermost(accepted)}
	r.last = r.token(len(accepted) - 1)
	for _, kind := range []func() *Error{r.guessAtValue, r.inBound, r.guessAtWord, r.guessAtName, r.inList, r.inTerm} {
		if err := kind(); err != nil {
			return err
		}
	}
	return r.inFormula()
}

// token returns an accepted token, or the zero Token before the first.
func (r *refusal) token(i int) lexer.Token {
	if i < 0 {
		return lexer.Token{}
	}
	return r.accepted[i]
}

func (r *refusal) here(format string, args ...any) *Error {
	return r.errorAt(r.found.Pos.Offset, format, args...)
}

func (r *refusal) inBound() *Error {
	switch {
	case r.last.Type == tokenFunction:
		return r.here("%s takes no bound; write it as in %s", r.last.Value, usages[r.last.Value])
	case r.found.Value == "[" || r.found.Value == "]" || r.found.Value == "[!]" || r.token(r.opener).Value == "[":
		if name := r.token(r.opener - 1); name.Type == tokenCount || name.Type == tokenReducer {
			return r.here("expected a window such as [0,1m] in time, or [0,9] in cells, as in %s", usages[name.Value])
		}
		return r.here("expected a bound such as F[0,5] or X[3] in cells, or F[0,5s] or F[1h30m,inf] in time, after a temporal operator")
	case r.last.Type == tokenCount || r.last.Type == tokenReducer:
		return r.here("expected a bound or what to %s, as in %s", verbOf(r.last), usages[r.last.Value])
	}
	return nil
}

func (r *refusal) inList() *Error {
	switch {
	case r.token(r.opener).Type != tokenListOpen:
		return nil
	case !endsOperand(r.last):
		return r.expectedValue()
	case r.found.EOF():
		return r.unclosed()
	}
	return r.here(`expected "," or ")" after %s`, shown(r.last.Value))
}

func (r *refusal) expectedValue() *Error {
	return r.here(`expected a number, true, false or a "quoted text" after %s`, shown(r.last.Value))
}

func (r *refusal) unclosed() *Error {
	return r.here(`expected ")" to close the "(" in column %d`, r.errorAt(r.accepted[max(r.opener, 0)].Pos.Offset, "").Column)
}

// caller returns the function or aggregate whose "(" is at the given index, if any.
func (r *refusal) caller(opener int) (name lexer.Token) {
	name = r.token(opener - 1)
	if name.Value == "]" {
		name = r.token(innermost(r.accepted[:opener-1]) - 1)
	}
	if name.Type == tokenCount || name.Type == tokenReducer || name.Type == tokenFunction {
		return name
	}
	return lexer.Token{}
}

// termStart returns the index at which the term at the end of the accepted tokens starts.
func (r *refusal) termStart() int {
	i := len(r.accepted)
	for i > 0 {
		switch t := r.token(i - 1); {
		case t.Value == ")":
			opener := innermost(r.accepted[:i-1])
			if name := r.caller(opener); name.Value != "" {
				opener = tokenIndex(r.accepted, name)
			} else if r.token(opener).Type != tokenTermOpen {
				return i
			}
			i = opener
		case t.Type == tokenArithmetic || t.Type == tokenMinus || isAtom(t) && t.Type != tokenName && t.Type != tokenConstant:
			i--
		default:
			return i
		}
	}
	return 0
}

func (r *refusal) inTerm() *Error {
	start, caller := r.termStart(), r.caller(r.opener)
	before := r.token(start - 1)
	inBrackets := before.Type == tokenTermOpen
	switch {
	case r.last.Type == tokenComparator:
		return r.expectedValue()
	case r.last.Type == tokenArithmetic || r.last.Type == tokenMinus:
		return r.here("expected a number or a field after %s", shown(r.last.Value))
	case r.found.EOF() && inBrackets:
		return r.unclosed()
	case caller.Value != "" && (inBrackets || r.found.Value == "," || r.last.Value == "(" && r.found.Value == ")"):
		return r.here("%s takes %s, as in %s", caller.Value, argumentsOf(caller), usages[caller.Value])
	case r.found.Value == "," && r.token(r.opener-1).Type == tokenComparator:
		comparator := r.token(r.opener - 1)
		return r.errorAt(comparator.Pos.Offset, takesOneValue, comparator.Value)
	case r.token(r.opener).Type == tokenTermOpen && caller.Value == "":
		return r.here(`expected one of + - * / or ")" in this term; to make a number of a formula, use count, as in %s`, usages["count"])
	case r.found.Type == tokenComparator && before.Type == tokenComparator:
		return r.here("comparisons do not chain; join two with and, as in x > 1 and x < 5")
	case start == len(r.accepted) || before.Type == tokenComparator:
		return nil
	}
	return r.notCompared(start)
}

// notCompared is about a term, from the given token on, that stands in the place of a formula.
func (r *refusal) notCompared(start int) *Error {
	first := r.token(start)
	switch isAlone := start == len(r.accepted)-1; {
	case isAlone && first.Type == tokenFrozen:
		return r.errorAt(first.Pos.Offset, misplacedFrozen)
	case isAlone && first.Type == tokenDuration:
		return r.errorAt(first.Pos.Offset, "a time goes after within, or in a bound, as in within %[1]s reply or sum[0,%[1]s](bytes) < 1000", first.Value)
	case isAlone && r.token(start-1).Value == "=>":
		return r.errorAt(r.token(start-1).Pos.Offset, `"=>" is implication; write >= for "at least"`)
	case isAlone && r.token(start-1).Value == "," && r.caller(r.opener).Type == tokenReducer:
		name := r.caller(r.opener)
		return r.errorAt(first.Pos.Offset, "%s looks back over events, and takes %s, as in %s", name.Value, argumentsOf(name), usages[name.Value])
	case isAlone && r.token(start-1).Type == tokenInfix && r.token(start-3).Type == tokenComparator:
		return r.errorAt(first.Pos.Offset, "each side of %s is a whole comparison; for one of several values, write x in (1, 2)", r.token(start-1).Value)
	case isAlone:
		return (&refusal{source: r.source, found: first, last: r.token(start - 1)}).inFormula()
	case usages[first.Value] != "" && first.Type != tokenField:
		what := map[bool]string{true: "a count", false: first.Value + "(..)"}[first.Type == tokenCount]
		return r.here("expected one of == != < <= > >= after %s, as in %s", what, usages[first.Value])
	}
	return r.here("expected one of == != < <= > >= after this term; a name with spaces or signs in it goes in double quotes")
}

func (r *refusal) inFormula() *Error {
	switch {
	case r.found.Type == tokenFrozen:
		return r.here(misplacedFrozen)
	case r.last.Value == "":
		return r.here("expected a formula, such as G(request -> F response)%s", quotingHint(r.source, r.found))
	case !endsOperand(r.last):
		hint := quotingHint(r.source, r.found)
		if hint == "" && r.last.Type == tokenPrefix {
			hint = quotingHint(r.source, r.last)
		}
		return r.here("expected a formula after %s%s", shown(r.last.Value), hint)
	case r.found.EOF():
		return r.unclosed()
	case r.found.Type == tokenComparator:
		return r.here("%s needs the name of a field on its left, as in status >= 500", shown(r.found.Value))
	}
	return r.here("expected an operator such as & or -> between %s and %s; a name with spaces or hyphens goes in double quotes",
		shown(r.last.Value), shown(r.found.Value))
}

// tokenIndex returns the place of t among tokens.
func tokenIndex(tokens []lexer.Token, t lexer.Token) int {
	i, _ := slices.BinarySearchFunc(tokens, t.Pos.Offset, func(t lexer.Token, offset int) int { return t.Pos.Offset - offset })
	return i
}

// innermost returns the index of the last bracket still open, or -1.
func innermost(tokens []lexer.Token) int {
	closed := 0
	for i, t := range slices.Backward(tokens) {
		switch t.Value {
		case ")", "]":
			closed++
		case "(", "[":
			closed--
			if closed < 0 {
				return i
			}
		}
	}
	return -1
}

// quotingHint helps where an observation, such as OFF or 404, read as something else.
func quotingHint(src source, t lexer.Token) string {
	if t.Type == tokenNumber || t.Type == tokenTime {
		return "; for an observation, write " + shown(t.Value) + " in quotes"
	}
	if t.EOF() || nameLength(t.Value) == 0 {
		return ""
	}
	start := t.Pos.Offset
	for start > 0 && 'A' <= src.text[start-1] && src.text[start-1] <= 'Z' {
		start--
	}
	return "; for an observation, write " + shown(src.text[start:t.Pos.Offset]+t.Value) + " in quotes"
}
