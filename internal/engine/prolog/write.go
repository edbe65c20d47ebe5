package prolog

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// format writes a frozen term as writeq/1 does under the standard operators.
func format(t term) string {
	var w writer
	w.term(t, maxPriority, 0)
	return w.text.String()
}

type writer struct {
	text        strings.Builder
	last        rune
	afterPrefix bool // the last token is a prefix operator
}

// token adds a space only where the text would otherwise read differently.
func (w *writer) token(text string) {
	first, _ := utf8.DecodeRuneInString(text)
	if isAlphanumeric(w.last) && isAlphanumeric(first) || isSymbol(w.last) && isSymbol(first) ||
		w.afterPrefix && (first == '(' || w.last == '-' && isDigit(first)) {
		w.text.WriteByte(' ')
	}
	w.text.WriteString(text)
	w.last, _ = utf8.DecodeLastRuneInString(text)
	w.afterPrefix = false
}

func (w *writer) term(t term, limit, depth int) {
	switch t := t.(type) {
	case atom:
		w.token(quote(t.String()))
	case integer:
		w.token(strconv.FormatInt(int64(t), 10))
	case placeholder:
		w.token("_" + strconv.Itoa(int(t)))
	case *compound:
		if depth > maxDepth {
			w.token("...")
			return
		}
		w.compound(t, limit, depth+nested)
	}
}

func (w *writer) compound(c *compound, limit, depth int) {
	r := standardOperators[c.name]
	switch arity := len(c.args); {
	case arity == 2 && c.name == atomDot:
		w.list(c.args, depth)
	case arity == 1 && c.name == atomBraces:
		w.token("{")
		w.term(c.args[0], maxPriority, depth)
		w.token("}")
	case arity == 2 && r.infix.priority > 0:
		w.operation(c, r.infix, limit, depth)
	case arity == 1 && r.prefix.priority > 0:
		w.operation(c, r.prefix, limit, depth)
	default:
		w.token(quote(c.name.String()))
		separator := "("
		for _, arg := range c.args {
			w.token(separator)
			w.term(arg, argumentPriority, depth)
			separator = ","
		}
		w.token(")")
	}
}

func (w *writer) operation(c *compound, op operator, limit, depth int) {
	if op.priority > limit {
		w.token("(")
		defer w.token(")")
	}
	name := c.name.String()
	if len(c.args) == 2 {
		w.operand(c.args[0], op.left, depth)
		if startsName(rune(name[0])) {
			name = " " + name + " "
		}
	}
	w.token(name)
	w.afterPrefix = len(c.args) == 1
	w.operand(c.args[len(c.args)-1], op.right, depth)
}

func (w *writer) operand(t term, limit, depth int) {
	if name, ok := t.(atom); ok && standardOperators[name] != (role{}) {
		w.token("(")
		defer w.token(")")
	}
	w.term(t, limit, depth)
}

func (w *writer) list(cell []term, depth int) {
	var tail term
	for separator := "["; cell != nil; separator, cell = ",", argsOf(tail, atomDot, 2) {
		w.token(separator)
		w.term(cell[0], argumentPriority, depth)
		tail = cell[1]
	}
	if tail != atomNil {
		w.token("|")
		w.term(tail, argumentPriority, depth)
	}
	w.token("]")
}

// quote returns the token that reads as the atom of that name.
func quote(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	switch {
	case name == "[]", name == "{}", name == "!", name == ";",
		startsName(first) && strings.TrimFunc(name, isAlphanumeric) == "",
		isSymbol(first) && strings.TrimFunc(name, isSymbol) == "" && name != "." && !strings.HasPrefix(name, "/*"):
		return name
	}
	text := []byte{'\''}
	for _, r := range name {
		switch i := strings.IndexRune(escapedRunes, r); {
		case i >= 0 && r != '"' && r != '`':
			text = append(text, '\\', escapeLetters[i])
		case !unicode.IsPrint(r):
			text = fmt.Appendf(text, `\x%X\`, r)
		default:
			text = utf8.AppendRune(text, r)
		}
	}
	return string(append(text, '\''))
}
