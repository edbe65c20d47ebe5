package decide

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

func ample() *sat.Budget {
	budget := sat.Budget(20e6)
	return &budget
}

// cellsOf gives an example the labels that its names and values earn.
func cellsOf(f *grammar.Formula, example Example) (trace []reference.Cell) {
	for _, c := range example.Cells {
		cell := reference.Cell{Labels: slices.Clone(c.Names), Time: int64(c.Time), Fields: map[string]string{}}
		for _, field := range c.Fields {
			cell.Fields[field.Name] = field.Text
		}
		for _, o := range f.Observations() {
			if test, err := expr.Compile(o, 0); err == nil && cell.Fields[o.Name] != "" && test.Holds(read(cell.Fields[o.Name])) {
				cell.Labels = append(cell.Labels, o.Label())
			}
		}
		trace = append(trace, cell)
	}
	return trace
}

func satisfy(f *grammar.Formula, world World) (sat.Answer, Example) {
	return Satisfy(f, world, func(e Example) bool { return reference.Holds(f, cellsOf(f, e)) }, ample())
}

// letters lists every cell over the names of a formula.
func letters(f *grammar.Formula) [][]string {
	all := [][]string{nil}
	for _, o := range f.Observations() {
		for _, cell := range all {
			all = append(all, append(slices.Clip(cell), o.Label()))
		}
	}
	return all
}

func plain(labels [][]string) (trace []reference.Cell) {
	for _, cell := range labels {
		trace = append(trace, reference.Cell{Labels: cell})
	}
	return trace
}

// shortestModel returns the length of the shortest trace that satisfies f, or 0 if none has at most so many cells.
func shortestModel(f *grammar.Formula, most int) int {
	for length := 1; length <= most; length++ {
		for trace := range generate.AllTraces(letters(f), length) {
			if reference.Holds(f, plain(trace)) {
				return length
			}
		}
	}
	return 0
}

func smallFormulas(size, drawn int) (all []*grammar.Formula) {
	for n := 1; n <= size; n++ {
		all = append(all, generate.AllFormulas(n)...)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for wanted := len(all) + drawn; len(all) < wanted; {
		if f := generate.Formula(random.IntN, 5+random.IntN(7)); len(f.Observations()) <= 2 {
			all = append(all, f)
		}
	}
	return all
}

func TestSmallFormulasEqualBruteForce(t *testing.T) {
	const most = 4
	for _, f := range smallFormulas(3, 1500) {
		for _, f := range []*grammar.Formula{f, grammar.New(grammar.Not, f)} {
			answer, example := satisfy(f, World{})
			got := len(example.Cells)
			if got > most {
				got = 0
			}
			if want := shortestModel(f, most); answer == sat.Unknown || got != want {
				t.Fatalf("%s: %v with %d cells, but the shortest trace has %d", f, answer, len(example.Cells), want)
			}
		}
	}
}

func TestNoRandomTraceRefutesANoAboutTerms(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	proofs := 0
	for range 3000 {
		f := generate.WithTerms(random.IntN, 2+random.IntN(7))
		if random.IntN(2) == 0 {
			f = grammar.New(grammar.Not, f)
		}
		if f.Check() != nil || normal.CheckFrozen(normal.Bind(f)) != nil || !NewSearch(World{}).Refute(Question{Goal: f}, ample()).Found {
			continue
		}
		proofs++
		for range 50 {
			if trace := generate.Events(random.IntN, f); reference.Holds(f, trace) {
				t.Fatalf("%s is said to be impossible, but holds on %v", f, trace)
			}
		}
	}
	if proofs < 50 {
		t.Errorf("only %d proofs were tried", proofs)
	}
}

func TestTermsThatCannotHold(t *testing.T) {
	complete := World{Present: map[string]bool{"took": true, "time": true, "user": true, "v": true}}
	for text, impossible := range map[string]bool{
		`took < 2s & took > 5s`:                       true,
		`took < 5s & took > 2s`:                       false,
		`!(time >= 08:00 | time <= 18:00)`:            true,
		`v + took < 3 & !(v + took <= 4)`:             true,
		`F(a & !F(a & time <= $time + 1h))`:           true,
		`F(a & !F(a & v > $v + 1))`:                   false,
		`F(a & !O(lower(user) == lower($user)))`:      true,
		`F(a & distinct[0,1m](user, a) < 1)`:          true,
		`F(a & distinct[1s,1m](user, a) < 1)`:         false,
		`F(a & v > max(v, a & user == $user))`:        true,
		`F(v > max(v, a))`:                            false,
		`F(sum(v, a) > 5 & sum(v, a) < 3)`:            true,
		`F(sum(v, a) > 5 & sum(v, b) < 3)`:            false,
		`F(sum[0,1s](v) > 5 & sum[0,2s](v) < 3)`:      false,
		`F(!(avg(v, a) > 5) & !(avg(v, a) <= 5))`:     false,
		`ip in cidr("10.0.0.0/8") & ip == "9.1.1.1"`:  true,
		`ip in cidr("10.0.0.0/8") & ip == "10.1.1.1"`: false,
		`m contains "a" & m not contains "a"`:         true,
	} {
		if p := NewSearch(complete).Refute(Question{Goal: grammar.MustParse(text)}, ample()); p.Found != impossible {
			t.Errorf("%s: impossible is %v", text, p.Found)
		}
	}
}

func TestNoRandomTraceRefutesANo(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var counts [3]int
	for range 1200 {
		f := generate.Full(random.IntN, 3+random.IntN(8))
		if random.IntN(2) == 0 { // which is often impossible, for a reason that lies in its windows and values
			f = grammar.New(grammar.And, f, grammar.New(grammar.Not, generate.Rescaled(random.IntN, f)))
		}
		if f.Check() != nil {
			continue
		}
		// Every trace that is found must also be allowed by the abstraction, with the anchor wherever it is put.
		for _, f := range []*grammar.Formula{f, grammar.New(grammar.Not, f)} {
			budget := sat.Budget(200_000)
			answer, _ := Satisfy(f, World{}, func(e Example) bool { return reference.Holds(f, cellsOf(f, e)) }, &budget)
			counts[answer]++
			if answer != sat.No {
				continue
			}
			budget = 100_000
			if example, found := findShort(f, newSamples(f, World{}), 1, func(e Example) bool { return reference.Holds(f, cellsOf(f, e)) }, &budget); found {
				t.Fatalf("%s is said to be impossible, but holds on %v", f, example)
			}
			for range 20 {
				if trace := generate.Events(random.IntN, f); reference.Holds(f, trace) {
					t.Fatalf("%s is said to be impossible, but holds on %v", f, trace)
				}
			}
		}
	}
	t.Logf("unknown, yes, no: %v", counts)
	if counts[sat.No] < 200 || counts[sat.Unknown] > counts[sat.Yes]/5 {
		t.Errorf("too few are decided: unknown, yes, no: %v", counts)
	}
}

func TestValuesWindowsAndCountsAreUnderstood(t *testing.T) {
	for text, cells := range map[string]int{
		`x > 5 & x < 3`:                                    0,
		`x > 5 & x < 5.1`:                                  1,
		`x >= 5 & x <= 5 & x != 5`:                         0,
		`x in (1, 2) & x not in (1, 2, 3)`:                 0,
		`x == "a" & x == "b"`:                              0,
		`x == "abc" & x !~ "^a"`:                           0,
		`x =~ "^a\\d+" & x =~ "z$"`:                        1,
		`x != 1 & !exists(x)`:                              0,
		`!(x != 1) & !(x == 1)`:                            1,
		`ok == true & ok == false`:                         0,
		`due < 2024-01-01 & due > 2024-06-01`:              0,
		`due > 2024-01-01 & due < 2024-01-02`:              1,
		`F[0,5s] b & G[0,10s] !b`:                          0,
		`F[0,10s] b & G[0,5s] !b`:                          2,
		`F[0,5s] F[0,5s] b & G[0,10s] !b`:                  0,
		`F[0,5s] F[0,6s] b & G[0,10s] !b`:                  3,
		`F(a & O[1s,2s] b & H[0,3s] !b)`:                   0,
		`F[1s,2s] a & F[1h,2h] b`:                          3,
		`!G(a -> F[0,30s] a)`:                              0,
		`F(a & exists(u) & !O[0,3d](a & u == $u))`:         0,
		`F(a & !O[0,3d](a & u == $u))`:                     1,
		`F(a & F(b & u == $u) & G !(b & u == $u))`:         0,
		`F(v > 5 & X(v > $v) & X(v < 7))`:                  2,
		`F(count(a) >= 3) & G(count(a) < 2)`:               0,
		`F(count[0,1m](a) >= 3 & count(a) < 3)`:            0,
		`F(count[0,1m](a & u == $u) >= 5)`:                 5,
		`F(count[0,1m](a & u == $u) >= 50)`:                50,
		`F(count[0,1m](a & u == $u) >= 120)`:               120,
		`F(count[0,2](a) >= 4)`:                            0,
		`X[40] a & X[40] !a`:                               0,
		`X[40] a`:                                          41,
		`F[0,5000] a & G[0,6000] !a`:                       0,
		`G(a -> F[0,5s] b) & !G(a -> F[0,10s] b)`:          0,
		`G(a -> F(b & i == $i)) & !G(a -> F b)`:            0,
		`!G(a -> F(b & i == $i)) & G(a -> F b)`:            1,
		`G(a -> X(b & i == $i)) & !G(a -> F(i == $i & b))`: 0,
	} {
		want := sat.Yes
		if cells == 0 {
			want = sat.No
		}
		if got, example := satisfy(grammar.MustParse(text), World{}); got != want || len(example.Cells) != cells {
			t.Errorf("%s: %v with %d cells, want %v with %d", text, got, len(example.Cells), want, cells)
		}
	}
}

func TestTheWorldLimitsTheEvents(t *testing.T) {
	world := World{Exclusive: map[string]bool{"a": true, "b": true}, Present: map[string]bool{"n": true}, Lacks: map[string][]string{"a": {"age"}}}
	for text, want := range map[string]sat.Answer{
		`F(a & b)`: sat.No, `F(a & c)`: sat.Yes, `F(a & age > 70)`: sat.No, `F(b & age > 70)`: sat.Yes, `!(n < 1 | n >= 1)`: sat.No,
	} {
		if got, _ := satisfy(grammar.MustParse(text), world); got != want {
			t.Errorf("%s: %v, want %v", text, got, want)
		}
	}
}

func TestManyFormulasGetTheAnswerOfTheirConjunction(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	shapes := []string{"G(%s -> F %s)", "G(%s -> X %s)", "G(%s -> Y %s)", "G(%s -> F[1,3] %s)", "G(%s -> !O[1,2] %s)", "G(%s -> G !%s)", "!%s W %s"}
	draw := func() *grammar.Formula {
		return grammar.MustParse(fmt.Sprintf(shapes[random.IntN(len(shapes))], fmt.Sprint("p", random.IntN(20)), fmt.Sprint("p", random.IntN(20))))
	}
	found := map[bool]int{}
	for range 20 {
		var given []*grammar.Formula
		for range manyTerms + 2 {
			given = append(given, draw())
		}
		s := NewSearch(World{})
		for i := range 5 {
			goal := grammar.MustParse(fmt.Sprint("F p", i))
			refuted := func(given []*grammar.Formula) bool {
				return NewSearch(World{}).Refute(Question{Goal: grammar.New(grammar.And, append(slices.Clip(given), goal)...)}, ample()).Found
			}
			p := s.Refute(Question{Goal: goal, Given: given}, ample())
			var needed []*grammar.Formula
			for _, at := range p.Needed {
				needed = append(needed, given[at])
			}
			if p.Exhausted || p.Found != refuted(given) || p.Found && !refuted(needed) {
				t.Fatalf("%s with %v: %+v", goal, given, p)
			}
			found[p.Found]++
		}
	}
	if found[true] < 10 || found[false] < 10 {
		t.Errorf("one answer is too rare: %v", found)
	}
}

func TestOneSearchAnswersManyQuestions(t *testing.T) {
	var given []*grammar.Formula
	for _, text := range []string{"G(x -> F y)", "G(a -> F b)", "G !z", "G(b -> F c)"} {
		given = append(given, grammar.MustParse(text))
	}
	s := NewSearch(World{})
	for range 2 {
		if p := s.Implies(given, grammar.MustParse("G(a -> F c)"), ample()); !p.Found || !slices.Equal(p.Needed, []int{1, 3}) {
			t.Errorf("a chain of responses: %+v", p)
		}
		if p := s.Implies(given[:3], grammar.MustParse("G(a -> F c)"), ample()); p.Found || p.Exhausted {
			t.Errorf("a broken chain: %+v", p)
		}
	}
	again := Question{Goal: grammar.MustParse("F a"), Given: []*grammar.Formula{grammar.MustParse("G(a -> X F a)")}}
	ends := s.Refute(again, ample())
	again.Endless = true
	if endless := s.Refute(again, ample()); !ends.Found || endless.Found {
		t.Errorf("a rule that no trace with an end satisfies: %+v, and without an end %+v", ends, endless)
	}
	small := sat.Budget(10)
	if p := s.Implies(given, grammar.MustParse("G(x -> F(y | c))"), &small); p.Found || !p.Exhausted {
		t.Errorf("with no budget: %+v", p)
	}
}
