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
	referencePattern = regexp.MustCompile(`^[ATB]\.(.+)`)
	// mentionPattern finds quoted text, a connective, or the letter of a field.
	mentionPattern = regexp.MustCompile(`"[^"]*"|'[^']*'|\b((?i:and|or))\b|(?:^|[^\w.:])([ATB])\.[\pL_]`)
	// A leading zero marks an identifier, as in 007.
	bareNumberPattern = regexp.MustCompile(`^[-+]?((0|[1-9]\d*)(\.\d+)?|\.\d+)([eE][-+]?\d+)?$`)
)

// A conditionReader turns the condition at offset start of a model into a formula.
type conditionReader struct {
	*model
	start int
	err   *Error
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
	// First, as arithmetic on two fields is not in the grammar but may be skipped.
	if at, what := crossing(text, target); what != "" {
		m.unsupported(start+at, what)
		return New(True), nil
	}
	tree, err := conditionParser().ParseString("", text)
	if err != nil {
		offset := 0
		if fault := participle.Error(nil); errors.As(err, &fault) {
			offset = fault.Position().Offset
		}
		return nil, m.errorAt(start+offset, `expected a condition such as A.amount > 100, A.group is K or T.level in (a, b), joined by "and" or "or"`)
	}
	r := conditionReader{model: m, start: start}
	return r.disjunction(tree), r.err
}

const relation = "a condition that relates target to activation"

// crossing finds the first mention of the other event's fields, or of a second
// field in one test. It returns "" if there is none.
func crossing(text string, target bool) (offset int, what string) {
	fields := 0
	for _, m := range mentionPattern.FindAllStringSubmatchIndex(text, -1) {
		switch connective, letter := m[2], m[4]; {
		case connective >= 0:
			fields = 0
		case letter < 0:
		case (text[letter] != 'A') != target:
			return letter, relation
		case fields > 0:
			return letter, "a condition that compares two fields (a plain value like this goes in quotes)"
		default:
			fields++
		}
	}
	return 0, ""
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
	switch {
	case t.Group != nil:
		return r.disjunction(t.Group)
	case t.Constant != "":
		return New(constants[strings.ToLower(t.Constant)])
	case t.Relation != nil:
		r.unsupported(r.start+t.Pos.Offset, relation)
		return New(True)
	}
	field := referencePattern.FindStringSubmatch(strings.Join(t.Field, " "))
	if field == nil {
		r.fail(t, "a condition starts with A.field for the activation, or T.field for the target")
		return New(True)
	}
	operator := strings.ToLower(strings.Join(append(t.Operator, t.Member...), " "))
	o := Observation{Name: norm.NFC.String(field[1]), Comparator: Comparator(operator)}
	if c, ok := conditionComparators[operator]; ok {
		o.Comparator = c
	}
	if t.Value != nil {
		t.List = []*bareValue{t.Value}
	}
	for _, bare := range t.List {
		v := r.value(bare)
		switch symbolic := strings.ContainsAny(operator, "<=>"); {
		case v.Kind != Number && strings.ContainsAny(operator, "<>") && bare.Quoted == "":
			r.fail(t, operator+" needs a number on its right")
		case v.Kind == Number && !symbolic && !strings.ContainsAny(v.Text, ".eE"):
			// "is" names a category, whose other values need not be numbers. A
			// table with gaps often has its whole numbers written with a point.
			o.Values = append(o.Values, Value{Text, v.Text}, Value{Text, v.Text + ".0"})
		default:
			o.Values = append(o.Values, v)
		}
	}
	if list, ok := map[Comparator]Comparator{Equal: In, NotEqual: NotIn}[o.Comparator]; ok && len(o.Values) > 1 {
		o.Comparator = list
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
