package reference

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestTermsInEachCell(t *testing.T) {
	for _, c := range []struct{ body, trace, want string }{
		{"WX(x == $x + 1)", "x=1, x=2.0, x=0x3, x=5, , x=1", "110001"},
		{"x + y == $z", "x=0.1 y=0.2 z=0.3, x=1 y=2 z=3.00, x=1 y=2 z=4, x=k y=0 z=k", "1100"},
		{"x / y * 3 != $z", "x=1 y=3 z=1, x=1 y=0 z=1, x=2 y=3 z=1", "001"},
		{"Y(abs(x - $x) <= 5)", "x=-3, x=2, x=8, x=3", "0101"},
		{"X(lower(x) == lower($x))", "x=Éa, x=éA, x=ea", "100"},
		{"X(len(x) < $x)", "x=3, x=éé, x=1", "100"},
		{"X(t <= $t + 1h)", "t=2024-06-30T14:00:00Z, t=2024-06-30T17:00:00+02:00, t=2024-06-30T16:00:00.1Z", "100"},
		{"X(weekday(t) == weekday($t) + 1)", "t=2024-06-29, t=2024-06-30T23:00:00-05:00, t=2024-07-01", "100"},

		{"y == sum(x, a)", "a y=0, a x=1.5 y=1.5, x=7 y=1.5, a x=-2 y=-0.5, a x=1 y=1", "11110"},
		{"sum(x / 3) == 1", "x=1, x=1, x=1, x=1", "0010"},
		{"y == avg[1,2](x)", "x=1 y=0, x=2 y=1, x=4 y=1.5, y=3, y=4, y=0", "011110"},
		{"min[0,1s](x) != 1", "a, x=2, x=1 @1s, x=3 @2s, x=3 @2.5s", "01001"},
		{"max(x, a) >= 2", "x=9, a x=1, a x=2, a x=-5", "0011"},
		{"distinct(x) == 2", "x=2, x=2, a, x=2.0, x=3", "00010"},
		{"distinct(x + 0) == 2", "x=2, x=2.0, x=k, x=3", "0001"},
		{"distinct[0,1s](lower(x), y == $y) < 2", "x=A y=1, x=a y=1, x=b y=2, x=b y=1, x=b y=1 @2s", "11101"},
		{"count(a) / count(b) <= 0.5", "a, b, b, a", "0010"},
		{"X(sum(x) > $x * 2)", "x=1, x=2, x=1", "100"},
		{"max(took) < 2s", "took=1500ms, took=1.9s, took=1m", "110"},
		{"max(t) < 08:00", "t=2024-06-30T07:59:59+09:00, t=2024-06-30T08:00:00+09:00", "10"},
	} {
		trace, g := cells(t, c.trace), grammar.MustParse("G("+c.body+")")
		if got := digits(trace, func(i int) Truth { return BodyAt(g, trace, i, false, 0) }); got != c.want {
			t.Errorf("%s: %s, want %s", c.body, got, c.want)
		}
	}
}

func TestEndLeavesAnAggregateOpen(t *testing.T) {
	for text, want := range map[string]Truth{"sum(x, END) > 1": Unknown, "sum(x, END) < 3": Yes, "min(x, END) > 2": No} {
		if got := Open(grammar.MustParse(text), cells(t, "x=2"), 0); got != want {
			t.Errorf("%s: %s, want %s", text, got, want)
		}
	}
}

func TestShows(t *testing.T) {
	for _, c := range []struct{ test, values, want string }{
		{`x contains ("is", "z")`, "disk DISK z ", "1010"},
		{`x not startswith "d"`, "disk ad ", "010"},
		{`x endswith "k"`, "disk ka", "10"},
		{`x like "?*.exe"`, "A.EXE .exe a.exe2 é.exe", "1001"},
		{`x in cidr("10.0.0.0/8", "fd00::/8")`, "10.1.2.3:80 [fd00::1]:443 [fd00::1] ::ffff:10.0.0.1 11.0.0.1 ten", "111100"},
		{`x not in cidr("10.0.0.0/8")`, "10.0.0.1 11.0.0.1 ten ", "0100"},
		{`lower(x) in ("root", "adm")`, "Root ADM ann", "110"},
		{`lower(x) != "root"`, "Root ann ", "010"},
		{`x * 2 < 1s`, "499ms 0.5s", "10"},
		{`len(x) == 2`, "éé abc ", "100"},
	} {
		values := strings.Split(c.values, " ")
		got := digits(make([]Cell, len(values)), func(i int) Truth {
			return truthOf(Shows(grammar.MustParse(c.test).Observation, Cell{Fields: map[string]string{"x": values[i]}}))
		})
		if got != c.want {
			t.Errorf("%s: %s, want %s", c.test, got, c.want)
		}
	}
}
