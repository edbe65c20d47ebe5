package grammar

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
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
		Negated  *negation      `parser:"  @@"`
		Group    *disjunction   `parser:"| '(' @@ ')'"`
		Relation string         `parser:"| @('same' | 'different')"`
		Shared   []string       `parser:"  @Word+"`
		Constant string         `parser:"| @('true' | 'false')"`
		Field    []string       `parser:"| @Word+"`
		Operator []string       `parser:"  ( @('is' 'not'? | Operator)"`
		Value    *bareValue     `parser:"    @@"`
		Member   []string       `parser:"  | @('not'? 'in')"`
		List     []*listedValue `parser:"    '(' @@ (',' @@)* ')' )"`
	}
	bareValue struct {
		Tokens []lexer.Token
		Quoted string   `parser:"  @Quoted"`
		Words  []string `parser:"| @(Word | Keyword)+"`
	}
	// In a list, only a comma ends a value, so "and" may be a part of one.
	listedValue struct {
		Tokens []lexer.Token
		Quoted string   `parser:"  @Quoted"`
		Words  []string `parser:"| @(Word | Keyword | Connective)+"`
	}
	negation struct {
		Group *disjunction `parser:"'not' '(' @@ ')'"`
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

// A leading zero marks an identifier, as in 007.
var bareNumberPattern = lazy.Regexp(`^[-+]?((0|[1-9]\d*)(\.\d+)?|\.\d+)([eE][-+]?\d+)?$`)

// A conditionReader turns the condition at offset start of a model into a relation.
type conditionReader struct {
	*model
	start int
	// activation is the argument that A stands for.
	activation int
	// inTarget says that this is the target's section, and relates that it may
	// mention the activation too.
	inTarget, relates bool
	err               *Error
}

// read may return nil, and no error, for a condition that cannot be expressed.
func (r *conditionReader) read(text string) (*relation, *Error) {
	depth := 0
	for i, c := range text {
		switch c {
		case ')':
			depth--
		case '(':
			depth++
			if depth > maxNesting {
				return nil, r.tooDeep(r.start + i)
			}
		}
	}
	tree, err := conditionParser().ParseString("", text)
	if err != nil {
		tree, err = conditionParser().ParseString("", hideTermBrackets(text))
	}
	if err == nil {
		return r.disjunction(tree), r.err
	}
	// Other tools have more arithmetic, and a constraint with that may be skipped.
	if at := findArithmetic(text); at >= 0 {
		r.unsupported(r.start+at, arithmetic)
		return nil, nil
	}
	offset := 0
	if fault := participle.Error(nil); errors.As(err, &fault) {
		offset = fault.Position().Offset
	}
	return nil, r.errorAt(r.start+offset, `expected a condition such as A.amount > 100, A.group is K or T.level in (a, b), joined by "and" or "or"`)
}

// fail and skip return a stand-in, so that the rest is read for its errors.
func (r *conditionReader) fail(t *test, message string) *relation {
	if r.err == nil {
		r.err = r.errorAt(r.start+t.Pos.Offset, "%s", message)
	}
	return r.own(New(True))
}

func (r *conditionReader) skip(t *test, message string) *relation {
	r.unsupported(r.start+t.Pos.Offset, message)
	return r.own(New(True))
}

func (r *conditionReader) event(ofTarget bool) int {
	if ofTarget {
		return 1 - r.activation
	}
	return r.activation
}

// own returns a test of the section's own event.
func (r *conditionReader) own(test *Formula) *relation {
	return &relation{test: test, event: r.event(r.inTarget)}
}

func (r *conditionReader) disjunction(d *disjunction) *relation {
	var terms []*relation
	for _, c := range d.Terms {
		var tests []*relation
		for _, t := range c.Tests {
			test := r.test(t)
			if !r.relates && !test.isAbout(r.event(r.inTarget)) {
				test = r.skip(t, otherEvent)
			}
			tests = append(tests, test)
		}
		terms = append(terms, joinRelations(And, tests))
	}
	return joinRelations(Or, terms)
}

const otherEvent = "only the target's section, in a template that has an activation, can mention another event; move this test there, or leave it out"

var conditionComparators = map[string]Comparator{"is": Equal, "=": Equal, "is not": NotEqual}

func (r *conditionReader) test(t *test) *relation {
	switch {
	case t.Negated != nil:
		return r.disjunction(t.Negated.Group).negated()
	case t.Group != nil:
		return r.disjunction(t.Group)
	case t.Constant != "":
		return r.own(New(constants[strings.ToLower(t.Constant)]))
	case t.Relation != "":
		return r.shared(t)
	}
	operator := strings.ToLower(strings.Join(append(t.Operator, t.Member...), " "))
	comparator, ok := conditionComparators[operator]
	if !ok {
		comparator = Comparator(operator)
	}
	if t.Value != nil {
		t.List = []*listedValue{(*listedValue)(t.Value)}
	}
	subject := showBrackets.Replace(strings.Join(t.Field, " "))
	left := r.mention(subject)
	switch {
	case t.Value != nil && r.isArithmetic(subject, operator, t.Value):
		return r.arithmetic(t, subject, comparator)
	case strings.Contains(subject, "("):
		return r.skip(t, "a term cannot be looked for in a list; compare it with each value by =")
	case slices.ContainsFunc(t.List, (*listedValue).mentionsField):
		return r.twoFields(t, left, comparator)
	case left.mentionsAnother() || left.ofTarget != r.inTarget && !left.isPlain():
		return r.skip(t, arithmetic)
	}
	return &relation{test: r.comparison(t, left.field, comparator, operator), event: r.event(left.ofTarget)}
}

// shared reads "same x" or "different x".
func (r *conditionReader) shared(t *test) *relation {
	field := norm.NFC.String(strings.Join(t.Shared, " "))
	if mentionPattern().MatchString(field) {
		return r.fail(t, t.Relation+" takes a field with no A. or T. before it, as in same org:resource")
	}
	comparator := NotEqual
	if strings.EqualFold(t.Relation, "same") {
		comparator = Equal
	}
	return &relation{test: compareFields(field, comparator, field), event: r.event(true), paired: true}
}

func (v *listedValue) mentionsField() bool {
	return hasMention(strings.Join(v.Words, " "))
}

func (r *conditionReader) twoFields(t *test, left mention, c Comparator) *relation {
	if t.Value == nil {
		return r.skip(t, `a list cannot hold a field; compare with each by "is", or put a plain value like this in quotes`)
	}
	right, ok := parseMention(strings.Join(t.Value.Words, " "))
	switch {
	case !ok || !left.isPlain() || !right.isPlain():
		return r.skip(t, arithmetic)
	case left == right:
		return r.fail(t, "this compares a field with itself; A is the activation and T the target, as in T.amount > A.amount")
	}
	test, paired := compareFields(left.field, c, right.field), left.ofTarget != right.ofTarget
	if !paired {
		test = with([]string{right.field}, test)
	}
	return &relation{test: test, event: r.event(left.ofTarget), paired: paired}
}

// comparison reads a test of a field against plain values.
func (r *conditionReader) comparison(t *test, field string, c Comparator, operator string) *Formula {
	o := Observation{Name: field, Comparator: c}
	for _, bare := range t.List {
		v := r.value(bare)
		switch symbolic := strings.ContainsAny(operator, "<=>"); {
		case v.Kind != Number && strings.ContainsAny(operator, "<>") && bare.Quoted == "":
			r.fail(t, operator+" needs a number on its right")
		case v.Kind == Number && !symbolic:
			// "is" names a category, whose other values need not be numbers. A
			// table with gaps often has its whole numbers written with a point.
			o.Values = append(o.Values, Value{Text, v.Text})
			if !strings.ContainsAny(v.Text, ".eE") {
				o.Values = append(o.Values, Value{Text, v.Text + ".0"})
			}
		default:
			o.Values = append(o.Values, v)
		}
	}
	if list, ok := map[Comparator]Comparator{Equal: In, NotEqual: NotIn}[o.Comparator]; ok && len(o.Values) > 1 {
		o.Comparator = list
	}
	return &Formula{Observation: o}
}

func (r *conditionReader) value(v *listedValue) Value {
	if v.Quoted != "" {
		return Value{Text, norm.NFC.String(v.Quoted[1 : len(v.Quoted)-1])}
	}
	first, last := v.Tokens[0], v.Tokens[len(v.Tokens)-1]
	text := norm.NFC.String(r.text[r.start+first.Pos.Offset : r.start+last.Pos.Offset+len(last.Value)])
	switch lower := strings.ToLower(text); {
	case lower == "true" || lower == "false":
		return Value{Boolean, lower}
	case bareNumberPattern().MatchString(text):
		return Value{Number, text}
	}
	return Value{Text, text}
}
