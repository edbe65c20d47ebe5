package grammar

import (
	"slices"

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

// A part is a formula with what is needed to check the formulas around it.
type part struct {
	formula *Formula
	depth   int
	// future is the first future operator in it; the zero Token if none.
	future lexer.Token
	// frozen says that it has a frozen value.
	frozen bool
}

// A builder turns participle's tree into a Formula. It keeps its first error
// and goes on, so that the methods need not pass errors up.
type builder struct {
	source
	lets    map[string]part
	clashes map[string]string // see [Lets]
	tokens  []lexer.Token
	sizes   map[*Formula]int
	free    freeFields
	// offsets has the place of each comparison and let with a frozen value.
	offsets map[*Formula]int
	groups  int
	// inWords says that the text has an operator such as always.
	inWords bool
	err     *Error
}

func (b *builder) fail(at lexer.Token, format string, args ...any) {
	if b.err == nil {
		b.err = b.errorAt(at.Pos.Offset, format, args...)
	}
}

// parse reads a whole formula.
func (b *builder) parse(start, end int) (part, *Error) { return b.read(start, end, true) }

// read reads a formula that is whole, or one that will be a part of others.
func (b *builder) read(start, end int, whole bool) (part, *Error) {
	tokens, err := scan(b.source, start, end)
	if err != nil {
		return part{}, err
	}
	tree, err := parseTokens(b.source, tokens)
	if err != nil {
		return part{}, err
	}
	b.tokens, b.err, b.free, b.offsets = tokens, nil, freeFields{}, map[*Formula]int{}
	b.inWords = slices.ContainsFunc(tokens, isWord)
	t := b.expression(tree, tokens[0])
	if b.fits(t.formula, tokens[0]) && t.frozen {
		if mistake := findSelfComparison(t.formula, whole, b.offsets); mistake != nil {
			b.err = b.errorAt(mistake.offset, "%s", mistake.fault())
		}
	}
	return t, b.err
}

// fits reports whether f is within the limit of size, and there is no error so far.
func (b *builder) fits(f *Formula, at lexer.Token) bool {
	if b.err == nil && b.size(f) > maxText {
		b.fail(at, "with its lets and templates written out, the formula is longer than the limit of 1 MiB")
	}
	return b.err == nil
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

func (b *builder) expression(e *expression, at lexer.Token) part {
	if b.groups > maxNesting && b.err == nil {
		b.err = b.tooDeep(at.Pos.Offset)
	}
	b.groups++
	links := e.links()
	operands := make([]part, 0, 1+len(links))
	operands = append(operands, b.operand(&e.First, at))
	b.refuseOpenWords(e, links)
	for _, l := range links {
		operands = append(operands, b.operand(&l.Operand, l.Operator))
	}
	b.groups--
	return b.chain(operands, links, levelIff)
}

// chain shapes operands[0] links[0] operands[1] .., where no link is looser
// than level.
func (b *builder) chain(operands []part, links []*link, level int) part {
	if len(links) == 0 {
		return operands[0]
	}
	var parts []part
	var joints []*link
	start := 0
	for i, l := range links {
		if operators[infixOp(l.Operator.Value)].level == level {
			parts = append(parts, b.chain(operands[start:i+1], links[start:i], level+1))
			joints = append(joints, l)
			start = i + 1
		}
	}
	right := b.chain(operands[start:], links[start:], level+1)
	for i := len(joints) - 1; i >= 0; i-- {
		l := joints[i]
		op := infixOp(l.Operator.Value)
		f := b.bounded(op, l.Operator, l.Bound)
		switch {
		case op != And && op != Or:
			right = b.apply(f, l.Operator, parts[i], right)
		case i == 0:
			right = b.apply(f, l.Operator, append(parts, right)...)
		}
	}
	return right
}

// apply gives the new node f its operands.
func (b *builder) apply(f *Formula, at lexer.Token, args ...part) part {
	f.Args = make([]*Formula, len(args))
	for i, arg := range args {
		f.Args[i] = arg.formula
	}
	t := b.enclose(f, at, args)
	if f.Op.isPast() && t.future.Value != "" {
		b.fail(t.future, "%s", futureInPast(t.future.Value, at.Value))
	}
	if f.Op.isFuture() {
		t.future = at
	}
	return t
}

// enclose returns the part of a formula that is one level around args.
func (b *builder) enclose(f *Formula, at lexer.Token, args []part) part {
	t := part{formula: f}
	for _, arg := range args {
		t.depth = max(t.depth, arg.depth+1)
		t.frozen = t.frozen || arg.frozen
		if t.future.Value == "" {
			t.future = arg.future
		}
	}
	if t.depth > maxNesting && b.err == nil {
		b.err = b.tooDeep(at.Pos.Offset)
	}
	return t
}

func (b *builder) operand(o *operand, at lexer.Token) part {
	var t part
	switch {
	case o.Group != nil:
		t = b.expression(o.Group, at)
	case o.Comparison != nil:
		t = b.comparison(o.Comparison)
	case o.Exists.Value != "":
		t.formula = &Formula{Observation: Observation{Name: b.nonEmpty(o.Exists), Comparator: Exists}}
	case o.Call != nil:
		t = b.call(o.Call)
	default:
		t = b.name(o.Name)
	}
	for i := len(o.Prefixes) - 1; i >= 0 && b.err == nil; i-- {
		t = b.prefix(o.Prefixes[i], t)
	}
	return t
}

func (b *builder) prefix(p *prefix, operand part) part {
	if p.Fields != nil {
		f := New(With)
		for _, field := range p.Fields {
			f.Fields = append(f.Fields, b.nonEmpty(field.Token))
		}
		return b.apply(f, p.With, operand)
	}
	if p.Within.Value != "" {
		return b.apply(b.within(p), p.Within, operand)
	}
	op := prefixOp(p.Operator.Value)
	if p.Strong && op != Next {
		b.fail(p.Operator, "[!] goes only with X")
	}
	if p.Operator.Value == never {
		operand = b.apply(&Formula{Op: Not, written: "not"}, p.Operator, operand)
	}
	return b.apply(b.bounded(op, p.Operator, p.Bound), p.Operator, operand)
}

func (b *builder) name(token lexer.Token) part {
	if token.Type == tokenConstant {
		return part{formula: New(constants[token.Value])}
	}
	name := norm.NFC.String(token.Value)
	if t, ok := b.lets[name]; ok {
		if clash := b.clashes[name]; clash != "" {
			b.fail(token, "%s", clash)
		}
		if t.future.Value != "" {
			t.future = token
		}
		if t.frozen {
			use := *t.formula // a copy, so that each use has its own offset
			t.formula, b.offsets[&use] = &use, token.Pos.Offset
		}
		return t
	}
	return part{formula: &Formula{Observation: Observation{Name: b.nonEmpty(token)}}}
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
	if text != "" && isQuote(text[0]) {
		text = unquote(text)
	}
	return norm.NFC.String(text)
}
