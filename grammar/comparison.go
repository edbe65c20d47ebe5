package grammar

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

const takesOneValue = `%s takes one value, without brackets; for a list, use "in"`

var (
	functions  = map[string]TermOp{"abs": Abs, "len": Len, "weekday": Weekday, "lower": Lower}
	operations = map[string]TermOp{"+": Add, "-": Subtract, "*": Multiply, "/": Divide}
	atoms      = map[lexer.TokenType]TermOp{
		tokenNumber: NumberTerm, tokenDuration: DurationTerm, tokenTime: TimeTerm, tokenTimeOfDay: TimeOfDayTerm,
	}
)

// ParseTerm reads what [Term.String] writes of a term without an aggregate. It does not check
// how the term is read, as that depends on the comparison around it.
func ParseTerm(text string) (*Term, error) {
	src := source{"term", text + " < 0"} // only a comparison makes its tokens those of a term
	tokens, err := scan(src, 0, len(src.text))
	if err != nil {
		return nil, err
	}
	tree, err := parseTokens(src, tokens)
	if err != nil {
		return nil, err
	}
	c := tree.First.Comparison
	if c == nil || len(tree.First.Prefixes)+len(tree.Rest) > 0 || slices.ContainsFunc(tokens, isAggregate) {
		return nil, src.errorAt(0, "expected one term without an aggregate, such as v + 5")
	}
	b := termBuilder{builder: &builder{source: src, tokens: tokens}, offsets: map[*Term]int{}}
	t := b.sum(&c.Left)
	for inner := range t.All() {
		if fault := inner.fault(); fault != "" {
			return nil, src.errorAt(b.offsets[inner], "%s", fault)
		}
	}
	return t, nil
}

func isAggregate(t lexer.Token) bool { return t.Type == tokenCount || t.Type == tokenReducer }

// A termBuilder builds the terms of one comparison.
type termBuilder struct {
	*builder
	offsets    map[*Term]int
	conditions []part      // of the aggregates so far
	aggregate  lexer.Token // the first one, if any
}

func (b *builder) comparison(c *comparison) part {
	terms := termBuilder{builder: b, offsets: map[*Term]int{}}
	f := &Formula{Observation: Observation{Left: terms.sum(&c.Left), Comparator: comparatorOf(c.Comparator.Value)}}
	o := &f.Observation
	if literals := b.literals(c); literals != nil {
		b.values(f, c, literals)
	} else {
		o.Right = terms.sum(c.Right)
	}
	*o = o.simplest()
	if o.Left != nil && o.Left.Op == FieldTerm && o.Right == nil {
		o.Name, o.Left = o.Left.Text, nil
	}
	p := part{formula: f}
	switch {
	case terms.aggregate.Value != "":
		p = terms.compare(f)
	case o.Left != nil:
		terms.check(f)
	case c.Right != nil && o.fault() != "":
		b.fail(lexer.Token{Pos: c.Right.First.Pos}, "%s", o.fault())
	}
	if b.err == nil && o.IsFrozen() {
		p.frozen, b.offsets[f] = true, c.Left.First.Pos.Offset
	}
	return p
}

// atom returns the token that is all of s, or else the zero Token.
func (s *sum) atom() lexer.Token {
	if len(s.Rest) > 0 || len(s.First.Signs) > 0 {
		return lexer.Token{}
	}
	return s.First.Atom
}

// literals returns the values on the right of c, with commas between them, or nil if a term is there.
func (b *builder) literals(c *comparison) []lexer.Token {
	if c.Right == nil {
		list := b.tokens[tokenIndex(b.tokens, c.List[0].Token):]
		return list[:listLength(list)]
	}
	atom := c.Right.atom()
	if atom.Type == tokenName || atom.Type == tokenConstant || atom.Value != "" && !Comparator(c.Comparator.Value).isRelational() {
		return []lexer.Token{atom}
	}
	return nil
}

func (b *builder) values(f *Formula, c *comparison, literals []lexer.Token) {
	o := &f.Observation
	if c.Right == nil && !o.Comparator.takesList() {
		b.fail(c.Comparator, takesOneValue, o.Comparator)
	}
	o.Values = make([]Value, 0, len(literals)/2+1)
	for i := 0; i < len(literals); i += 2 {
		v, fault := valueOf(literals[i], *o)
		if fault == "" {
			fault = v.fault(o.Comparator)
		}
		if fault != "" {
			b.fail(literals[i], "%s", fault)
		}
		o.Values = append(o.Values, v)
		f.backticks = f.backticks || literals[i].Value[0] == '`'
	}
}

// valueOf reads a token on the right of o, of which the left side is known.
func valueOf(token lexer.Token, o Observation) (v Value, fault string) {
	switch op := constants[token.Value]; {
	case token.Type == tokenDuration || token.Type == tokenTimeOfDay || hexPattern().MatchString(token.Value):
		return v, fmt.Sprintf("%s is compared only by == != < <= > or >=; for a text, put it in quotes", shown(token.Value))
	case token.Type == tokenNumber:
		return Value{Number, token.Value}, ""
	case token.Type == tokenTime:
		return Value{Time, token.Value}, ""
	case token.Type == tokenFrozen:
		return Value{Frozen, nameOf(token.Value[1:])}, ""
	case op == True || op == False:
		return Value{Boolean, operators[op].spelling}, ""
	case !isQuote(token.Value[0]):
		return v, loneWord(token.Value, o)
	}
	return Value{Text, nameOf(token.Value)}, ""
}

// compare returns f, which has aggregates, as a Count if it is one.
func (b *termBuilder) compare(f *Formula) part {
	f.Op = Compare
	p := b.apply(f, b.aggregate, b.conditions...)
	b.check(f)
	o := f.Observation
	if b.err == nil && o.Left.Reducer == CountOf && o.Right.Op == NumberTerm && digitCount(o.Right.Text) == len(o.Right.Text) {
		number := lexer.Token{Value: o.Right.Text, Pos: lexer.Position{Offset: b.offsets[o.Right]}}
		threshold := &Threshold{o.Comparator, b.whole(number, "a count", maxCells)}
		*f = Formula{Op: Count, Args: f.Args, Bound: o.Left.Bound, Period: o.Left.Period, Threshold: threshold}
	}
	return p
}

func (b *termBuilder) check(f *Formula) {
	if b.err != nil {
		return
	}
	if fault := f.termsFault(); fault != nil {
		b.err = b.errorAt(b.offsets[fault.term], "%s", fault.message)
	}
}

// at notes where t starts in the text.
func (b *termBuilder) at(offset int, t *Term) *Term {
	b.offsets[t] = offset
	return t
}

func (b *termBuilder) sum(s *sum) *Term {
	terms := []*Term{b.factor(&s.First)}
	var operators []TermOp
	for _, o := range s.Rest {
		terms, operators = append(terms, b.factor(&o.Operand)), append(operators, operations[o.Operator.Value])
	}
	return shapeTerm(terms, operators, func(t *Term) { b.at(b.offsets[t.Args[0]], t) })
}

// shapeTerm joins terms[0] operators[0] terms[1] .. by their strengths, and to the
// left. It shows each new node to made.
func shapeTerm(terms []*Term, operators []TermOp, made func(*Term)) *Term {
	join := func(op TermOp, left, right *Term) *Term {
		if left == nil {
			return right
		}
		t := &Term{Op: op, Args: []*Term{left, right}}
		made(t)
		return t
	}
	var total *Term
	product, sign := terms[0], Add
	for i, op := range operators {
		if termOperators[op].level == levelProduct {
			product = join(op, product, terms[i+1])
		} else {
			total, product, sign = join(sign, total, product), terms[i+1], op
		}
	}
	return join(sign, total, product)
}

func (b *termBuilder) factor(f *factor) *Term {
	var t *Term
	switch {
	case f.Group != nil:
		t = b.sum(f.Group)
	case f.Argument != nil:
		t = &Term{Op: functions[f.Function.Value], Args: []*Term{b.sum(f.Argument)}}
	case f.Aggregate != nil:
		t = b.reduce(f.Aggregate)
	default:
		t = b.atom(f.Atom)
	}
	for range f.Signs {
		t = &Term{Op: Negate, Args: []*Term{b.at(f.Pos.Offset, t)}}
	}
	return b.at(f.Pos.Offset, t)
}

func (b *termBuilder) atom(token lexer.Token) *Term {
	if op, isConstant := atoms[token.Type]; isConstant {
		return &Term{Op: op, Text: token.Value}
	}
	op := FieldTerm
	if name, isFrozen := strings.CutPrefix(token.Value, "$"); isFrozen {
		op, token.Value = FrozenTerm, name
	}
	return &Term{Op: op, Text: b.nonEmpty(token)}
}

func (b *termBuilder) reduce(a *aggregate) *Term {
	if b.aggregate.Value == "" {
		b.aggregate = a.Name
	}
	window := b.bounded(Count, a.Name, a.Bound)
	t := &Term{Op: Aggregate, Reducer: Reducer(a.Name.Value), Bound: window.Bound, Period: window.Period}
	if a.Term != nil {
		t.Args = []*Term{b.sum(a.Term)}
	}
	condition := part{formula: New(True)}
	if written := cmp.Or(a.Condition, a.Counted); written != nil {
		condition = b.expression(written, a.Name)
	}
	t.Condition, b.conditions = len(b.conditions), append(b.conditions, condition)
	return t
}
