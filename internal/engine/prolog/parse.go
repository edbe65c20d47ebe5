package prolog

import (
	"fmt"
	"math"
)

// A parser reads clauses by operator precedence. No fixed grammar can do that,
// since op/3 changes the syntax between one clause and the next.
type parser struct {
	lexer
	m         *Machine
	token     token // the next one to be consumed
	start     int   // the line on which the latest clause starts
	variables map[string]*variable
}

func newParser(m *Machine, text string) *parser {
	return &parser{lexer: lexer{rest: text, line: 1}, m: m}
}

// clause returns the next term, or nil at the end of the text.
func (p *parser) clause() term {
	p.advance()
	p.start, p.variables = p.token.line, nil
	if p.token.kind == tokenEOF {
		return nil
	}
	t := p.term(maxPriority, 0)
	if p.token.kind != tokenEnd {
		panic(p.expected("an operator or a full stop"))
	}
	return t
}

func (p *parser) advance() { p.token = p.scan() }

func (p *parser) expected(what string) abort {
	return abort{&syntaxError{p.token.line, fmt.Sprintf("expected %s, found %v", what, p.token)}}
}

func (p *parser) accept(punctuation string) bool {
	found := p.token.is(punctuation)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(punctuation string) {
	if !p.accept(punctuation) {
		panic(p.expected(`an operator or "` + punctuation + `"`))
	}
}

// term reads a term whose priority is at most limit.
func (p *parser) term(limit, depth int) term {
	depth = p.m.descend(depth + nested)
	left, priority := p.primary(limit, depth)
	for {
		name, r := p.operator()
		switch {
		case r.infix.fits(priority, limit):
			p.advance()
			left, priority = apply(name, left, p.term(r.infix.right, depth)), r.infix.priority
		case r.postfix.fits(priority, limit):
			p.advance()
			left, priority = apply(name, left), r.postfix.priority
		default:
			return left
		}
	}
}

func (op operator) fits(left, limit int) bool {
	return op.priority > 0 && op.priority <= limit && left <= op.left
}

// operator returns what the next token can be as an operator.
func (p *parser) operator() (atom, role) {
	name := atomComma
	switch t := p.token; {
	case t.is(","):
	case t.is("|"):
		name = atomBar
	case t.kind == tokenName && t.text != "," && t.text != "|":
		name = intern(t.text)
	default:
		return atom{}, role{}
	}
	return name, p.m.operators[name]
}

// primary reads what stands before any infix operator, and returns its priority too.
func (p *parser) primary(limit, depth int) (term, int) {
	var t term
	switch text := p.token.text; {
	case p.token.kind == tokenName:
		p.advance()
		return p.named(intern(text), limit, depth)
	case p.token.kind == tokenNumber:
		t = p.integer(false)
	case p.token.kind == tokenVariable:
		t = p.variable(text)
		p.advance()
	case p.token.kind == tokenString:
		t = p.m.doubleQuotes(p.m, text)
		p.advance()
	case p.accept("("):
		t = p.term(maxPriority, depth)
		p.expect(")")
	case p.accept("["):
		if p.accept("]") {
			return p.named(atomNil, limit, depth)
		}
		items, tail := p.arguments(depth), term(atomNil)
		if p.accept("|") {
			tail = p.term(argumentPriority, depth)
		}
		p.expect("]")
		t = list(items, tail)
	case p.accept("{"):
		if p.accept("}") {
			return p.named(atomBraces, limit, depth)
		}
		t = apply(atomBraces, p.term(maxPriority, depth))
		p.expect("}")
	default:
		panic(p.expected("a term"))
	}
	return t, 0
}

// named reads the rest of a primary that starts with a name.
func (p *parser) named(name atom, limit, depth int) (term, int) {
	if !p.token.spaced {
		if p.accept("(") {
			args := p.arguments(depth)
			p.expect(")")
			return apply(name, args...), 0
		}
		if name == atomMinus && p.token.kind == tokenNumber {
			return p.integer(true), 0
		}
	}
	if op := p.m.operators[name].prefix; op.priority > 0 && p.atOperand() {
		return apply(name, p.term(min(op.right, limit), depth)), min(op.priority, limit)
	}
	return name, 0
}

// atOperand tells "- x" from "- = x", where the minus is only an atom.
func (p *parser) atOperand() bool {
	switch p.token.kind {
	case tokenEOF, tokenEnd:
		return false
	case tokenPunctuation:
		return p.token.is("(") || p.token.is("[") || p.token.is("{")
	}
	_, r := p.operator()
	return r.infix.priority == 0 || r.prefix.priority > 0 || p.peek() == '('
}

func (p *parser) arguments(depth int) []term {
	args := []term{p.term(argumentPriority, depth)}
	for p.accept(",") {
		args = append(args, p.term(argumentPriority, depth))
	}
	return args
}

func (p *parser) integer(negative bool) integer {
	n, limit := integer(p.token.number), uint64(math.MaxInt64)
	if negative {
		n, limit = -n, limit+1
	}
	if p.token.number > limit {
		panic(p.errorf("the integer does not fit in 64 bits"))
	}
	p.advance()
	return n
}

func (p *parser) variable(name string) *variable {
	v := p.variables[name]
	if v == nil || name == "_" {
		if p.variables == nil {
			p.variables = map[string]*variable{}
		}
		v = p.m.newVariable()
		p.variables[name] = v
	}
	return v
}
