package prolog

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A reading gives a term for a text: an atom, a number, or a list of codes or characters.
type reading func(m *Machine, text string) term

func atomNamed(_ *Machine, text string) term { return intern(text) }

func numberNamed(m *Machine, text string) term {
	n, err := m.parseNumber(text)
	if err != nil {
		m.checkContext()
		panic(m.isoError("syntax_error", "illegal_number"))
	}
	return n
}

func (m *Machine) parseNumber(text string) (n integer, err error) {
	defer rescue(&err)
	p := newParser(m, text)
	p.skipLayout()
	negative := p.skip("-")
	p.advance()
	if p.token.kind != tokenNumber || p.token.spaced || p.rest != "" {
		panic(p.expected("a number"))
	}
	return p.integer(negative), nil
}

func codes(m *Machine, text string) term {
	return m.spell(text, func(r rune) term { return integer(r) })
}

func chars(m *Machine, text string) term {
	return m.spell(text, func(r rune) term { return intern(string(r)) })
}

func (m *Machine) spell(text string, letter func(rune) term) term {
	m.spend(len(text))
	var items []term
	for _, r := range text {
		items = append(items, letter(r))
	}
	return list(items, atomNil)
}

// conversion returns a predicate such as atom_codes/2, which works both ways.
func conversion(spelled, whole reading) builtin {
	return procedure(func(m *Machine, args []term) bool {
		if is[*variable](args[0]) {
			return m.unify(args[0], whole(m, m.needSpelling(args[1])), 0)
		}
		return m.unify(args[1], spelled(m, m.needText(args[0])), 0)
	})
}

// needText returns the name of an atom or the digits of an integer.
func (m *Machine) needText(t term) string {
	if is[integer](t) {
		return format(t)
	}
	return m.needAtom(t).String()
}

// needSpelling returns the text of a list of codes or characters.
func (m *Machine) needSpelling(t term) string {
	var text strings.Builder
	for _, item := range m.needList(t) {
		code, isCode := item.(integer)
		char, isAtom := item.(atom)
		switch {
		case isCode && code >= 0 && code <= unicode.MaxRune && utf8.ValidRune(rune(code)):
			text.WriteRune(rune(code))
		case isCode:
			panic(m.isoError("representation_error", "character_code"))
		case isAtom && utf8.RuneCountInString(char.String()) == 1:
			text.WriteString(char.String())
		default:
			panic(m.typeError("character", item))
		}
	}
	return text.String()
}

func (m *Machine) atomLength(args []term) term {
	return integer(utf8.RuneCountInString(m.needText(args[0])))
}

// setFlag is set_prolog_flag/2, for the one flag that can change.
func (m *Machine) setFlag(args []term) bool {
	flag, value := m.needAtom(args[0]), m.needAtom(args[1])
	if flag.String() != "double_quotes" {
		panic(m.isoError("domain_error", "prolog_flag", flag))
	}
	read := map[string]reading{"codes": codes, "chars": chars, "atom": atomNamed}[value.String()]
	if read == nil {
		panic(m.isoError("domain_error", "flag_value", apply(intern("+"), flag, value)))
	}
	m.doubleQuotes = read
	return true
}
