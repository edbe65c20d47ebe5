package normal_test

import (
	"slices"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func TestBindWritesOutEachWith(t *testing.T) {
	for formula, want := range map[string]string{
		"G(a -> F b)":                      "G(a -> F b)",
		"x == $y":                          "with(y)(x == $y)",
		"G(a -> F(id == $id))":             "G with(id)(a -> F(id == $id))",
		"a | F X(y == $y & x == $x)":       "a | F with(x, y) X(y == $y & x == $x)",
		"(a | X(x == $x)) U b":             "with(x)(a | X(x == $x)) U b",
		"with(x) G(x == $x & X(y == $y))":  "with(x) G with(y)(x == $x & X(y == $y))",
		"G with(x) X(x == $x)":             "G with(x) X(x == $x)",
		"count(a & Y(user == $user)) >= 2": "count(with(user)(a & Y(user == $user))) >= 2",
	} {
		f := grammar.MustParse(formula)
		before := f.String()
		got := normal.Bind(f).String()
		if got != want {
			t.Errorf("%s was bound as %s, want %s", formula, got, want)
		}
		if f.String() != before {
			t.Errorf("%s was changed to %s", before, f)
		}
	}
}

func TestFreeAndFreeze(t *testing.T) {
	f := grammar.MustParse("F(a == $z & b == $x & c < $z) & with(y) X(y == $y)")
	free := normal.Free(f)
	if !slices.Equal(free, []string{"x", "z"}) {
		t.Errorf("free are %v", free)
	}
	frozen := normal.Freeze(f)
	if frozen.Op != grammar.With || !slices.Equal(frozen.Fields, free) || frozen.Args[0] != f {
		t.Errorf("it was frozen as %s", frozen)
	}
	if normal.Freeze(frozen) != frozen {
		t.Errorf("it was frozen again, as %s", normal.Freeze(frozen))
	}
}

func TestSubstituteReplacesOnlyFreeValues(t *testing.T) {
	values := map[string][]byte{"id": []byte("7"), "v + 5": expr.Int(12).Append(nil), "t + 1h": expr.Int(1700000000e9).Append(nil)}
	lookUp := func(variable linear.Field) []byte { return values[variable.Name] }
	for formula, want := range map[string]string{
		"F[0,5s](b & key == $id)":              `F[0,5s](b & key == "7")`,
		"count[0,3](key != $id) > 1":           `count[0,3](key != "7") > 1`,
		"X(w > $v + 5)":                        "X(w > 12)",
		"X(end < $t + 1h)":                     "X(end < 2023-11-14T22:13:20Z)",
		"X(lower(key) == $id)":                 `X(lower(key) == "7")`,
		"X(key == $user)":                      "X false",
		"key == $id & X with(id) X(id == $id)": `key == "7" & X with(id) X(id == $id)`,
	} {
		got := normal.Substitute(grammar.MustParse(formula), lookUp).String()
		if got != want {
			t.Errorf("%s became %s, want %s", formula, got, want)
		}
	}
}

func TestHasFindsABoundInTime(t *testing.T) {
	for formula, want := range map[string]bool{
		"G(a -> F[0,5s] b)":   true,
		"G(a -> F[1s,inf] b)": true,
		"G(a -> F[0s,inf] b)": false,
		"G(a -> F[0,5] b)":    false,
	} {
		if normal.Has(grammar.MustParse(formula), normal.IsTimed) != want {
			t.Errorf("%s: want %t", formula, want)
		}
	}
}
