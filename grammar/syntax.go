package grammar

import (
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The participle grammar. An expression is read as a flat chain and given its
// shape afterwards, from the strengths that the printer uses too. A rule per
// strength would cost six nodes for each name in a 1 MiB formula.
type (
	expression struct {
		First operand    `parser:"@@"`
		Rest  []*stretch `parser:"@@*"`
	}
	stretch struct {
		Plain *plainLinks `parser:"  @@"`
		Link  *link       `parser:"| @@"`
	}
	link struct {
		Operator lexer.Token `parser:"@Infix"`
		Bound    *bound      `parser:"@@?"`
		Operand  operand     `parser:"@@"`
	}
	operand struct {
		Prefixes   []*prefix   `parser:"@@*"`
		Name       lexer.Token `parser:"( @(Name | Constant)"`
		Group      *expression `parser:"| '(' @@ ')'"`
		Comparison *comparison `parser:"| @@"`
		Exists     lexer.Token `parser:"| Exists '(' @Field ')'"`
		Count      *counting   `parser:"| @@"`
		Call       *call       `parser:"| @@ )"`
	}
	prefix struct {
		Operator lexer.Token  `parser:"( @Prefix"`
		Strong   bool         `parser:"  @'[!]'?"`
		Bound    *bound       `parser:"  @@?"`
		With     lexer.Token  `parser:"| @With '('"`
		Fields   []*withField `parser:"  @@ (',' @@)* ')' )"`
	}
	withField struct {
		Token lexer.Token `parser:"@WithField"`
	}
	counting struct {
		Operator   lexer.Token `parser:"@Count"`
		Bound      *bound      `parser:"@@?"`
		Operand    *expression `parser:"'(' @@ ')'"`
		Comparator lexer.Token `parser:"@Comparator"`
		Number     lexer.Token `parser:"@Number"`
	}
	bound struct {
		Low  lexer.Token `parser:"'[' @Number"`
		High lexer.Token `parser:"(',' @Number)? ']'"`
	}
	comparison struct {
		Field      lexer.Token `parser:"@Field"`
		Comparator lexer.Token `parser:"@Comparator"`
		One        *literal    `parser:"( @@"`
		List       []*literal  `parser:"| '(' @@ (',' @@)* ')' )"` // but see abridge
	}
	literal struct {
		Token lexer.Token `parser:"@(Name | Number | Constant | Frozen | Time)"`
	}
	call struct {
		Template lexer.Token `parser:"@Template '('"`
		Args     []*argument `parser:"@@ (',' @@)* ')'"`
	}
	argument struct {
		Count   lexer.Token `parser:"@Number"`
		Formula *expression `parser:"| @@"`
	}
)

// plainLinks is a run of links such as "& !b", with no bracket and no bound. The
// rule for link reads those too, but takes seconds on the longest formulas
// (BenchmarkParseLongestText), and the rule limit must refuse them sooner.
type plainLinks struct{ links []*link }

// Parse meets [participle.Parseable].
func (p *plainLinks) Parse(tokens *lexer.PeekingLexer) error {
	for tokens.Peek().Type == tokenInfix {
		start := tokens.MakeCheckpoint()
		l := &link{Operator: *tokens.Next()}
		for tokens.Peek().Type == tokenPrefix {
			l.Operand.Prefixes = append(l.Operand.Prefixes, &prefix{Operator: *tokens.Next()})
		}
		l.Operand.Name = *tokens.Next()
		if l.Operand.Name.Type != tokenName {
			tokens.LoadCheckpoint(start)
			break
		}
		p.links = append(p.links, l)
	}
	if len(p.links) == 0 {
		return participle.NextMatch
	}
	return nil
}

func (e *expression) links() (links []*link) {
	for _, s := range e.Rest {
		if s.Link != nil {
			links = append(links, s.Link)
		} else {
			links = append(links, s.Plain.links...)
		}
	}
	return links
}

var expressionParser = sync.OnceValue(func() *participle.Parser[expression] {
	return participle.MustBuild[expression](participle.Lexer(&tokenList{}), participle.UseLookahead(0))
})

// A tokenList hands the scanner's tokens to participle.
type tokenList struct{ tokens []lexer.Token }

func (l *tokenList) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": tokenName, "Field": tokenField, "Template": tokenTemplate, "Constant": tokenConstant,
		"Number": tokenNumber, "Prefix": tokenPrefix, "Infix": tokenInfix, "Comparator": tokenComparator,
		"Frozen": tokenFrozen, "Count": tokenCount, "With": tokenWith, "WithField": tokenWithField,
		"Exists": tokenExists, "Time": tokenTime,
	}
}

func (l *tokenList) Lex(string, io.Reader) (lexer.Lexer, error) { return l, nil }

func (l *tokenList) Next() (lexer.Token, error) {
	next := l.tokens[0]
	if !next.EOF() {
		l.tokens = l.tokens[1:]
	}
	return next, nil
}

// listLength counts the tokens of the values, with commas between them, that tokens start with.
func listLength(tokens []lexer.Token) int {
	isLiteral := func(i int) bool {
		t := tokens[i].Type
		return t == tokenName || t == tokenNumber || t == tokenConstant || t == tokenFrozen || t == tokenTime
	}
	if !isLiteral(0) {
		return 0
	}
	n := 1
	for tokens[n].Value == "," && isLiteral(n+1) {
		n += 2
	}
	return n
}

// abridge leaves only the first value of each list, since participle is slow on
// thousands. The builder takes the others from the tokens.
func abridge(tokens []lexer.Token) []lexer.Token {
	var kept []lexer.Token
	from := 0
	for i := 2; i < len(tokens); i++ {
		if tokens[i-2].Type == tokenComparator && tokens[i-1].Value == "(" {
			if n := listLength(tokens[i:]); n > 1 {
				kept, from = append(kept, tokens[from:i+1]...), i+n
			}
		}
	}
	if from == 0 {
		return tokens
	}
	return append(kept, tokens[from:]...)
}

func parseTokens(src source, tokens []lexer.Token) (*expression, *Error) {
	peeker, err := lexer.Upgrade(&tokenList{abridge(tokens)})
	var tree *expression
	if err == nil {
		tree, err = expressionParser().ParseFromLexer(peeker)
	}
	if err == nil {
		return tree, nil
	}
	offset := tokens[0].Pos.Offset
	if fault := participle.Error(nil); errors.As(err, &fault) {
		offset = fault.Position().Offset
	}
	at := slices.IndexFunc(tokens, func(t lexer.Token) bool { return t.Pos.Offset >= offset })
	return nil, diagnose(src, tokens[:at], tokens[at])
}

// diagnose words a syntax error from the tokens that were accepted and the one
// that was not. Participle's own messages name the types above.
func diagnose(src source, accepted []lexer.Token, found lexer.Token) *Error {
	at := found.Pos.Offset
	if found.Type == tokenFrozen {
		return src.errorAt(at, misplacedFrozen)
	}
	if len(accepted) == 0 {
		return src.errorAt(at, "expected a formula, such as G(request -> F response)%s", quotingHint(src, found))
	}
	last := accepted[len(accepted)-1]
	opener := innermost(accepted)
	inList := opener > 0 && accepted[opener-1].Type == tokenComparator
	switch {
	case found.Value == "[" || found.Value == "]" || found.Value == "[!]" || opener >= 0 && accepted[opener].Value == "[":
		return src.errorAt(at, "expected a bound such as F[0,5] or X[3] in cells, or F[0,5s] or F[1h30m,inf] in time, after a temporal operator")
	case last.Type == tokenCount:
		return src.errorAt(at, "expected a bound or what to count, %s", countUsage)
	case last.Type == tokenComparator || inList && !endsOperand(last):
		return src.errorAt(at, `expected a number, true, false or a "quoted text" after %s`, shown(last.Value))
	case !endsOperand(last):
		hint := quotingHint(src, found)
		if hint == "" && last.Type == tokenPrefix {
			hint = quotingHint(src, last)
		}
		return src.errorAt(at, "expected a formula after %s%s", shown(last.Value), hint)
	case last.Type == tokenName && found.Value == string(Has):
		return src.errorAt(at, `has takes one number, true, false or a "quoted text", as in groups has "admins"`)
	case found.EOF():
		return src.errorAt(at, `expected ")" to close the "(" in column %d`, src.errorAt(accepted[max(opener, 0)].Pos.Offset, "").Column)
	case inList:
		return src.errorAt(at, `expected "," or ")" after %s`, shown(last.Value))
	}
	return src.errorAt(at, "expected an operator such as & or -> between %s and %s; a name with spaces or hyphens goes in double quotes",
		shown(last.Value), shown(found.Value))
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
