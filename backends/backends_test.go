package backends_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/translate"
)

var executables = map[string]string{"swipl": "swipl", "swipl-chr": "swipl", "gprolog": "gprolog", "clingo": "clingo"}

var formulas = []string{
	"a | F b", "F(a & X b)", "G(a -> X b)", "F((a & X b) | (c & W d))", "G(a -> F[0,3] b)", "a U (b R c)",
	"G(a -> Y(b S c))", "!END", "X true", "true", "false", "a & a", "X a & X X a", "G(a -> F(b & X X c))",
	`G(x == 1 -> X "x == 1")`, `F("it's\n:- halt. %* */ \\" & X "Größe 😀\u0000")`, "SUCCESS U FAILURE",
}

func compile(t testing.TB, texts ...string) []*translate.System {
	t.Helper()
	var systems []*translate.System
	for _, text := range texts {
		s, err := translate.Compile(grammar.MustParse(text), 0)
		if err != nil {
			t.Fatal(err)
		}
		systems = append(systems, s)
	}
	return systems
}

func backend(t testing.TB, name string) backends.Backend {
	t.Helper()
	var options backends.Options
	if executable, ok := executables[name]; ok {
		options.Path = testenv.Tool(t, executable)
	}
	b, err := backends.New(name, options)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func start(t testing.TB, name string, systems []*translate.System) backends.Session {
	t.Helper()
	session, err := backend(t, name).Start(t.Context(), systems)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := session.Close(); err != nil {
			t.Error(err)
		}
	})
	return session
}

func step(t testing.TB, session backends.Session, cells []backends.Cell) []translate.Verdict {
	t.Helper()
	verdicts, err := session.Step(cells)
	if err != nil {
		t.Fatal(err)
	}
	return verdicts
}

func eachBackend(t *testing.T, test func(t *testing.T, name string)) {
	for _, name := range backends.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name)
		})
	}
}

// randomCells interleaves three traces for each system, and starts them over now and then.
func randomCells(systems []*translate.System, count int) []backends.Cell {
	random := rand.New(rand.NewPCG(1, 2))
	cells := make([]backends.Cell, count)
	for i := range cells {
		c := backends.Cell{System: random.IntN(len(systems)), Trace: 1000 * random.IntN(3), First: random.IntN(5) == 0}
		for o := range systems[c.System].Observations {
			if random.IntN(2) == 0 {
				c.Observed = append(c.Observed, o)
			}
		}
		cells[i] = c
	}
	return cells
}

// agree compares a backend with the native one, over batches of growing size.
func agree(t *testing.T, name string, systems []*translate.System, cells []backends.Cell, firstBatch int) {
	t.Helper()
	want := step(t, start(t, "native", systems), cells)
	session := start(t, name, systems)
	var got []translate.Verdict
	for size := firstBatch; len(got) < len(cells); size *= 16 {
		got = append(got, step(t, session, cells[len(got):min(len(got)+size, len(cells))])...)
	}
	for i, c := range cells {
		if got[i] != want[i] {
			t.Fatalf("cell %d, %+v: %v, but the native engine says %v", i, c, got[i], want[i])
		}
	}
}

func TestFourVerdicts(t *testing.T) {
	cells := []backends.Cell{
		{System: 0, First: true}, {System: 1, First: true, Observed: []int{0}},
		{System: 0, Observed: []int{0}}, {System: 1},
		{System: 0}, {System: 0, First: true},
	}
	want := []translate.Verdict{
		translate.PresumablyViolated, translate.PresumablySatisfied,
		translate.Satisfied, translate.Violated,
		translate.Satisfied, translate.PresumablyViolated,
	}
	eachBackend(t, func(t *testing.T, name string) {
		session := start(t, name, compile(t, "F a", "G a"))
		got := step(t, session, nil)
		for cell := range slices.Chunk(cells, 1) {
			got = append(got, step(t, session, cell)...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestInterleavedTraces(t *testing.T) {
	// The first few are small enough for a CHR propagation rule each.
	for _, texts := range [][]string{formulas[:4], formulas} {
		systems := compile(t, texts...)
		t.Run(fmt.Sprint(len(texts), " systems"), func(t *testing.T) {
			eachBackend(t, func(t *testing.T, name string) { agree(t, name, systems, randomCells(systems, 800), 1) })
		})
	}
}

// broken returns copies of s, each with one rule dropped or SUCCESS and FAILURE confused.
func broken(s *translate.System) []*translate.System {
	var copies []*translate.System
	for i, r := range s.Evaluation {
		c := *s
		c.Evaluation = slices.Delete(slices.Clone(s.Evaluation), i, i+1)
		copies = append(copies, &c)
		if r.Head[0] <= translate.Failure {
			both := *s
			r.Head = []translate.Fact{translate.Success + translate.Failure - r.Head[0]}
			both.Evaluation = append(slices.Clone(s.Evaluation), r)
			copies = append(copies, &both)
		}
	}
	for i := range s.Reactivation {
		c := *s
		c.Reactivation = slices.Delete(slices.Clone(s.Reactivation), i, i+1)
		copies = append(copies, &c)
	}
	return copies
}

func TestBrokenSystemsRunAsTheyAre(t *testing.T) {
	systems := broken(compile(t, "G(a -> X b)")[0])
	// Broken rules may take back a certain verdict, which the native engine keeps. So a trace starts over after one.
	cells, native, certain := randomCells(systems, 1000), start(t, "native", systems), map[[2]int]bool{}
	for i := range cells {
		trace := [2]int{cells[i].System, cells[i].Trace}
		cells[i].First = cells[i].First || certain[trace]
		certain[trace] = step(t, native, cells[i:i+1])[0].Certain()
	}
	eachBackend(t, func(t *testing.T, name string) { agree(t, name, systems, cells, 500) })
}

func conjunction(terms int) string {
	parts := make([]string, terms)
	for i := range parts {
		parts[i] = fmt.Sprintf("F a%d", i)
	}
	return strings.Join(parts, " & ")
}

// These have rules that the exports must split, and more facts than a term has arguments.
func TestLargeSystems(t *testing.T) {
	systems := compile(t, "G(a -> F[0,20] b)", conjunction(45))
	eachBackend(t, func(t *testing.T, name string) {
		cells := randomCells(systems, 30)
		cells = append(cells, backends.Cell{First: true, Observed: []int{0}})
		cells = append(cells, make([]backends.Cell, 21)...)
		agree(t, name, systems, cells, 40)
	})
}

func TestMisuseIsAnError(t *testing.T) {
	for _, cell := range []backends.Cell{{System: 1}, {System: -1}, {Observed: []int{2}}, {Observed: []int{1, 0}}} {
		session := start(t, "prolog", compile(t, "a U b"))
		if _, err := session.Step([]backends.Cell{cell}); err == nil {
			t.Errorf("%+v was accepted", cell)
		}
	}
	session := start(t, "native", compile(t, "a"))
	if err := session.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := session.Step(make([]backends.Cell, 1)); err == nil {
		t.Error("a closed session gave a verdict")
	}
	if _, err := backends.New("swi", backends.Options{}); err == nil || !strings.Contains(err.Error(), "swipl-chr") {
		t.Errorf("an unknown name should list the known ones, but got %v", err)
	}
}

func TestCancellationEndsASession(t *testing.T) {
	eachBackend(t, func(t *testing.T, name string) {
		ctx, cancel := context.WithCancel(t.Context())
		session, err := backend(t, name).Start(ctx, compile(t, "F a"))
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		defer session.Close()
		if _, err := session.Step(make([]backends.Cell, 1)); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func TestMissingEngineGivesTheInstallHint(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for name, hint := range map[string]string{"swipl-chr": "swi-prolog-nox", "gprolog": "gprolog", "clingo": "gringo"} {
		for _, path := range []string{"", t.TempDir() + "/absent"} {
			_, err := backends.New(name, backends.Options{Path: path})
			if !errors.Is(err, backends.ErrNotInstalled) || !strings.Contains(err.Error(), "apt install "+hint) {
				t.Errorf("%s at %q: %v", name, path, err)
			}
		}
	}
}
