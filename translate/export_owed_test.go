package translate_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/engine/prolog"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/translate"
)

const obligationHelpers = `
after([], Monitor, Monitor).
after([News|Later], Monitor, Last) :-
    ( News = silent(Time) -> tick(Monitor, Time, Next, _) ; step(Monitor, News, Next, _) ),
    after(Later, Next, Last).
owes(Name, Trace, All) :- start(Name, M), after(Trace, M, N), findall(O, still_owed(N, Name, O), Found), Found == All.
failed(Name, Trace, All) :- start(M), after(Trace, M, N), findall(O, failed_obligation(N, Name, O), Found), Found == All.
`

func TestObligationsInProlog(t *testing.T) {
	const (
		soon  = "obligation('F[0,2s](back & key == $key)', [at(time(%d, 0)), key = '%d'])"
		calls = "[call, key = 7, at(0)], [call, key = 8, at(1)]"
	)
	always := "obligation('G with(key)(call -> F[0,2s](back & key == $key))', [])"
	goals := []string{
		"owes(soon, [], [" + always + "])",
		fmt.Sprintf("owes(soon, [%s, [back, key = 7, at(1)]], [%s, "+soon+"]), failed(soon, [%[1]s], [])", calls, always, 1, 8),
		fmt.Sprintf("failed(soon, [%s, [at(3)], [at(9)]], ["+soon+"]), owes(soon, [%[1]s, [at(3)]], [])", calls, 0, 7),
		fmt.Sprintf("failed(soon, [%s, silent(4)], ["+soon+", "+soon+"])", calls, 0, 7, 1, 8),
		"failed(eyes, [[submit, user = ann, at(0)], [approve, user = ann, at(0)]], " +
			"[obligation('G with(user)(approve -> !O(submit & user == $user))', [user = ann])])",
		"owes(either, [[a]], [any_of([obligation('F c', []), obligation('F[0,3] b', [cell(1)])])])",
		"failed(first, [[at(0)], silent(6)], [obligation('F[0,5s] b', [at(time(0, 0))])])",
		"owes(ground, [[a]], [obligation('F[0,1] b', []), obligation('G(a -> F[0,2] b)', [])])",
		"failed(ground, [[a, at(0)], [at(0)], [at(0)]], [obligation('b', [])])",
		"failed(tables, [[a, c, at(0)], [at(0)]], [obligation('G c', [])]), failed(tables, [[c, at(0)]], [obligation('a', [])])",
		"failed(tables, [[a, c, at(0)], [c, d, at(0)]], [obligation('!d', []), obligation('G !d', [])])",
		"start(M), raises(still_owed(M, nothing, _), existence_error(property, nothing)), raises(failed_obligation(x, _, _), type_error(monitor, x))",
	}
	for _, number := range []string{"'-12.5'", "'0.001'", "'1200'", "'0'", "'-inf'", "'0.1e400'"} {
		goals = append(goals, fmt.Sprintf("owes(rises, [[n = %s]], [obligation('n > $n', [n = %[1]s])])", number))
	}
	x := exportOf(
		linearRules(t, "soon", "G(call -> F[0,2s](back & key == $key))"), linearRules(t, "eyes", "G(approve -> !O(submit & user == $user))"),
		linearRules(t, "either", "a -> F[0,3] b | F c"), linearRules(t, "first", "F[0,5s] b"), linearRules(t, "rises", "with(n) WX(n > $n)"),
		groundRules(t, "ground", "G(a -> F[0,2] b)"), groundRules(t, "tables", "a & G c & (G a | F b) & (G !d | X !d)"))
	eachProver(t, func(t *testing.T, p prover) {
		p.proveAll(t, append(p.program(t, x).Bytes(), obligationHelpers...), goals)
	})
}

// wording turns what is owed after a trace into the codes of a formula.
const wording = `
owed_text(Name, Trace, Codes) :-
    start(Name, M), append(Cells, [Last], Trace), after(Cells, M, N), step(N, Last, O, Verdict),
    findall(Obligation, still_owed(O, _, Obligation), All),
    ( Verdict == violated -> atom_codes(false, Codes) ; worded(all_of(All), Text), atom_codes(Text, Codes) ).
worded(obligation(Formula, []), Formula).
worded(all_of(All), Text) :- joined(All, ') & (', true, Text).
worded(any_of(All), Text) :- joined(All, ') | (', false, Text).
joined([], _, Neutral, Neutral).
joined([First|Others], Sign, Neutral, Text) :-
    worded(First, A), joined(Others, Sign, Neutral, B),
    atom_concat('(', A, C), atom_concat(C, Sign, D), atom_concat(D, B, E), atom_concat(E, ')', Text).
`

// What is owed after the start of a trace holds on the rest just if the formula holds on the whole.
func TestWhatIsStillOwedDecidesTheRest(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	looksBack := regexp.MustCompile(`\b[YZOHS]\b|precedence`)
	var x translate.Export
	for len(x.Properties) < 120 {
		f := generate.Formula(random.IntN, 3+random.IntN(7))
		name := fmt.Sprint("p", len(x.Properties))
		switch text := f.String(); {
		case looksBack.MatchString(text):
		case len(x.Properties)%2 == 0 || strings.Contains(text, "["): // a linear goal with a bound has its start beside its formula
			x.Properties = append(x.Properties, groundRules(t, name, text))
			x.Properties[len(x.Properties)-1].Formula = f
		default:
			x.Properties = append(x.Properties, linearRules(t, name, text))
			x.Properties[len(x.Properties)-1].Formula = f
		}
	}
	machine := prolog.New()
	if err := machine.Consult(t.Context(), append(provers[0].program(t, x).Bytes(), obligationHelpers+wording...)); err != nil {
		t.Fatal(err)
	}
	for _, p := range x.Properties {
		for range 6 {
			front := generate.Trace(random.IntN, p.Formula)
			front = front[:min(len(front), 1+random.IntN(3))]
			owed := owedAfter(t, machine, p.Name, front)
			for range 4 {
				rest := generate.Trace(random.IntN, p.Formula)
				if conformance.Holds(owed, rest) != conformance.Holds(p.Formula, slices.Concat(front, rest)) {
					t.Fatalf("%s after %v owes %s, which is wrong on %v", p.Formula, front, owed, rest)
				}
			}
		}
	}
}

func owedAfter(t *testing.T, machine *prolog.Machine, name string, trace [][]string) *grammar.Formula {
	t.Helper()
	var cells []any
	for _, labels := range trace {
		cell := []any{}
		for _, label := range labels {
			cell = append(cell, label)
		}
		cells = append(cells, cell)
	}
	var answer prolog.Term
	if ok, err := machine.Call(t.Context(), "owed_text", name, cells, &answer); !ok {
		t.Fatalf("%s on %v: %v", name, trace, err)
	}
	var codes []rune
	if err := json.Unmarshal([]byte(answer.String()), &codes); err != nil {
		t.Fatal(err)
	}
	return grammar.MustParse(string(codes))
}

// explained takes cells and ticks. After each, an open verdict owes something and a violation has
// something that failed. A goal without words would leave a list empty.
const explained = `
explained([], _).
explained([News|Later], Monitor) :-
    ( News = silent(Time) -> tick(Monitor, Time, Next, Verdict) ; step(Monitor, News, Next, Verdict) ),
    (   Verdict == violated -> failed_obligation(Next, _, _), \+ still_owed(Next, _, _)
    ;   \+ failed_obligation(Next, _, _), ( Verdict == satisfied -> true ; still_owed(Next, _, _) )
    ),
    \+ ( Verdict == presumably_violated, still_owed(Next, _, any_of([])) ),
    !, explained(Later, Next).
`

// The backends go round the public predicates, so these are held to the reference here.
func TestEveryVerdictIsRightAndHasItsObligations(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	var x translate.Export
	var goals []string
	for len(x.Properties) < 50 {
		name, f := fmt.Sprint("p", len(x.Properties)), generate.Full(random.IntN, 3+random.IntN(7))
		rules := translate.Rules{Name: name}
		rules.Ground, _ = translate.Compile(f, 300)
		if rules.Ground == nil {
			rules.Linear, _ = translate.CompileLinear(f)
		}
		if rules.Ground == nil && rules.Linear == nil {
			continue
		}
		x.Properties = append(x.Properties, rules)
		for range 3 {
			trace := generate.Events(random.IntN, f)
			cells, verdict := cellTerms(trace), map[bool]string{true: "satisfied", false: "violated"}[reference.Holds(f, trace)]
			goals = append(goals, fmt.Sprintf("check(%s, [%s], %s), start(%[1]s, M), explained([%[2]s, silent(99999999999)], M)", name, cells, verdict))
		}
	}
	for _, p := range provers[:3] {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			p.proveAll(t, append(p.program(t, x).Bytes(), explained...), goals)
		})
	}
}

func cellTerms(trace []reference.Cell) string {
	var cells []string
	for _, c := range trace {
		items := []string{fmt.Sprintf("at(ns(%d))", c.Time), "comparisons(given)"}
		for _, label := range c.Labels {
			items = append(items, "'"+label+"'")
		}
		for _, name := range slices.Sorted(maps.Keys(c.Fields)) {
			items = append(items, fmt.Sprintf("'%s' = '%s'", name, c.Fields[name]))
			if !reference.IsNumber(c.Fields[name]) {
				items = append(items, fmt.Sprintf("number('%s') = ''", name))
			}
		}
		cells = append(cells, "["+strings.Join(items, ", ")+"]")
	}
	return strings.Join(cells, ", ")
}
