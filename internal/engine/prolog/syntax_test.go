package prolog

import (
	"context"
	"fmt"
	"strings"
	"testing"
)

// texts pairs a text with the way its term is written.
var texts = [][2]string{
	{"a :- b , c ; d -> e", "a:-b,c;d->e"},
	{"(a , b) , c", "(a,b),c"},
	{"1 - 2 - 3 * (4 + 5)", "1-2-3*(4+5)"},
	{"2 ^ 3 ^ 4 - (2 ^ 3) ^ 4", "2^3^4-(2^3)^4"},
	{"a is 1 mod 2", "a is 1 mod 2"},
	{"[-1, - 1, -(1), - a, - - a, 1 - -1, 1-1]", "[-1,- 1,- 1,-a,- -a,1- -1,1-1]"},
	{`\+ (a, b)`, `\+ (a,b)`},
	{`\+(a, b)`, `\+(a,b)`},
	{`a = \+`, `a=(\+)`},
	{"- = a", "(-)=a"},
	{"- =(a, b, c)", "- =(a,b,c)"},
	{"f(+, -, :-, ;)", "f(+,-,:-,;)"},
	{"f((a, b), (a :- b))", "f((a,b),(a:-b))"},
	{"[a, b | [c]] + [a | b] + [ ]", "[a,b,c]+[a|b]+[]"},
	{"{a, b} + { } + '{}'(a)", "{a,b}+{}+{a}"},
	{"f(',', '|', '', 'A', 'a b', aB_1, 'a', '.', '/*')", "f(',','|','','A','a b',aB_1,a,'.','/*')"},
	{`'it''s \'\"\` + "`" + `\\'`, `'it\'s \'"` + "`" + `\\'`},
	{`'\a\b\f\n\r\t\v'`, `'\a\b\f\n\r\t\v'`},
	{`'\x41\\101\\x1F600\'`, "'AA😀'"},
	{"'a\\\nb'", "ab"},
	{"[été, 日本語, 'Été']", "[été,日本語,'Été']"},
	{`[0'a, 0''', 0'\n, 0' , 0'é, 0'", 0xfF, 0o17, 0b101, 007]`, "[97,39,10,32,233,34,255,15,5,7]"},
	{"[9223372036854775807, -9223372036854775808]", "[9223372036854775807,-9223372036854775808]"},
	{"f(a, % no. 'x\n /* b, * / . */ c)", "f(a,c)"},
	{"a =.. b", "a=..b"},
}

// ownTexts are those that SWI-Prolog reads or writes in a way of its own.
var ownTexts = [][2]string{
	{"f(X, _, Y, _, X, Été)", "f(_0,_1,_2,_3,_0,_4)"},
	{`"ab"`, "[97,98]"},
	{"'.'(a, '[]')", "[a]"},
	{`'\0\\x2028\'`, `'\x0\\x2028\'`},
	{"-(a + b)", "- (a+b)"},
	{"(a | b)", "a|b"},
	{":- dynamic a/1", ":-dynamic a/1"},
}

func read(text string) (t term, err error) {
	defer rescue(&err)
	m := &Machine{operators: standardOperators, doubleQuotes: codes, meter: meter{credit: 1 << 30}, ctx: context.Background()}
	return m.freeze(newParser(m, text).clause()).value, nil
}

func TestReadAndWrite(t *testing.T) {
	for _, pair := range append(ownTexts, texts...) {
		got, err := read(pair[0] + " .")
		if err != nil || format(got) != pair[1] {
			t.Errorf("%s reads as %s (%v), want %s", pair[0], format(got), err, pair[1])
		}
	}
}

func TestSWIReadsAndWritesAlike(t *testing.T) {
	var program strings.Builder
	for _, pair := range texts {
		fmt.Fprintf(&program, "text((%s)).\n", pair[0])
	}
	got := strings.Split(swiResult(t, program.String(), "forall(text(T), (writeq(T), nl))"), "\n")
	for i, pair := range texts {
		if got[i] != pair[1] {
			t.Errorf("SWI-Prolog writes %s as %s, want %s", pair[0], got[i], pair[1])
		}
	}
}

var badPrograms = [][2]string{
	{"a.\nb :- .", "line 2: syntax error: expected a term, found the end of the clause"},
	{"a.\n\nb c.", `line 3: syntax error: expected an operator or a full stop, found "c"`},
	{"a", "found the end of the text"},
	{"f (a).", `found "("`},
	{"f().", "expected a term"},
	{"f(a :- b).", `expected an operator or ")"`},
	{"a = b = c.", `found "="`},
	{"[a|b|c].", `expected an operator or "]"`},
	{"a 1.", "found 1"},
	{"a.\n/* b.\n", "line 2: syntax error: the comment is never closed"},
	{"a('b\n').", "line 1: syntax error: the quote is not closed"},
	{`'\q'.`, "unknown escape"},
	{`'\x41'.`, "ends with a backslash"},
	{`'\xD800\'.`, "not a character code"},
	{"a(0x).", "expected a digit"},
	{"a(1.5).", "floating-point"},
	{"a(9223372036854775808).", "64 bits"},
	{"a(99999999999999999999).", "64 bits"},
	{"a('\xff').", "not UTF-8"},
	{"a(\x00).", "unexpected character"},
	{"a.\n:- a,\n fail.", "line 2: the directive a,fail failed"},
	{"\n:- throw(up).", "line 2: uncaught exception up"},
	{"\n:- initialization(b).\na.", "line 2: uncaught exception error(existence_error(procedure,b/0),_0)"},
	{"1.", "type_error(callable,1)"},
	{"X.", "instantiation_error"},
	{"a :- b, 1.", "type_error(callable,(b,1))"},
	{"atom(a).", "permission_error(modify,static_procedure,atom/1)"},
	{"findall(a, b, c).", "permission_error"},
	{"a, b.", "permission_error"},
	{":- dynamic a.", "type_error(predicate_indicator,a)"},
	{":- set_prolog_flag(unknown, fail).", "domain_error(prolog_flag,unknown)"},
	{":- set_prolog_flag(double_quotes, string).", "flag_value"},
	{":- op(200, xf, +).", "permission_error(create,operator,+)"},
	{":- use_module(library(process)).", "existence_error(source_sink,library(process))"},
	{":- open(file, write, _).", "existence_error(procedure,open/3)"},
	{":- halt.", "existence_error(procedure,halt/0)"},
	{":- op(0, xfx, =).\n:- use_module(library(chr)).", "line 2: library(chr) clashes"},
	{"chr_index(a, b, c).\n:- use_module(library(chr)).", "line 2: library(chr) clashes"},
	{":- use_module(library(chr)).\na ==> true.", "line 2: uncaught exception error(existence_error(chr_constraint,a/0)"},
}

func TestBadPrograms(t *testing.T) {
	for _, pair := range badPrograms {
		if err := New().Consult(t.Context(), []byte(pair[0])); err == nil || !strings.Contains(err.Error(), pair[1]) {
			t.Errorf("%q gives %v, want %s", pair[0], err, pair[1])
		}
	}
}

// Whatever can be read must read back the same from the text written for it.
func FuzzRead(f *testing.F) {
	for _, pairs := range [][][2]string{texts, ownTexts, badPrograms} {
		for _, pair := range pairs {
			f.Add(pair[0] + " .")
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := read(text)
		if err != nil || first == nil {
			return
		}
		second, err := read(format(first) + " .")
		if err != nil || canonical(first) != canonical(second) {
			t.Fatalf("%q is written %s, which reads as %s (%v)", text, format(first), canonical(second), err)
		}
	})
}

// canonical shows the structure of a term without the help of the writer.
func canonical(t term) string {
	switch t := t.(type) {
	case placeholder:
		return fmt.Sprint("_", t)
	case atom:
		return fmt.Sprintf("%q", t)
	case *compound:
		text := canonical(t.name) + "("
		for _, arg := range t.args {
			text += canonical(arg) + " "
		}
		return text + ")"
	}
	return fmt.Sprint(t)
}
