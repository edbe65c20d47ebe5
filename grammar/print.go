package grammar

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// String returns text that parses back to the same tree. Its operators are letters
// and signs, however they were written, so it can name the formula.
func (f *Formula) String() string {
	text, _ := f.Excerpt(math.MaxInt)
	return text
}

// Excerpt returns about the first limit bytes of f.String(), at a cost that
// does not depend on the rest, and reports whether that is all of it.
func (f *Formula) Excerpt(limit int) (text string, whole bool) {
	return (&printer{limit: limit}).print(f)
}

// Spelled is Excerpt with the words, such as always, in which f was written.
func (f *Formula) Spelled(limit int) (text string, whole bool) {
	return (&printer{limit: limit, spelled: true}).print(f)
}

// Wording is Spelled with the names of a spec file's lets left in.
func (f *Formula) Wording(limit int) (text string, whole bool) {
	return (&printer{limit: limit, spelled: true, aliases: true}).print(f)
}

// InWords is Wording with a word for each operator that has one, however it was written.
func (f *Formula) InWords(limit int) (text string, whole bool) {
	return (&printer{limit: limit, spelled: true, aliases: true, worded: true}).print(f)
}

type printer struct {
	strings.Builder
	limit                    int
	spelled, aliases, worded bool
	// followed says that a binary operator comes after what is being written.
	followed bool
}

func (p *printer) print(f *Formula) (text string, whole bool) {
	p.formula(f)
	text = p.String()
	if len(text) > p.limit {
		return strings.ToValidUTF8(text[:p.limit], ""), false
	}
	return text, true
}

func (p *printer) isAlias(f *Formula) bool { return p.aliases && f != nil && f.alias != "" }

func (f *Formula) level() int {
	if f == nil || !f.hasItsOperands() {
		return levelAtom
	}
	return operators[f.Op].level
}

func (f *Formula) isComparison() bool {
	return f != nil && (len(f.Observation.Values) > 0 || f.Observation.Left != nil || f.Op == Count)
}

func (p *printer) formula(f *Formula) {
	if p.Len() > p.limit {
		return
	}
	level := f.level()
	switch {
	case f == nil:
		p.WriteString("<nil>")
	case p.isAlias(f):
		p.WriteString(f.alias)
	case !f.hasItsOperands():
		p.call(f)
	case f.Op == Observe || f.Op == Compare:
		p.observation(f)
	case f.Op == Count:
		p.call(f)
		if t := f.Threshold; t != nil {
			fmt.Fprintf(p, " %s %d", t.Comparator, t.N)
		}
	case level == levelAtom:
		p.operator(f)
	case level == levelPrefix:
		p.prefix(f)
	default:
		p.bracketed(p.followed && isInfixWord(p.written(f)), func() { p.infix(f, level) })
	}
}

func (p *printer) prefix(f *Formula) {
	p.operator(f)
	arg, written := f.Args[0], p.written(f)
	if written == never {
		arg = arg.Args[0]
	}
	// !(x > 1) needs no brackets to parse, but does to be read.
	bracket := !p.isAlias(arg) && (arg.level() < levelPrefix || arg.isComparison())
	if written != "" && f.Op != Not {
		bracket = bracket || p.followed || arg.Op == Observe && isInfixWord(arg.Observation.Name)
	}
	if !bracket && (f.Op != Not || written != "") || strings.HasPrefix(written, within+" ") {
		p.WriteByte(' ')
	}
	p.operand(arg, bracket)
}

// written returns the word to write for the operator of f, or "".
func (p *printer) written(f *Formula) string {
	// A caller may have copied the node, and given it another operand.
	isStale := f.written == never && (f.Args[0] == nil || f.Args[0].Op != Not)
	switch {
	case p.spelled && f.written != "" && !isStale:
		return f.written
	case p.worded:
		return usualWords[f.Op]
	}
	return ""
}

// call writes the operands in brackets after the operator, however many they are.
func (p *printer) call(f *Formula) {
	p.operator(f)
	p.WriteByte('(')
	for i, arg := range f.Args {
		if p.Len() > p.limit {
			return
		}
		if i > 0 {
			p.WriteString(", ")
		}
		p.formula(arg)
	}
	p.WriteByte(')')
}

func (p *printer) infix(f *Formula, level int) {
	followed := p.followed
	for i, arg := range f.Args {
		if p.Len() > p.limit {
			return
		}
		if i > 0 {
			p.WriteByte(' ')
			p.operator(f)
			p.WriteByte(' ')
		}
		// Beside & and |, brackets spare the reader the table of strengths.
		inner := arg.level()
		p.followed = followed || i < len(f.Args)-1
		p.operand(arg, !p.isAlias(arg) && (inner <= level || level >= levelOr && inner < levelPrefix))
	}
}

func (p *printer) operand(f *Formula, bracket bool) {
	p.bracketed(bracket, func() { p.formula(f) })
}

func (p *printer) bracketed(bracket bool, write func()) {
	if !bracket {
		write()
		return
	}
	followed := p.followed
	p.followed = false
	p.WriteByte('(')
	write()
	p.WriteByte(')')
	p.followed = followed
}

func (p *printer) observation(f *Formula) {
	o, conditions := f.Observation, f.Args
	switch {
	case o.Left != nil:
		p.term(o.Left, conditions, 0)
	case o.Comparator == Exists:
		p.WriteString("exists(" + formatName(o.Name) + ")")
		return
	default:
		p.WriteString(formatName(o.Name))
	}
	if o.Comparator == "" {
		return
	}
	p.WriteString(" " + string(o.Comparator))
	if !o.Comparator.isAddressTest() {
		p.WriteByte(' ')
	}
	if o.Right != nil {
		// A lone name on the right would be taken for a text.
		p.bracketed(o.Right.Op == FieldTerm, func() { p.term(o.Right, conditions, 0) })
		return
	}
	isList := o.Comparator.isMembership() || o.Comparator.isAddressTest() || o.Comparator.isTextTest() && len(o.Values) > 1
	p.bracketed(isList, func() { p.values(o.Values, p.spelled && f.backticks) })
}

func (p *printer) values(values []Value, backticks bool) {
	size := 0
	for _, v := range values {
		size += len(v.Text) + len(`"", `)
	}
	p.Grow(size)
	for i, v := range values {
		if i > 0 {
			p.WriteString(", ")
		}
		switch {
		case v.Kind == Text && backticks && !strings.ContainsFunc(v.Text, needsEscape):
			p.WriteString("`" + v.Text + "`")
		case v.Kind == Text:
			writeQuoted(&p.Builder, v.Text)
		case v.Kind == Frozen:
			p.WriteString("$" + formatName(v.Text))
		default:
			p.WriteString(v.Text)
		}
	}
}

func needsEscape(r rune) bool { return r == '`' || r < ' ' || printable.IsControl(r) }

func (p *printer) operator(f *Formula) {
	written := p.written(f)
	p.WriteString(cmp.Or(written, f.Op.spelling()))
	if !strings.HasPrefix(written, within+" ") { // which has its time
		p.WriteString(formatBound(f))
	}
	if f.Op == With {
		p.WriteByte('(')
		for i, field := range f.Fields {
			if i > 0 {
				p.WriteString(", ")
			}
			p.WriteString(formatName(field))
		}
		p.WriteByte(')')
	}
}
