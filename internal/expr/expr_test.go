package expr

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

func setOf(t *testing.T, formula string) *Set {
	t.Helper()
	var tests []*Test
	for bit, o := range grammar.MustParse(formula).Observations() {
		test, err := Compile(o, bit)
		if err != nil {
			t.Fatal(err)
		}
		tests = append(tests, test)
	}
	return NewSet(tests)
}

// marked returns the bits of the formula's tests on a text, in every form that the text has.
func marked(t *testing.T, formula, text string, exact bool) uint64 {
	t.Helper()
	clean := value.Clean([]byte(text))
	v := TextValue(clean, []byte(text), exact)
	if n := new(value.Number); n.Parse(clean, value.Point) {
		v.Number = n
	}
	if time, reading := value.ParseTime(clean, 0); reading == value.Whole {
		v.Time = &time
	}
	bits := make(Bits, 1)
	setOf(t, formula).Mark(&v, bits)
	return bits[0]
}

func TestEachComparator(t *testing.T) {
	for formula, c := range map[string]struct{ holds, fails string }{
		`x == 7`:            {"7 7.0 07 0.7e1", "8 seven"},
		`x != 7`:            {"8 -7", "7 seven"},
		`x == "7"`:          {"7", "7.0 07"},
		`x != "a"`:          {"A b", "a"},
		`x < 10`:            {"9 -20", "10 11 a"},
		`x <= 10`:           {"9 10", "10.01"},
		`x > "10"`:          {"9 a", "10 09"},
		`x >= 2024-01-02`:   {"2024-01-02 2024-01-02T01:00:00+01:00", "2024-01-01T23:59:59Z soon"},
		`x == true`:         {"true TRUE", "1 yes false"},
		`x in (1, "a")`:     {"1.0 a", "2 b"},
		`x not in (1, "a")`: {"2 b", "1.0 a"},
		`x =~ "^a.c"`:       {"abc a.cd", "Abc xabc"},
		`x !~ "^a"`:         {"b", "ab"},
		`exists(x)`:         {"0 false", ""},
	} {
		for want, texts := range []string{c.fails, c.holds} {
			for text := range strings.FieldsSeq(texts) {
				if got := marked(t, formula, text, false); got != uint64(want) {
					t.Errorf("%s on %s is %d", formula, text, got)
				}
			}
		}
	}
}

func TestManyValuesAreFoundAsEachIsAlone(t *testing.T) {
	values := []string{`"a"`, `" b "`, `"é"`, `"7"`, `"07"`, `7`, `1e3`, `-0.50`, `0`, `12345678901234567890123456789`, `true`, `2024-01-01`}
	list := "(" + strings.Join(values, ", ") + ")"
	for _, text := range []string{"a", "A", "b", " b ", " a", "e\u0301", "7", "07", "7.0", "1000", "-.5", "0.5", "-0", "8", "12345678901234567890123456789", "TRUE", "2024-01-01T00:00:00Z"} {
		for _, exact := range []bool{false, true} {
			var want uint64
			for i, v := range values {
				want |= marked(t, "x == "+v, text, exact) << i
			}
			if got := marked(t, "x == "+strings.Join(values, " | x == "), text, exact); got != want {
				t.Errorf("%q, exact %t, meets the equalities %b, want %b", text, exact, got, want)
			}
			in, notIn := marked(t, "x in "+list, text, exact), marked(t, "x not in "+list, text, exact)
			if in != min(want, 1) || notIn != 1-in {
				t.Errorf("%q, exact %t: in is %d and not in is %d, but it meets the equalities %b", text, exact, in, notIn, want)
			}
		}
	}
}

func TestNoRelationHoldsOfAMissingValue(t *testing.T) {
	a, b := []byte("a"), []byte("b")
	for comparator, want := range map[grammar.Comparator]string{
		grammar.Equal: "false true false", grammar.NotEqual: "true false true", grammar.Less: "true false false",
		grammar.LessOrEqual: "true true false", grammar.Greater: "false false true", grammar.GreaterOrEqual: "false true true",
	} {
		r := RelationOf(comparator)
		if got := fmt.Sprint(r.Between(a, b), r.Between(a, a), r.Between(b, a)); got != want || r.Between(a, nil) || r.Between(nil, a) || r.Between(nil, nil) {
			t.Errorf("%s gives %s, want %s, and never holds of nothing", comparator, got, want)
		}
	}
}

func TestAConditionAsksNoMoreThanItMust(t *testing.T) {
	f := grammar.MustParse("(a | b) & (c -> d) & !(e <-> a)")
	var asked []string
	holds := NewCondition(f).Holds(func(i int) bool {
		asked = append(asked, f.Observations()[i].Name)
		return f.Observations()[i].Name == "a"
	})
	if got := strings.Join(asked, ""); !holds || got != "acea" {
		t.Errorf("it is %t, after asking for %s", holds, got)
	}
}

func TestASearchMarksWhatEachTestWouldAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 26))
	bits := []string{"a", "B", "ab", "k", "\u212a", "é", "İ", "i", ".", "*", "\n", "\xff", ""}
	text := func(most int, bits []string) (text string) {
		for range 1 + random.IntN(most) {
			text += bits[random.IntN(len(bits))]
		}
		return text
	}
	forms := []string{
		`x contains %q`, `x not contains %q`, `x startswith %q`, `x not startswith (%q, "bb")`, `x endswith %q`, `x like %q`,
		`x not like (%q, "*b?")`, `lower(x) contains %q`, `x =~ %q`, `x !~ %q`,
	}
	for range 40 {
		var tests []string
		for len(tests) < 60 {
			test := fmt.Sprintf(forms[random.IntN(len(forms))], text(3, bits[:len(bits)-2]))
			if _, err := grammar.Parse(test); err == nil {
				tests = append(tests, test)
			}
		}
		set := setOf(t, strings.Join(tests, " | "))
		for range 50 {
			v, got := Value{Text: []byte(text(5, bits) + "a")}, make(Bits, 1)
			set.Mark(&v, got)
			set.Mark(&v, got) // as a filter may ask twice
			for _, test := range set.Tests {
				if set.search == nil || got.Has(test.Bit) != test.Holds(&v) {
					t.Fatalf("test %d of %q on %q is marked %t", test.Bit, tests, v.Text, got.Has(test.Bit))
				}
			}
		}
	}
}
