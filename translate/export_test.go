package translate_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine/prolog"
	"github.com/rulerunner/rulerunner/translate"
)

type exportFunc func(io.Writer, []translate.Named) error

var exports = map[string]exportFunc{"prolog": translate.WriteProlog, "chr": translate.WriteCHR, "datalog": translate.WriteDatalog}

var awkwardNames = []string{
	"it's", `say "hi"`, "two\nlines", ":- halt.", "x\n:- halt.\n", "*/ /*", "%* *%", `back\slash\`, `\u0001`, "\x01",
	"tab\t\r", "Größe", "😀 ok", "[]", "end_of_file", "X", "#script (lua)", "nul\x00", strings.Repeat("long ", 3000),
}

func property(t *testing.T, name, formula string) translate.Named {
	t.Helper()
	system, err := translate.Compile(grammar.MustParse(formula), 0)
	if err != nil {
		t.Fatal(err)
	}
	return translate.Named{Name: name, System: system}
}

// awkwardProperties are each named after the one observation that they wait for.
func awkwardProperties(t *testing.T, names []string) (properties []translate.Named) {
	for _, name := range names {
		properties = append(properties, property(t, name, "F "+grammar.Observation{Name: name}.String()))
	}
	return properties
}

func exported(t *testing.T, write exportFunc, properties ...translate.Named) []byte {
	t.Helper()
	var text bytes.Buffer
	if err := write(&text, properties); err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

// runEngine returns all that the engine prints, with the program as its last argument.
func runEngine(t *testing.T, program []byte, tool string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, tool), append(args, "monitor.pl")...)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "LC_ALL=C")
	if err := os.WriteFile(filepath.Join(cmd.Dir, "monitor.pl"), program, 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := cmd.CombinedOutput()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return string(output)
}

// A prover loads an export, with no warning, and proves each goal.
type prover struct {
	name  string
	write exportFunc
	prove func(t *testing.T, program []byte)
}

var provers = []prover{
	{"embedded", translate.WriteProlog, proveEmbedded}, {"embedded chr", translate.WriteCHR, proveEmbedded},
	{"swipl", translate.WriteProlog, proveSWI}, {"swipl chr", translate.WriteCHR, proveSWI},
	{"gprolog", translate.WriteProlog, proveGNU},
}

func (p prover) run(t *testing.T, properties []translate.Named, goals []string) {
	t.Helper()
	p.proveAll(t, exported(t, p.write, properties...), goals)
}

func (p prover) proveAll(t *testing.T, program []byte, goals []string) {
	t.Helper()
	for i, goal := range goals {
		program = fmt.Appendf(program, "goal(%d) :- %s.\n", i, goal)
	}
	program = fmt.Appendf(program, "from(N) :- ( N =:= %d -> true ; goal(N) -> M is N + 1, from(M) ; throw(failed(N)) ).\n", len(goals))
	p.prove(t, append(program, "raises(Goal, Error) :- catch(( Goal, fail ), error(Error, _), true).\n"...))
}

func proveEmbedded(t *testing.T, program []byte) {
	machine := prolog.New()
	if err := machine.Consult(t.Context(), program); err != nil {
		t.Fatal(err)
	}
	if ok, err := machine.Call(t.Context(), "from", 0); !ok {
		t.Error(err)
	}
}

func proveSWI(t *testing.T, program []byte) {
	if output := runEngine(t, program, "swipl", "-q", "-g", "from(0), write(proved)", "-t", "halt"); output != "proved" {
		t.Error(output)
	}
}

func proveGNU(t *testing.T, program []byte) {
	output := runEngine(t, program, "gprolog", "--init-goal", "consult(monitor), from(0), write(proved)", "--init-goal", "halt")
	const progressLines = 2
	if lines := strings.Split(output, "\n"); len(lines) != progressLines+1 || lines[progressLines] != "proved" {
		t.Error(output)
	}
}

func eachProver(t *testing.T, test func(*testing.T, prover)) {
	for _, p := range provers {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			test(t, p)
		})
	}
}

func TestPublicPredicates(t *testing.T) {
	properties := []translate.Named{
		property(t, "paper", "a | F b"), property(t, "no errors", `G !(status >= 500) & G !"status >= 500"`), property(t, "constant", "true"),
	}
	eachProver(t, func(t *testing.T, p prover) {
		p.run(t, properties, []string{
			"check([[c], [a], [b,d], [b]], V), V == satisfied",
			"check([[c], [a]], V), V == violated",
			"check([[a], ['status >= 500']], V), V == violated",
			`\+ check([[a]], violated)`,
			"check(paper, [[a], ['status >= 500']], V), V == satisfied",
			"findall(N-V, check(N, [[]], V), All), All == [paper-violated, 'no errors'-satisfied, constant-satisfied]",
			"findall(V, check([[b, a, b]], V), All), All == [satisfied]",
			"start(M), step(M, [], N, presumably_violated), step(N, [b], O, presumably_satisfied), step(O, ['status >= 500'], _, violated)",
			"start(paper, M), step(M, [b], _, satisfied), step(M, [], N, presumably_violated), step(N, [a], _, presumably_violated)",
			"raises(check([], _), domain_error(non_empty_list, []))",
			"raises(check(nothing, [[a]], _), existence_error(property, nothing))",
			"raises(check(_, _), instantiation_error)",
			"raises(check([[_]], _), instantiation_error)",
			"raises(check([a, b], _), type_error(list, a))",
			"raises(check([[404]], _), type_error(atom, 404))",
			"raises(step(paper, [], _, _), type_error(monitor, paper))",
		})
	})
}

func TestExportWithoutObservations(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		p.run(t, []translate.Named{property(t, "", "X END")}, []string{"check([[a], []], satisfied)", "check('', [[a]], violated)"})
	})
}

func TestExportOfLongRules(t *testing.T) {
	trace := "[[a]" + strings.Repeat(", []", 19)
	eachProver(t, func(t *testing.T, p prover) {
		p.run(t, []translate.Named{property(t, "soon", "G(a -> F[0,20] b)")},
			[]string{"check(" + trace + ", [b]], satisfied)", "check(" + trace + ", [], [b]], violated)"})
	})
}

func TestAnyNameStaysANameInProlog(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		var goals []string
		for _, name := range awkwardNames {
			codes := fmt.Sprint([]rune(name))
			if p.name == "gprolog" {
				codes = fmt.Sprintf("%d", []byte(name))
			}
			// GNU Prolog must load these names, but has no atom for them.
			if p.name == "gprolog" && (strings.Contains(name, "\x00") || len(name) > 10_000) {
				continue
			}
			goals = append(goals, fmt.Sprintf("atom_codes(N, %s), check(N, [[other], [N]], satisfied), check(N, [[other]], violated)",
				strings.ReplaceAll(codes, " ", ",")))
		}
		p.run(t, awkwardProperties(t, awkwardNames), goals)
	})
}

func runClingo(t *testing.T, properties []translate.Named, cells func(cell func(string, ...string))) string {
	t.Helper()
	program := bytes.NewBuffer(exported(t, translate.WriteDatalog, properties...))
	facts := translate.NewFactWriter(program)
	cells(func(caseName string, observed ...string) {
		if err := facts.Cell(caseName, observed); err != nil {
			t.Fatal(err)
		}
	})
	if err := facts.Flush(); err != nil {
		t.Fatal(err)
	}
	return runEngine(t, program.Bytes(), "clingo", "--verbose=0")
}

func TestDatalogOnInterleavedCases(t *testing.T) {
	output := runClingo(t, []translate.Named{property(t, "answered", "G(a -> X b)")}, func(cell func(string, ...string)) {
		cell("7", "a")
		cell("007", "a", "c")
		cell("7", "b")
		cell("")
		cell("007")
	})
	got := strings.Fields(output)
	slices.Sort(got)
	want := []string{"SATISFIABLE", `verdict("answered","",satisfied)`, `verdict("answered","007",violated)`, `verdict("answered","7",satisfied)`}
	if !slices.Equal(got, want) {
		t.Errorf("got %s", output)
	}
}

func TestAnyNameStaysANameInDatalog(t *testing.T) {
	output := runClingo(t, awkwardProperties(t, awkwardNames), func(cell func(string, ...string)) {
		for _, name := range awkwardNames {
			cell(name, name)
		}
	})
	// Each property is satisfied by its own case alone.
	n := len(awkwardNames)
	if !strings.HasPrefix(output, "verdict(") || strings.Count(output, ",satisfied)") != n || strings.Count(output, ",violated)") != n*(n-1) {
		t.Errorf("got %.2000s", output)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestExportsAreDeterministicAndReportErrors(t *testing.T) {
	const formula = "G(a -> F(b & X c)) & H(status >= 500 -> d)"
	for name, write := range exports {
		p := property(t, "p", formula)
		text := exported(t, write, p)
		if !bytes.Equal(text, exported(t, write, property(t, "p", formula))) {
			t.Errorf("%s differs from one run to the next", name)
		}
		if !bytes.Contains(text, []byte(": status >= 500\n")) {
			t.Errorf("%s does not list the comparison", name)
		}
		if write(io.Discard, nil) == nil || write(io.Discard, []translate.Named{p, p}) == nil {
			t.Errorf("%s takes no property, or two of one name", name)
		}
		if err := write(fullDisk{}, []translate.Named{p}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk: %v", name, err)
		}
	}
}
