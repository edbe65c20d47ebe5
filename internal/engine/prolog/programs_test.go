package prolog

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func consult(t testing.TB, text string) *Machine {
	t.Helper()
	m := New()
	if err := m.Consult(t.Context(), []byte(text)); err != nil {
		t.Fatal(err)
	}
	return m
}

// result calls name(args..., Result), which must succeed.
func result(t testing.TB, m *Machine, name string, args ...any) string {
	t.Helper()
	var out Term
	if ok, err := m.Call(t.Context(), name, append(args, &out)...); !ok || err != nil {
		t.Fatalf("%s%v = %v, %v", name, args, ok, err)
	}
	return out.String()
}

// swiResult loads a program in SWI-Prolog and returns what the goal prints.
func swiResult(t *testing.T, text, goal string) string {
	t.Helper()
	swipl := testenv.Tool(t, "swipl")
	path := filepath.Join(t.TempDir(), "program.pl")
	const preamble = ":- encoding(utf8), set_stream(user_output, encoding(utf8)).\n"
	if err := os.WriteFile(path, []byte(preamble+text), 0o600); err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), swipl, "-q", "-f", "none", "-g", goal, "-t", "halt", path)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("swipl: %v\n%s", err, &stderr)
	}
	return string(out)
}

// withHarness returns a file of cases with the code that checks them.
func withHarness(t testing.TB, name string) string {
	t.Helper()
	var text []byte
	for _, name := range []string{name, "harness"} {
		part, err := os.ReadFile(filepath.Join("testdata", name+".pl"))
		if err != nil {
			t.Fatal(err)
		}
		text = append(text, part...)
	}
	return string(text)
}

func TestCases(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"programs", "control", "builtins", "database", "constraints"} {
		text := withHarness(t, name)
		count := strings.Count(text, "\ncase(")
		t.Run(name, func(t *testing.T) {
			if wrong := result(t, consult(t, text), "report", count); wrong != "[]" {
				t.Error(wrong)
			}
		})
		t.Run(name+" in SWI-Prolog", func(t *testing.T) {
			t.Parallel()
			if wrong := swiResult(t, text, fmt.Sprintf("report(%d, Wrong), writeq(Wrong)", count)); wrong != "[]" {
				t.Error(wrong)
			}
		})
	}
}

// compareWithSWI checks that both engines give the same ground answer(I, Answer) for each I.
func compareWithSWI(t *testing.T, text string, count int) {
	t.Helper()
	want := strings.Split(swiResult(t, text, fmt.Sprintf("forall(between(1, %d, I), (answer(I, A), writeq(A), nl))", count)), "\n")
	m := consult(t, text)
	for i := range count {
		if got := result(t, m, "answer", i+1); got != want[i] {
			t.Fatalf("answer %d is %s, and in SWI-Prolog %s\n%s", i+1, got, want[i], text)
		}
	}
}

type generator struct{ *rand.Rand }

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) value() string {
	return g.pick("A", "B", "C", "D", "A", "B", "_", "a", "b", "1", "f(a)")
}

// goal may call the few predicates that come before the one it is in.
func (g generator) goal(predicate, depth int) string {
	if depth > 0 && g.IntN(4) > 0 {
		shape := g.pick("#, #", "#, #", "#, #, #", "# ; #", "# -> # ; #", "# -> #", `\+ #`, "call(#)", "catch(#, a, #)", "once(#)")
		for strings.Contains(shape, "#") {
			shape = strings.Replace(shape, "#", g.goal(predicate, depth-1), 1)
		}
		return "(" + shape + ")"
	}
	shape := g.pick("!", "true", "# = #", "# = #", "f(#, #) = f(#, #)", `# \== #`, "var(#)", "atom(#)",
		"member(#, [a, b])", "member(#, [1, f(_)])", "(# == b -> throw(a) ; true)")
	if earlier := predicate % 4; earlier > 0 && g.IntN(5) == 0 {
		shape = fmt.Sprintf("p(%d, #, #)", predicate-1-g.IntN(earlier))
	}
	for strings.Contains(shape, "#") {
		shape = strings.Replace(shape, "#", g.value(), 1)
	}
	return shape
}

func TestRandomControl(t *testing.T) {
	t.Parallel()
	const count = 1500
	g := generator{rand.New(rand.NewPCG(1, 2))}
	var text strings.Builder
	text.WriteString(`
		answer(I, Answer) :-
			catch(findall(X-Y, p(I, X, Y), Answer), a, Answer = thrown),
			term_variables(Answer, Variables), count_from(Variables, 100).
		count_from([], _).
		count_from([N|Ns], N) :- M is N + 1, count_from(Ns, M).
	`)
	for i := range count + 1 {
		for range 2 {
			fmt.Fprintf(&text, "p(%d, %s, %s) :- %s.\n", i, g.value(), g.value(), g.goal(i, 3))
		}
	}
	compareWithSWI(t, text.String(), count)
}

// Propagation rules that only climb from c0 to c3 end in one store, which shows how often each fired.
func TestRandomPropagation(t *testing.T) {
	t.Parallel()
	const count = 100
	g := generator{rand.New(rand.NewPCG(3, 4))}
	var text strings.Builder
	text.WriteString(withHarness(t, "programs"))
	text.WriteString(":- use_module(library(chr)).\n:- chr_constraint c0/2, c1/2, c2/2, c3/2.\n")
	for range 20 {
		level := 1 + g.IntN(3)
		fmt.Fprintf(&text, "c%d(%s, X)", g.IntN(level), g.pick("a", "b", "f(a)", "Y"))
		for range g.IntN(3) {
			fmt.Fprintf(&text, ", c%d(%s, %s)", g.IntN(level), g.pick("a", "b", "X", "Y", "f(X)"), g.pick("a", "X", "Y"))
		}
		fmt.Fprintf(&text, " ==> c%d(%s, %s).\n", level, g.pick("a", "b", "X"), g.pick("a", "b", "X"))
	}
	for i := range count {
		fmt.Fprintf(&text, "answer(%d, Store) :- ", i+1)
		for range 4 {
			fmt.Fprintf(&text, "c%d(%s, %s), ", g.IntN(2), g.pick("a", "b", "f(a)"), g.pick("a", "b"))
		}
		text.WriteString("findall(C, find_chr_constraint(C), All), sorted(All, Store).\n")
	}
	compareWithSWI(t, text.String(), count)
}
