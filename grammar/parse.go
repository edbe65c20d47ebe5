package grammar

import (
	"errors"
	"strconv"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
	"golang.org/x/text/unicode/norm"
)

// Parse reads one formula. Its error is an [*Error]. Names and texts are put in
// Unicode normal form C.
func Parse(text string) (*Formula, error) {
	return new(Lets).Parse(text)
}

// MustParse is [Parse] for a formula that is known to be right. It panics if not.
func MustParse(text string) *Formula {
	f, err := Parse(text)
	if err != nil {
		panic(err)
	}
	return f
}

// A term is a formula with what is needed to check the formulas around it.
type term struct {
	formula *Formula
	depth   int
	// future is the first future operator in it; the zero Token if none.
	future lexer.Token
}

// A builder turns participle's tree into a Formula. It keeps its first error
// and goes on, so that the methods need not pass errors up.
type builder struct {
	source
	lets    map[string]term
	clashes map[string]string // see [Lets]
	sizes   map[*Formula]int
	groups  int
	err     *Error
}

func (b *builder) fail(at lexer.Token, format string, args ...any) {
	if b.err == nil {
		b.err = b.errorAt(at.Pos.Offset, format, args...)
	}
}

func (b *builder) parse(start, end int) (term, *Error) {
	tokens, err := scan(b.source, start, end)
	if err != nil {
		return term{}, err
	}
	tree, err := parseTokens(b.source, tokens)
	if err != nil {
		return term{}, err
	}
	b.err = nil
	t := b.expression(tree, tokens[0])
	if b.err == nil && b.size(t.formula) > maxText {
		b.fail(tokens[0], "with its lets and templates written out, the formula is longer than the limit of 1 MiB")
	}
	return t, b.err
}

// size counts the nodes of f as a tree, up to just past the limit.
func (b *builder) size(f *Formula) int {
	if len(f.Args) == 0 {
		return 1
	}
	if b.sizes == nil {
		b.sizes = map[*Formula]int{}
	}
	n := b.sizes[f]
	if n == 0 {
		n = 1
		for _, arg := range f.Args {
			n = min(n+b.size(arg), maxText+1)
		}
		b.sizes[f] = n
	}
	return n
}

func (b *builder) expression(e *expression, at lexer.Token) term {
	if b.groups > maxNesting && b.err == nil {
		b.err = b.tooDeep(at.Pos.Offset)
	}
	b.groups++
	links := e.links()
	operands := make([]term, 0, 1+len(links))
	operands = append(operands, b.operand(&e.First, at))
	for _, l := range links {
		operands = append(operands, b.operand(&l.Operand, l.Operator))
	}
	b.groups--
	return b.chain(operands, links, levelIff)
}

// chain shapes operands[0] links[0] operands[1] .., where no link is looser
// than level.
func (b *builder) chain(operands []term, links []*link, level int) term {
	if len(links) == 0 {
		return operands[0]
	}
	var parts []term
	var joints []*link
	start := 0
	for i, l := range links {
		if operators[infixes[l.Operator.Value]].level == level {
			parts = append(parts, b.chain(operands[start:i+1], links[start:i], level+1))
			joints = append(joints, l)
			start = i + 1
		}
	}
	right := b.chain(operands[start:], links[start:], level+1)
	for i := len(joints) - 1; i >= 0; i-- {
		l := joints[i]
		op := infixes[l.Operator.Value]
		within := b.bound(op, l.Operator, l.Bound)
		switch {
		case op != And && op != Or:
			right = b.apply(op, l.Operator, within, parts[i], right)
		case i == 0:
			right = b.apply(op, l.Operator, nil, append(parts, right)...)
		}
	}
	return right
}

func (b *builder) apply(op Op, at lexer.Token, within *Bound, args ...term) term {
	f := &Formula{Op: op, Bound: within, Args: make([]*Formula, len(args))}
	for i, arg := range args {
		f.Args[i] = arg.formula
	}
	t := b.enclose(f, at, args)
	if op.isPast() && t.future.Value != "" {
		b.fail(t.future, "%s", futureInPast(t.future.Value, at.Value))
	}
	if op.isFuture() {
		t.future = at
	}
	return t
}

// enclose returns the term of a formula that is one level around args.
func (b *builder) enclose(f *Formula, at lexer.Token, args []term) term {
	t := term{formula: f}
	for _, arg := range args {
		t.depth = max(t.depth, arg.depth+1)
		if t.future.Value == "" {
			t.future = arg.future
		}
	}
	if t.depth > maxNesting && b.err == nil {
		b.err = b.tooDeep(at.Pos.Offset)
	}
	return t
}

func (b *builder) operand(o *operand, at lexer.Token) term {
	var t term
	switch {
	case o.Group != nil:
		t = b.expression(o.Group, at)
	case o.Comparison != nil:
		t.formula = &Formula{Observation: b.comparison(o.Comparison)}
	case o.Call != nil:
		t = b.call(o.Call)
	default:
		t = b.name(o.Name)
	}
	for i := len(o.Prefixes) - 1; i >= 0 && b.err == nil; i-- {
		p := o.Prefixes[i]
		op := prefixes[p.Operator.Value]
		if p.Strong && op != Next {
			b.fail(p.Operator, "[!] goes only with X")
		}
		t = b.apply(op, p.Operator, b.bound(op, p.Operator, p.Bound), t)
	}
	return t
}

func (b *builder) name(token lexer.Token) term {
	if token.Type == tokenConstant {
		return term{formula: New(constants[token.Value])}
	}
	name := norm.NFC.String(token.Value)
	if t, ok := b.lets[name]; ok {
		if clash := b.clashes[name]; clash != "" {
			b.fail(token, "%s", clash)
		}
		if t.future.Value != "" {
			t.future = token
		}
		return t
	}
	return term{formula: &Formula{Observation: Observation{Name: b.nonEmpty(token)}}}
}

func (b *builder) nonEmpty(token lexer.Token) string {
	name := nameOf(token.Value)
	if name == "" {
		b.fail(token, "a name cannot be empty")
	}
	return name
}

// nameOf returns the name that a bare or quoted token stands for.
func nameOf(text string) string {
	if strings.HasPrefix(text, `"`) {
		text = unquote(text)
	}
	return norm.NFC.String(text)
}

func (b *builder) bound(op Op, at lexer.Token, syntax *bound) *Bound {
	if syntax == nil {
		return nil
	}
	low := b.count(syntax.Low, "a bound")
	switch op {
	case Next, WeakNext:
		if syntax.High.Value != "" {
			b.fail(syntax.High, "%s takes one number of cells, as in X[3]; for a range, use F or G", at.Value)
		}
		return &Bound{low, low}
	case Eventually, Always, Until, Release, Once, Historically, Since:
		if syntax.High.Value == "" {
			b.fail(syntax.Low, "%[1]s takes a range of cells, such as %[1]s[0,%[2]d] or %[1]s[%[2]d,%[2]d]", at.Value, low)
			return nil
		}
		high := b.count(syntax.High, "a bound")
		if high < low {
			b.fail(syntax.Low, "the range is empty; put the lower bound first: [%d,%d]", high, low)
		}
		return &Bound{low, high}
	}
	b.fail(syntax.Low, "%s takes no bound; X, WX, F, G, U, R, O, H and S do", shown(at.Value))
	return nil
}

func (b *builder) count(token lexer.Token, what string) int {
	n, err := strconv.ParseUint(token.Value, 10, 32)
	switch {
	case errors.Is(err, strconv.ErrRange) || n > maxBound:
		b.fail(token, "%s is over the limit of %d", what, maxBound)
	case err != nil:
		b.fail(token, "%s is a whole number from 0 to %d", what, maxBound)
	default:
		return int(n)
	}
	return 0
}

func (b *builder) comparison(c *comparison) Observation {
	o := Observation{
		Name:       b.nonEmpty(c.Field),
		Comparator: Comparator(strings.Join(strings.Fields(c.Comparator.Value), " ")),
	}
	literals := c.List
	if c.One != nil {
		literals = []*literal{c.One}
	} else if o.Comparator != In && o.Comparator != NotIn {
		b.fail(c.Comparator, `%s takes one value, without brackets; for a list, use "in"`, o.Comparator)
	}
	for _, l := range literals {
		v := b.value(l.Token)
		if fault := v.fault(o.Comparator); fault != "" {
			b.fail(l.Token, "%s", fault)
		}
		o.Values = append(o.Values, v)
	}
	return o
}

func (b *builder) value(token lexer.Token) Value {
	switch op := constants[token.Value]; {
	case token.Type == tokenNumber:
		return Value{Number, token.Value}
	case op == True || op == False:
		return Value{Boolean, operators[op].spelling}
	case token.Value[0] != '"':
		b.fail(token, "a text to compare with goes in quotes: %s; two fields cannot be compared", shown(token.Value))
	}
	return Value{Text, nameOf(token.Value)}
}

func (b *builder) call(c *call) term {
	t, count, fault := findTemplate(c.Template.Value)
	if t == nil {
		b.fail(c.Template, "%s", fault)
		return term{formula: New(True)}
	}
	list := c.Args
	if last := list[len(list)-1]; t.counted != nil && len(list) == 2 && last.Formula == nil {
		count, list = b.count(last.Count, "a count"), list[:1]
	}
	var args []term
	var formulas []*Formula
	for _, arg := range list {
		if arg.Formula != nil {
			args = append(args, b.expression(arg.Formula, c.Template))
			formulas = append(formulas, args[len(args)-1].formula)
		}
	}
	if len(args) != t.arity || len(args) != len(list) {
		b.fail(c.Template, "%s is written %s", shown(c.Template.Value), t.usage())
		return term{formula: New(True)}
	}
	result := b.enclose(t.expand(count, formulas), c.Template, args)
	result.future = c.Template
	return result
}
