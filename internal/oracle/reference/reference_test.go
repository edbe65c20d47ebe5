package reference

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

// The operators without time, values or counts are tested in the conformance package.

type formula = *grammar.Formula

const s = time.Second

func untimed(text string) formula { return grammar.MustParse(text) }

// timed puts a bound in time on the main operator.
func timed(f formula, low, high time.Duration) formula {
	f.Period = &grammar.Period{Low: low, High: high}
	return f
}

// bounded puts a bound in cells on the main operator.
func bounded(f formula, low, high int) formula {
	f.Bound = &grammar.Bound{Low: low, High: high}
	return f
}

// compare reads a text such as "x <= $y".
func compare(text string) formula {
	words := strings.Fields(text)
	return &grammar.Formula{Observation: grammar.Observation{
		Name: words[0], Comparator: grammar.Comparator(words[1]), Values: []grammar.Value{{Kind: grammar.Frozen, Text: words[2][1:]}},
	}}
}

func with(fields string, p formula) formula {
	return &grammar.Formula{Op: grammar.With, Fields: strings.Fields(fields), Args: []formula{p}}
}

func count(p formula, c grammar.Comparator, n int) formula {
	return &grammar.Formula{Op: grammar.Count, Threshold: &grammar.Threshold{Comparator: c, N: n}, Args: []formula{p}}
}

func operator(op grammar.Op) func(...formula) formula {
	return func(args ...formula) formula { return grammar.New(op, args...) }
}

var (
	neg, and, implies  = operator(grammar.Not), operator(grammar.And), operator(grammar.Implies)
	next, until        = operator(grammar.Next), operator(grammar.Until)
	eventually, global = operator(grammar.Eventually), operator(grammar.Always)
	once, since        = operator(grammar.Once), operator(grammar.Since)
	a, b, end          = untimed("a"), untimed("b"), untimed("END")
)

// cells reads a text such as "a x=1, b @5s". A cell without a time has that of the one before.
func cells(t *testing.T, text string) (trace []Cell) {
	t.Helper()
	var now time.Duration
	for words := range strings.SplitSeq(text, ",") {
		cell := Cell{Fields: map[string]string{}}
		for _, word := range strings.Fields(words) {
			if field, value, ok := strings.Cut(word, "="); ok {
				cell.Fields[field] = value
			} else if word[0] != '@' {
				cell.Labels = append(cell.Labels, word)
			} else if d, err := time.ParseDuration(word[1:]); err == nil {
				now = d
			} else {
				t.Fatal(err)
			}
		}
		cell.Time = int64(now)
		trace = append(trace, cell)
	}
	return trace
}

// digits spells a value for each cell, as in "10?".
func digits(trace []Cell, value func(cell int) Truth) string {
	var text []byte
	for i := range trace {
		text = append(text, " 0?1"[value(i)])
	}
	return string(text)
}

func TestBodyInEachCell(t *testing.T) {
	const centuries = "a @-2000000h, b @2000000h"
	same := compare("x == $x")
	for _, c := range []struct {
		name        string
		body        formula
		trace, want string
	}{
		{"F has both ends", timed(untimed("F b"), 2*s, 5*s), "@-1ns, @0s, @3s, @3.000000001s, b @5s", "01100"},
		{"F looks no way back at an equal time", timed(untimed("F b"), 0, 0), "a, b, a, a @1ns", "1100"},
		{"G needs no cell", timed(untimed("G a"), s, 2*s), "b, a @1s, a @2s, b @3s", "1001"},
		{"U needs its left side before the window", timed(untimed("a U b"), 2*s, 3*s), "c, a, a b @1s, a @2s, b @3s", "01100"},
		{"R", timed(untimed("a R b"), s, 2*s), "c, a, c, c @1s", "1101"},
		{"X", timed(untimed("X a"), s, 2*s), "a, a, a @1s, a @3s, a @6s, b @7s", "011000"},
		{"WX", timed(untimed("WX a"), s, 2*s), "b, b, b @1s, a @2s, b @5s", "10111"},
		{"Y", timed(untimed("Y a"), s, 2*s), "a, a, a @1s, b @3s, a @4s, a @7s", "001100"},
		{"Z", timed(untimed("Z a"), s, 2*s), "b, b, a @1s, b @2s, b @5s", "11011"},
		{"O", timed(untimed("O a"), s, 2*s), "a, @999999999ns, @1s, @2s, @2000000001ns", "00110"},
		{"O looks no way on at an equal time", timed(untimed("O a"), 0, s), "b, a, b", "011"},
		{"H", timed(untimed("H a"), s, 2*s), "b, a @1s, a @2s, a @3s", "1001"},
		{"S", timed(untimed("a S b"), s, 3*s), "b, a, a @1s, c @2s, a @3s", "00100"},
		{"inf in cells", bounded(untimed("F a"), 2, grammar.Inf), "b, b, b, a, b", "11000"},
		{"inf in cells, back", bounded(untimed("O a"), 2, grammar.Inf), "a, b, b, b", "0011"},
		{"inf is beyond any Duration", timed(untimed("F b"), s, grammar.Forever), centuries, "10"},
		{"inf is beyond any Duration, back", timed(untimed("Y a"), s, grammar.Forever), centuries, "01"},
		{"a gap does not wrap", timed(untimed("X b"), 0, grammar.Forever-1), centuries, "00"},

		{"== is of text", compare("x == $y"), "x=7 y=7, x=007 y=7, x=2.0 y=2, x=k y=k, x=7, y=7, x= y=", "1001000"},
		{"!= is of text", compare("x != $y"), "x=7 y=7, x=2.0 y=2, x=7, y=7, x=7 y=", "01000"},
		{"<", compare("x < $y"), "x=2 y=10, x=2 y=2.0, x=-3 y=.5, x=010 y=9, x=9007199254740992 y=9007199254740993", "10101"},
		{"<=", compare("x <= $y"), "x=2.0 y=2, x=1e2 y=99, x=k y=k, x=1/2 y=1, x=0x1 y=2, x=1, y=1", "1000000"},
		{">", compare("x > $y"), "x=10 y=2, x=2 y=2, x=1 y=2", "100"},
		{">=", compare("x >= $y"), "x=10 y=2, x=2 y=2, x=1 y=2", "110"},
		{"response", implies(a, eventually(and(b, compare("y == $x")))), "a x=1, a x=2, b y=2, a, b", "01101"},
		{"four eyes", implies(b, neg(once(and(a, same)))), "a x=1, b x=2, b x=1, b", "1101"},
		{"session", since(neg(and(b, same)), and(a, same)), "a x=1, a x=2, b x=1, x=1, x=2, x=3", "110010"},
		{"with freezes anew", next(with("x", next(same))), "x=1, x=2, x=2, x=1, x=2", "10000"},
		{"with leaves other fields", next(with("x", next(and(same, compare("y == $y"))))), "y=1, x=2 y=2, x=2 y=1, x=2 y=1", "1000"},
		{"with in the past", once(and(a, with("x", once(and(b, same))))), "b x=1, a x=2, x=1, a x=1, x=2", "00011"},

		{"count", count(a, "==", 2), "a, b, a, b, a", "00110"},
		{"count of none", count(a, "<", 1), "b, a", "10"},
		{"count in cells", bounded(count(a, ">", 1), 1, 2), "a, a, b, a, a", "00100"},
		{"count in time", timed(count(a, "!=", 2), 0, s), "a, a, a @1s, a @2s, a @3.1s", "10101"},
		{"count by value", timed(count(same, "<=", 1), 0, 60*s), "x=1, x=2, x=1 @60s, x=2 @61s", "1101"},
	} {
		trace := cells(t, c.trace)
		got := digits(trace, func(i int) Truth { return BodyAt(global(c.body), trace, i, false, 0) })
		if got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
		if Holds(global(c.body), trace) == strings.Contains(c.want, "0") {
			t.Errorf("%s: G does not agree with its body", c.name)
		}
	}
}

func TestWhereAValueIsFrozen(t *testing.T) {
	less := compare("x < $y") // shared, so that one node is read under several freezes
	later := eventually(less)
	for _, c := range []struct {
		name  string
		f     formula
		trace string
		want  bool
	}{
		{"the first cell", less, "x=1 y=2, x=3 y=0", true},
		{"where X looks", next(less), "x=0 y=9, x=3 y=2", false},
		{"at with", with("y", next(less)), "x=0 y=9, x=3 y=2", true},
		{"not at a with of another field", with("x", next(less)), "x=0 y=9, x=3 y=2", false},
		{"where the outer X looks", next(next(less)), "y=0, y=9, x=3 y=0", true},
		{"where U looks, on each side", until(less, neg(less)), "x=1 y=2, x=5 y=6, x=0 y=0", true},
		{"where count looks", count(less, "==", 1), "x=1 y=2", true},
		{"in three ways at once", and(neg(later), with("y", later), neg(next(later))), "x=9 y=5, x=3 y=0", true},
	} {
		if Holds(c.f, cells(t, c.trace)) != c.want {
			t.Errorf("%s: want %t", c.name, c.want)
		}
	}
}

func TestOpen(t *testing.T) {
	const noClock = math.MinInt64
	for _, c := range []struct {
		name  string
		f     formula
		trace string
		clock time.Duration
		want  Truth
	}{
		{"a cell may come at the deadline", timed(untimed("F b"), 0, 5*s), "a", 5 * s, Unknown},
		{"or share the last cell's time", timed(untimed("F b"), 0, 5*s), "a, a @5s", noClock, Unknown},
		{"the clock is past the deadline", timed(untimed("F b"), 0, 5*s), "a", 5*s + 1, No},
		{"a cell is, and the clock is behind", timed(untimed("F b"), 0, 5*s), "a, a @6s", s, No},
		{"met", timed(untimed("F b"), 0, 5*s), "a, b @5s", 9 * s, Yes},
		{"before the window", timed(untimed("F b"), 2*s, 5*s), "b", s, Unknown},
		{"inf never passes", timed(untimed("F b"), s, grammar.Forever), "a @-2000000h", math.MaxInt64, Unknown},
		{"the clock does not wrap", timed(untimed("F b"), 0, s), "a @-2000000h", math.MaxInt64, No},
		{"before 1970", timed(untimed("F b"), 0, s), "a @-9s", noClock, Unknown},
		{"G at its end", timed(untimed("G a"), 0, 5*s), "a", 5 * s, Unknown},
		{"G past its end", timed(untimed("G a"), 0, 5*s), "a", 6 * s, Yes},
		{"U is broken", timed(untimed("a U b"), 2*s, 5*s), "a, b @1s", noClock, No},
		{"an operand is open", timed(untimed("F X b"), 0, s), "a", 9 * s, Unknown},
		{"X in its gap", timed(untimed("X a"), 0, s), "a", s, Unknown},
		{"X past its gap", timed(untimed("X a"), 0, s), "a", s + 1, No},
		{"WX past its gap", timed(untimed("WX a"), 0, s), "a", s + 1, Yes},
		{"cells take no time", untimed("F[0,1] b"), "a", time.Hour, Unknown},
		{"cells to come are not read", untimed("X false"), "a", noClock, Unknown},
		{"END", end, "a", time.Hour, Unknown},
		{"END decides a count", count(end, "==", 1), "a", noClock, Unknown},
		{"END cannot reach a count", count(end, ">=", 2), "a", noClock, No},
		{"END cannot spoil a count", count(end, "<=", 1), "a", noClock, Yes},
	} {
		if got := Open(c.f, cells(t, c.trace), int64(c.clock)); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

func TestBodyOfAnOpenTrace(t *testing.T) {
	g := global(implies(a, timed(eventually(and(b, compare("x == $x"))), 0, 5*s)))
	trace := cells(t, "a x=1, a x=2 @1s, a x=3 @2s, b x=2 @3s")
	for clock, want := range map[time.Duration]string{5 * s: "?1?1", 7 * s: "01?1", 8 * s: "0101"} {
		if got := digits(trace, func(i int) Truth { return BodyAt(g, trace, i, true, int64(clock)) }); got != want {
			t.Errorf("at %v: %s, want %s", clock, got, want)
		}
	}
}

// Without the memo this would read 2^100 leaves.
func TestSharedSubtreesAreReadOnce(t *testing.T) {
	f := compare("x < $y")
	for range 100 {
		f = and(f, f)
	}
	if !Holds(global(f), cells(t, "x=1 y=2, x=3 y=4")) {
		t.Error("it does not hold")
	}
}
