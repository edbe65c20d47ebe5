package grammar_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestTermSpellings(t *testing.T) {
	checkSpellings(t, map[string][]string{
		"used > 0.9 * limit":                {`used>0.9*"limit"`, "(used) > (0.9 * (limit))"},
		"a - b - c / d / e > 0":             {"((a -b) - (c/d)/e) > 0"},
		"a - (b - c) / (d * e) > 0":         nil,
		"-a * -(1) - -1 < -(a + b)":         {"-a*- 1 - -1<-(a+b)"},
		"!(-a > 1) & G(-1 < -b)":            {"not -a > 1 & G -1 < -b"},
		`"G" - 1 > "last" * "not"`:          {"G - 1 > last * not"},
		"(a + 1 > 2 & b) | c":               {"((a + 1) > 2 & (b)) | c"},
		"a > 1":                             {"(a) > (1)"},
		"a + b < (limit)":                   nil,
		"pid == 0x4c0 | pid + 0 == -(0x10)": {"pid == 0x4c0 | pid + 0 == -0x10"},
		"G WX(seq == $seq + 1)":             {"G WX seq==$seq+1"},
		"G X(abs(v - $v) <= 5 | $v > 100)":  nil,
		"end - start <= 1m30s":              nil,
		"d > -5s":                           nil,
		"time < 08:00 | time >= 17:30:05":   {"time<08:00 or time>=17:30:05"},
		"t < 2024-06-30 + 1d":               nil,
		`len("a b") > weekday($t)`:          {"len (`a b`) > weekday( $t )"},
		"O(lower(u) == lower($v))":          nil,
		`lower(u) not in ("a", "b")`:        nil,

		"sum(x) > 1":                                  {"sum(x, true) > 1", "sum (x)>1"},
		`max[0,9]("F" * 2, F_ | a) > 1`:               {"max[0,9](F*2, F_ or a) > 1"},
		"count[0,1m](a) / count[0,1m](true) <= 0.1":   nil,
		"count(a) > 1.5 & count(a) > $n":              nil,
		"G(distinct[0,10m](lower(u), ip == $ip) < 5)": nil,
		"x <= 3 * avg[1ns,30d](x, min(y) > 0)":        nil,
		"G(2 * x > 1 -> F(3 < sum(x)))":               {"response(2 * x > 1, 3 < sum(x))"},
		"sum > 2 & len & abs + min > max * avg":       nil,

		`m contains "a" & m not endswith ("a", "b")`:  {`m contains("a") & m not  endswith ( # two` + "\n" + `"a","b")`},
		`p like "*.exe" | p not like "a?"`:            nil,
		`a has like "-e*" & a has =~ "^-e"`:           {`a has like"-e*" & a has=~"^-e"`},
		`ip not in cidr("10.0.0.0/8", "fd00::/8")`:    {`ip not in cidr ("10.0.0.0/8","fd00::/8")`},
		`p == "C:\\net\\" & q has "\"#" & r =~ "\\d"`: {"p == `C:\\net\\` & q has `\"#` & r =~ `\\d`"},
		`G(has =~ "a") & (like U contains)`:           {`G has =~ "a" & like U contains`},
	})
}

func TestOnlyACountWithAWholeNumberIsACount(t *testing.T) {
	for text, want := range map[string]grammar.Op{
		"count(a) < 5": grammar.Count, "count(a) < 5.0": grammar.Compare, "5 > count(a)": grammar.Compare, "a + 1 > 2": grammar.Observe,
	} {
		if got := grammar.MustParse(text).Op; got != want {
			t.Errorf("%s has operator %d, want %d", text, got, want)
		}
	}
}

func TestReadings(t *testing.T) {
	names := map[grammar.Reading]string{grammar.AsNumber: "number", grammar.AsTime: "time", grammar.AsTimeOfDay: "clock", grammar.AsText: "text"}
	for text, want := range map[string]string{
		"a + b > 2 * c":                   "number number number",
		"took < 250ms":                    "time",
		"end - start <= $limit + 1h":      "time time time",
		"2 * took < 1s":                   "time",
		"took * len(x) < 1s":              "time text",
		"n * 1ms < 2 * took":              "number time",
		"(a - b) / n < 1s":                "time time number",
		"took / 1s > n + 0":               "time number",
		"sum(took) / count(a) < 1s":       "time",
		"t - 30m >= 08:00":                "clock",
		"weekday(t) > n + 0":              "time number",
		"u == lower(v)":                   "text text",
		"distinct(u) > distinct(n + 0)":   "text number",
		"abs(a - b) > 0 + max(c - d, ok)": "number number number number",
	} {
		var got []string
		var visit func(*grammar.Term, grammar.Reading)
		visit = func(term *grammar.Term, r grammar.Reading) {
			if term.Op == grammar.FieldTerm || term.Op == grammar.FrozenTerm {
				got = append(got, names[r])
			}
			for i, arg := range term.Args {
				visit(arg, term.ArgReading(i, r))
			}
		}
		o := grammar.MustParse(text).Observation
		visit(o.Left, o.Reading())
		visit(o.Right, o.Reading())
		if strings.Join(got, " ") != want {
			t.Errorf("the fields of %s are read as %v, want %s", text, got, want)
		}
	}
}

func TestQueriesSeeTerms(t *testing.T) {
	f := grammar.MustParse("G(a + b > 1 & x > $y + $z & sum(v, p & k == $k) > $w -> F q)")
	if got := fmt.Sprint(f.Observations()); got != "[a + b > 1 p q]" {
		t.Errorf("observations %s", got)
	}
	if got := f.Trigger().Fields; fmt.Sprint(got) != "[k w y z]" {
		t.Errorf("the trigger freezes %v", got)
	}
}

func TestEitherEventMayActivateARelationOfTerms(t *testing.T) {
	const want = "G with(x)(a -> F(b & x > $x + 1)) & G with(x)(b -> O(a & $x > x + 1))"
	if got := grammar.MustParse("succession(a, b & x > $x + 1)").String(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestCheckRefusesBadTerms(t *testing.T) {
	type term = grammar.Term
	field, one := &term{Op: grammar.FieldTerm, Text: "x"}, &term{Text: "1"}
	loop := &term{Op: grammar.Add}
	loop.Args = []*term{loop, loop}
	sum := func(change func(*term)) *term {
		s := &term{Op: grammar.Aggregate, Reducer: grammar.SumOf, Args: []*term{field}}
		change(s)
		return s
	}
	for _, c := range []struct {
		op   grammar.Op
		left *term
		says string
	}{
		{grammar.Observe, nil, "needs a Left"},
		{grammar.Observe, field, "has Name and Values"},
		{grammar.Observe, loop, "limit of 1000"},
		{grammar.Observe, &term{Op: 99}, "no such operator"},
		{grammar.Observe, &term{Op: grammar.Add, Args: []*term{one, nil}}, "wrong number of operands"},
		{grammar.Observe, &term{Text: "one"}, "not a number"},
		{grammar.Observe, sum(func(*term) {}), "operator Compare"},
		{grammar.Compare, one, "needs an aggregate"},
		{grammar.Compare, sum(func(s *term) { s.Condition = 1 }), "a place in the Args"},
		{grammar.Compare, sum(func(s *term) { s.Reducer = "median" }), "type Reducer"},
		{grammar.Compare, sum(func(s *term) { s.Period = &grammar.Period{Low: time.Hour} }), "range is empty"},
	} {
		f := &grammar.Formula{Op: c.op, Observation: grammar.Observation{Left: c.left, Comparator: grammar.Less, Right: one}}
		if c.op == grammar.Compare {
			f.Args = []*grammar.Formula{grammar.New(grammar.True)}
		}
		if err := f.Check(); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q", err, c.says)
		}
	}
}

func TestMistakesInTerms(t *testing.T) {
	checkMistakes(t, []mistake{
		{"sc-status >= 400", 3, `in double quotes, as in "sc-status", or a space`},
		{"X(n == $n-1)", 10, "a space before it to subtract"},
		{"used > limit", 8, "write limit + 0"},
		{"a + b > limit", 9, "write (limit) in brackets"},
		{`lower(a) == ("b")`, 13, "without brackets"},
		{"user == null", 9, "not exists(user)"},
		{"mean(took) < 1", 1, "as in avg[0,1m](took)"},
		{"x > summ(y)", 5, "the nearest is sum"},
		{"sqrt(x) > 1", 1, "the functions are abs"},
		{`contains(msg, "a")`, 1, `msg contains "disk"`},
		{"avg[0,1m](took)", 16, "after avg(..)"},
		{"avg[0,1m] took < 1", 11, "in brackets"},
		{"avg[1m](took) < 1", 5, "avg[0,1m]"},
		{"avg(took > 1) < 1", 10, "takes a field or a term"},
		{"sum(a, b, c) < 1", 9, "takes a field or a term"},
		{"sum(a, 1h) < 1", 8, "sum[0,1h]"},
		{"count(a, b) < 1", 8, "one formula"},
		{"count(*) < 1", 7, "count(true)"},
		{"count(distinct user) < 1", 7, "distinct[0,10m](user"},
		{"abs[0,1](a) < 1", 4, "takes no bound"},
		{"len(a + b) < 1", 1, "one field"},
		{"sum($a) < 1", 5, "not in its term"},
		{"sum(max(a)) < 1", 5, "another aggregate"},
		{"sum(a, F b) < 1", 8, "inside the past operator sum"},
		{"G(seq == $seq + 1)", 3, "compares a value with itself"},
		{"a + b", 6, "after this term"},
		{"a + & b", 5, `field after "+"`},
		{"(a & b) > 1", 4, "use count"},
		{"1 < x + 0 < 5", 11, "do not chain"},
		{`a + 1 == "b"`, 1, "is a number or a time"},
		{`lower(a) > "b"`, 1, "lower gives text"},
		{"lower(a) + 1 > 2", 1, "lower gives text"},
		{"end - start < 1m + 30", 20, "needs a unit"},
		{"count(a) < 5s", 1, "plain number"},
		{"a * b < 1s", 1, "either factor"},
		{"1s * 1s < 2s", 6, "cannot be multiplied"},
		{"t < 08:00 + 30", 13, "give it a unit"},
		{"t < 8:00", 5, "as 08:00"},
		{"t < 5pm", 5, "17:30"},
		{"took < 5 seconds", 10, "5s"},
		{"took < 5min", 8, "Write 5m"},
		{"size < 10MB", 8, "not one of time"},
		{"share < 5%", 10, "0.05"},
		{"took in (1s, 2s)", 10, "compared only by"},
		{"msg contains disk", 5, "in quotes"},
		{`msg like ("a", 1)`, 16, "a text in quotes"},
		{`msg starts with "a"`, 5, "startswith"},
		{`ip in cidr("10.0.0.1")`, 12, `"10.0.0.1/32"`},
		{`ip in cidr("10.0.0.0/33")`, 12, "not a range"},
		{`a has =~ "("`, 10, "bad regular expression"},
		{`msg.contains("a")`, 1, `as in msg contains "disk"`},
		{`msg ~ "a"`, 5, "=~"},
		{`msg !contains "a"`, 5, "not contains"},
		{"ip in cidr(10.0.0.0/8)", 12, `in quotes: "10.0.0.0/8"`},
		{"n < 1,000", 5, "without separators"},
		{"n => 5", 3, ">="},
		{"n =< 5", 3, "the comparators are"},
		{"n == 1 or 2", 11, "x in (1, 2)"},
		{"min(a, 5) < 1", 8, "looks back over events"},
		{"avg(a)[1m] < 1", 12, "right after the name"},
		{"median[0,1m](a) < 1", 1, "the aggregates count"},
		{"weekday(t) != Sunday", 15, "7 for Sunday"},
		{`weekday(t) != "Sunday"`, 1, "7 for Sunday"},
		{"n == previously n + 1", 6, "$seq + 1"},
		{"exists user", 1, "exists(user)"},
		{"p == `a", 6, "never closed"},
		{`p == "C:\"`, 6, "backticks"},
	})
}
