package grammar

import (
	"errors"
	"regexp"
	"strings"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
	"golang.org/x/text/unicode/norm"
)

// The participle grammar of a Declare condition.
type (
	disjunction struct {
		Terms []*conjunction `parser:"@@ ('or' @@)*"`
	}
	conjunction struct {
		Tests []*test `parser:"@@ ('and' @@)*"`
	}
	test struct {
		Pos      lexer.Position
		Group    *disjunction `parser:"  '(' @@ ')'"`
		Relation []string     `parser:"| ('same' | 'different') @Word+"`
		Constant string       `parser:"| @('true' | 'false')"`
		Field    []string     `parser:"| @Word+"`
		Operator []string     `parser:"  ( @('is' 'not'? | Operator)"`
		Value    *bareValue   `parser:"    @@"`
		Member   []string     `parser:"  | @('not'? 'in')"`
		List     []*bareValue `parser:"    '(' @@ (',' @@)* ')' )"`
	}
	bareValue struct {
		Tokens []lexer.Token
		Quoted string   `parser:"  @Quoted"`
		Words  []string `parser:"| @(Word | Keyword)+"`
	}
)

var conditionParser = sync.OnceValue(func() *participle.Parser[disjunction] {
	return participle.MustBuild[disjunction](
		participle.Lexer(lexer.MustSimple([]lexer.SimpleRule{
			{Name: "space", Pattern: `\s+`},
			{Name: "Quoted", Pattern: `"[^"]*"|'[^']*'`},
			{Name: "Operator", Pattern: `==|!=|<=|>=|[=<>]`},
			{Name: "Punctuation", Pattern: `[(),]`},
			{Name: "Word", Pattern: `[^\s(),=<>!]+`},
			// No text matches these two: the map below gives words their types.
			{Name: "Keyword", Pattern: `[^\s\S]`},
			{Name: "Connective", Pattern: `[^\s\S]`},
		})),
		participle.Map(classifyWord, "Word"),
		participle.CaseInsensitive("Word", "Keyword", "Connective"),
		participle.UseLookahead(0),
	)
})

// classifyWord keeps the language's own words out of names and values. A
// simple lexer numbers its types downwards, in the order of its rules.
func classifyWord(t lexer.Token) (lexer.Token, error) {
	switch strings.ToLower(t.Value) {
	case "is", "not", "in":
		t.Type--
	case "and", "or":
		t.Type -= 2
	}
	return t, nil
}

var (
	referencePattern = regexp.MustCompile(`^([ATB])\.(.+)`)
	// A leading zero marks an identifier, as in 007.
	bareNumberPattern = regexp.MustCompile(`^[-+]?((0|[1-9]\d*)(\.\d+)?|\.\d+)([eE][-+]?\d+)?$`)
)

// A conditionReader turns the condition at offset start of a model into a formula.
type conditionReader struct {
	*model
	start  int
	target bool
	err    *Error
}

func (m *model) condition(start int, text string, target bool) (*Formula, *Error) {
	depth := 0
	for i, r := range text {
		switch r {
		case ')':
			depth--
		case '(':
			if depth++; depth > maxNesting {
				return nil, m.tooDeep(start + i)
			}
		}
	}
	tree, err := conditionParser().ParseString("", text)
	if err != nil {
		offset := 0
		if fault := participle.Error(nil); errors.As(err, &fault) {
			offset = fault.Position().Offset
		}
		return nil, m.errorAt(start+offset, `expected a condition such as A.amount > 100, A.group is K or T.level in (a, b), joined by "and" or "or"`)
	}
	r := conditionReader{model: m, start: start, target: target}
	return r.disjunction(tree), r.err
}

func (r *conditionReader) fail(t *test, message string) {
	if r.err == nil {
		r.err = r.errorAt(r.start+t.Pos.Offset, "%s", message)
	}
}

func join(op Op, args []*Formula) *Formula {
	if len(args) == 1 {
		return args[0]
	}
	return New(op, args...)
}

func (r *conditionReader) disjunction(d *disjunction) *Formula {
	var terms []*Formula
	for _, c := range d.Terms {
		var tests []*Formula
		for _, t := range c.Tests {
			tests = append(tests, r.test(t))
		}
		terms = append(terms, join(And, tests))
	}
	return join(Or, terms)
}

var conditionComparators = map[string]Comparator{"is": Equal, "=": Equal, "is not": NotEqual}

func (r *conditionReader) test(t *test) *Formula {
	const relation = "a condition that relates target to activation"
	at := r.start + t.Pos.Offset
	switch {
	case t.Group != nil:
		return r.disjunction(t.Group)
	case t.Constant != "":
		return New(constants[strings.ToLower(t.Constant)])
	case t.Relation != nil:
		r.unsupported(at, relation)
		return New(True)
	}
	field := referencePattern.FindStringSubmatch(strings.Join(t.Field, " "))
	if field == nil {
		r.fail(t, "a condition starts with A.field for the activation, or T.field for the target")
		return New(True)
	}
	if (field[1] != "A") != r.target {
		r.unsupported(at, relation)
	}
	operator := strings.ToLower(strings.Join(append(t.Operator, t.Member...), " "))
	o := Observation{Name: norm.NFC.String(field[2]), Comparator: Comparator(operator)}
	if c, ok := conditionComparators[operator]; ok {
		o.Comparator = c
	}
	if t.Value != nil {
		t.List = []*bareValue{t.Value}
	}
	for _, bare := range t.List {
		v := r.value(bare)
		if other := referencePattern.FindStringSubmatch(v.Text); other != nil && bare.Quoted == "" {
			r.unsupported(at, "a condition that compares two fields (a plain value like this goes in quotes)")
		} else if v.Kind != Number && strings.ContainsAny(operator, "<>") && bare.Quoted == "" {
			r.fail(t, operator+" needs a number on its right")
		}
		o.Values = append(o.Values, v)
	}
	return &Formula{Observation: o}
}

func (r *conditionReader) value(v *bareValue) Value {
	if v.Quoted != "" {
		return Value{Text, norm.NFC.String(v.Quoted[1 : len(v.Quoted)-1])}
	}
	first, last := v.Tokens[0], v.Tokens[len(v.Tokens)-1]
	text := norm.NFC.String(r.text[r.start+first.Pos.Offset : r.start+last.Pos.Offset+len(last.Value)])
	switch lower := strings.ToLower(text); {
	case lower == "true" || lower == "false":
		return Value{Boolean, lower}
	case bareNumberPattern.MatchString(text):
		return Value{Number, text}
	}
	return Value{Text, text}
}
