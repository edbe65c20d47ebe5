package property

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// A word is a trace as the labels of its cells.
type word = [][]string

func holdsOn(f *grammar.Formula, w word) bool {
	var trace []reference.Cell
	for _, labels := range w {
		trace = append(trace, reference.Cell{Labels: labels})
	}
	return reference.Holds(f, trace)
}

// A lasso is a word whose last cell is followed by the cell at back, for ever.
type lasso struct {
	cells word
	back  int
}

// holdsOnLasso evaluates f from the definitions. The loop is written out until all that looks back has settled.
func holdsOnLasso(f *grammar.Formula, stem, loop word) bool {
	rounds := 1 + lookBack(f)
	l := lasso{slices.Concat(stem, slices.Repeat(loop, rounds)), len(stem) + (rounds-1)*len(loop)}
	return l.values(f)[0]
}

func lookBack(f *grammar.Formula) (cells int) {
	for _, arg := range f.Args {
		cells = max(cells, lookBack(arg))
	}
	if f.Op >= grammar.Previous && f.Bound != nil {
		return cells + f.Bound.High + 1
	} else if f.Op >= grammar.Previous {
		return cells + 1
	}
	return cells
}

func (l lasso) values(f *grammar.Formula) []bool {
	var args [][]bool
	for _, arg := range f.Args {
		args = append(args, l.values(arg))
	}
	values := make([]bool, len(l.cells))
	for i := range values {
		values[i] = l.value(f, args, i)
	}
	return values
}

func (l lasso) value(f *grammar.Formula, args [][]bool, i int) bool {
	bound := grammar.Bound{High: len(l.cells)}
	if f.Bound != nil {
		bound = *f.Bound
	}
	always, p := func(int) bool { return true }, func(i int) bool { return args[0][i] }
	q, notP := func(i int) bool { return args[1][i] }, func(i int) bool { return !args[0][i] }
	notQ := func(i int) bool { return !args[1][i] }
	until := func(step int, guard, target func(int) bool) bool {
		for at, distance := i, 0; at >= 0 && distance <= bound.High; distance++ {
			if distance >= bound.Low && target(at) {
				return true
			} else if !guard(at) {
				return false
			}
			at += step
			if at == len(l.cells) {
				at = l.back
			}
		}
		return false
	}
	switch f.Op {
	case grammar.Observe:
		return slices.Contains(l.cells[i], f.Observation.Label())
	case grammar.True, grammar.False, grammar.End:
		return f.Op == grammar.True
	case grammar.Not:
		return !p(i)
	case grammar.And:
		return !slices.ContainsFunc(args, func(arg []bool) bool { return !arg[i] })
	case grammar.Or:
		return slices.ContainsFunc(args, func(arg []bool) bool { return arg[i] })
	case grammar.Implies:
		return !p(i) || q(i)
	case grammar.Iff:
		return p(i) == q(i)
	case grammar.Next, grammar.WeakNext:
		if f.Bound == nil {
			bound = grammar.Bound{Low: 1, High: 1}
		}
		return until(1, always, p)
	case grammar.Eventually:
		return until(1, always, p)
	case grammar.Always:
		return !until(1, always, notP)
	case grammar.Until:
		return until(1, p, q)
	case grammar.Release:
		return !until(1, notP, notQ)
	case grammar.WeakUntil:
		return until(1, p, q) || !until(1, always, notP)
	case grammar.StrongRelease:
		return until(1, q, func(i int) bool { return p(i) && q(i) })
	case grammar.Previous, grammar.WeakPrevious:
		return i > 0 && p(i-1) || i == 0 && f.Op == grammar.WeakPrevious
	case grammar.Once:
		return until(-1, always, p)
	case grammar.Historically:
		return !until(-1, always, notP)
	}
	return until(-1, p, q)
}

// words lists the words over the observations of f, of some lengths.
func words(f *grammar.Formula, shortest, longest int) (all []word) {
	letters := word{nil}
	for _, o := range f.Observations() {
		for _, cell := range letters {
			letters = append(letters, append(slices.Clip(cell), o.Label()))
		}
	}
	if shortest == 0 {
		all = []word{nil}
	}
	for length := max(shortest, 1); length <= longest; length++ {
		for w := range generate.AllTraces(letters, length) {
			all = append(all, slices.Clone(w))
		}
	}
	return all
}

// agreement says whether some continuation, of about so many cells at most, satisfies f, and whether some violates it.
func agreement(f *grammar.Formula, prefix word, semantics translate.Semantics, cells int) (canHold, canFail bool) {
	for _, more := range words(f, 0, cells) {
		if semantics == translate.Earliest && len(prefix)+len(more) > 0 {
			holds := holdsOn(f, slices.Concat(prefix, more))
			canHold, canFail = canHold || holds, canFail || !holds
		}
		for back := 0; semantics == translate.Endless && back < len(more); back++ {
			holds := holdsOnLasso(f, slices.Concat(prefix, more[:back]), more[back:])
			canHold, canFail = canHold || holds, canFail || !holds
		}
		if canHold && canFail {
			break
		}
	}
	return canHold, canFail
}

// bruteForce looks at longer continuations only if the short ones all agree and the verdict to compare with is open.
func bruteForce(f *grammar.Formula, prefix word, semantics translate.Semantics, open bool) (canHold, canFail bool) {
	canHold, canFail = agreement(f, prefix, semantics, 3)
	for cells := 4; open && canHold != canFail && cells <= 8; cells++ {
		canHold, canFail = agreement(f, prefix, semantics, cells)
	}
	return canHold, canFail
}

func smallFormulas() (all []*grammar.Formula) {
	for size := 1; size <= 3; size++ {
		all = append(all, generate.AllFormulas(size)...)
	}
	for _, text := range []string{
		"G(a -> F b) & G !b", "G F a -> F G a", "G F a & F G !a", "G(a -> X F a) & F a", "F(b & Y a) & G(a -> G !b)", "G(a <-> X !a) | F(a & X a) | F(!a & X !a)",
	} {
		all = append(all, grammar.MustParse(text))
	}
	random := rand.New(rand.NewPCG(9, 10))
	for wanted := len(all) + 200; len(all) < wanted; {
		if f := generate.Formula(random.IntN, 4+random.IntN(4)); len(f.Observations()) <= 2 {
			all = append(all, f)
		}
	}
	return all
}

func verdictOn(p *native.Program, s *translate.System, w word) (v translate.Verdict) {
	m := p.NewMonitor()
	for _, labels := range w {
		var observed []int
		for i, o := range s.Observations {
			if slices.Contains(labels, o.Label()) {
				observed = append(observed, i)
			}
		}
		v = m.Step(p.Cell(observed...))
	}
	return v
}

func TestEarliestAndEndlessEqualBruteForce(t *testing.T) {
	for _, f := range smallFormulas() {
		for _, semantics := range []translate.Semantics{translate.Earliest, translate.Endless} {
			p, err := Compile("p", f, Options{Semantics: semantics})
			if err != nil || p.Ground == nil || p.Ground.MayBeLate {
				t.Fatalf("%s has no exact rules: %v", f, err)
			}
			program := native.New(p.Ground, 1<<16)
			for _, prefix := range words(f, 1, 2) {
				got := verdictOn(program, p.Ground, prefix)
				canHold, canFail := bruteForce(f, prefix, semantics, !got.Certain())
				want := translate.VerdictOf(holdsOn(f, prefix), false, false)
				if canHold != canFail {
					want = translate.VerdictOf(canHold, canHold, canFail)
				}
				if got != want {
					t.Fatalf("%s on %v, with semantics %d: %v, want %v", f, prefix, semantics, got, want)
				}
			}
		}
	}
}

func TestTheEndlessSearchEqualsBruteForce(t *testing.T) {
	for _, f := range smallFormulas() {
		for _, f := range []*grammar.Formula{f, grammar.New(grammar.Not, f)} {
			budget := sat.Budget(1e6)
			answer, _ := decide.SatisfyEndlessly(f, decide.World{}, func(e decide.Example) bool {
				var w word
				for _, c := range e.Cells {
					if slices.Contains(c.Fields, decide.Field{Name: "status", Text: "500"}) {
						c.Names = append(c.Names, "status >= 500")
					}
					w = append(w, c.Names)
				}
				return holdsOnLasso(f, w[:len(w)-e.Repeats], w[len(w)-e.Repeats:])
			}, &budget)
			if canHold, _ := agreement(f, nil, translate.Endless, 3); answer == sat.Unknown || answer == sat.No && canHold {
				t.Fatalf("%s: %v", f, answer)
			}
		}
	}
}

func TestPastItsBudgetALookoutIsOnlyLate(t *testing.T) {
	f := grammar.MustParse("G(a -> X[9] b) & G(c -> F d) & G !d")
	usual, _ := translate.Compile(f, 0)
	p, err := Compile("p", f, Options{Semantics: translate.Endless, MaxRules: len(usual.Evaluation) + len(usual.Reactivation) + 200})
	if err != nil || p.Ground == nil || !p.Ground.MayBeLate {
		t.Fatalf("%+v, %v", p, err)
	}
	program := native.New(p.Ground, 1<<16)
	long := slices.Repeat(word{{"a", "b"}}, 12)
	for want, w := range map[translate.Verdict]word{
		translate.Violated: append(slices.Clone(long), nil), translate.PresumablyViolated: long,
	} {
		if got := verdictOn(program, p.Ground, w); got != want {
			t.Errorf("%v: %v, want %v", w, got, want)
		}
	}
	if got := verdictOn(program, p.Ground, word{{"c"}}); got != translate.Violated {
		t.Errorf("what is near the start is still seen: got %v", got)
	}
}

func TestRestartKeepsThePastFromALookout(t *testing.T) {
	p, _ := Compile("p", grammar.MustParse("Y a"), Options{Semantics: translate.Endless})
	program := native.New(p.Ground, 1<<16)
	m := program.NewMonitor()
	m.Step(program.Cell(0))
	m.Restart()
	if got := m.Step(program.Cell()); got != translate.Satisfied {
		t.Errorf("got %v", got)
	}
}
