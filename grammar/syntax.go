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
		Comparison *comparison `parser:"| @@"`
		Group      *expression `parser:"| '(' @@ ')'"`
		Exists     lexer.Token `parser:"| Exists '(' @Field ')'"`
		Call       *call       `parser:"| @@ )"`
	}
	prefix struct {
		Operator lexer.Token  `parser:"( @Prefix"`
		Strong   bool         `parser:"  @'[!]'?"`
		Bound    *bound       `parser:"  @@?"`
		Within   lexer.Token  `parser:"| @Within"`
		Span     lexer.Token  `parser:"  ( @Span"`
		Range    *bound       `parser:"  | @@ )"`
		With     lexer.Token  `parser:"| @With '('"`
		Fields   []*withField `parser:"  @@ (',' @@)* ')' )"`
	}
	withField struct {
		Token lexer.Token `parser:"@WithField"`
	}
	bound struct {
		Low  lexer.Token `parser:"'[' @Number"`
		High lexer.Token `parser:"(',' @Number)? ']'"`
	}
	comparison struct {
		Left       sum         `parser:"@@"`
		Comparator lexer.Token `parser:"@Comparator"`
		List       []*literal  `parser:"( ListOpen @@ (',' @@)* ')'"` // but see abridge
		Right      *sum        `parser:"| @@ )"`
	}
	sum struct {
		First factor       `parser:"@@"`
		Rest  []*operation `parser:"@@*"`
	}
	operation struct {
		Operator lexer.Token `parser:"@Arithmetic"`
		Operand  factor      `parser:"@@"`
	}
	factor struct {
		Pos       lexer.Position
		Signs     []string    `parser:"@Minus*"`
		Atom      lexer.Token `parser:"( @(Field | Number | Name | Constant | Frozen | Time | Duration | TimeOfDay)"`
		Group     *sum        `parser:"| TermOpen @@ ')'"`
		Function  lexer.Token `parser:"| @Function"`
		Argument  *sum        `parser:"  '(' @@ ')'"`
		Aggregate *aggregate  `parser:"| @@ )"`
	}
	aggregate struct {
		Name      lexer.Token `parser:"@(Count | Reducer)"`
		Bound     *bound      `parser:"@@?"`
		Term      *sum        `parser:"( TermOpen @@"`
		Condition *expression `parser:"  (',' @@)? ')'"`
		Counted   *expression `parser:"| '(' @@ ')' )"`
	}
	literal struct {
		Token lexer.Token `parser:"@(Name | Number | Constant | Frozen | Time | Duration | TimeOfDay | Field)"`
	}
	call struct {
		Template lexer.Token `parser:"@Template '('"`
		Args     []*argument `parser:"@@ (',' @@)* ')'"`
	}
	argument struct {
		Count   lexer.Token `parser:"(?= Number (',' | ')')) @Number"`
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
		"Exists": tokenExists, "Time": tokenTime, "Duration": tokenDuration, "TimeOfDay": tokenTimeOfDay,
		"Reducer": tokenReducer, "Function": tokenFunction, "Arithmetic": tokenArithmetic, "Minus": tokenMinus,
		"TermOpen": tokenTermOpen, "ListOpen": tokenListOpen, "Within": tokenWithin, "Span": tokenSpan,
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
	if !isAtom(tokens[0]) {
		return 0
	}
	n := 1
	for tokens[n].Value == "," && isAtom(tokens[n+1]) {
		n += 2
	}
	return n
}

// abridge leaves only the first value of each list, since participle is slow on
// thousands. The builder takes the others from the tokens.
func abridge(tokens []lexer.Token) []lexer.Token {
	var kept []lexer.Token
	from := 0
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].Type == tokenListOpen {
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
