package prolog

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func Example() {
	ctx, m := context.Background(), New()
	if err := m.Consult(ctx, []byte("push(Item, Stack, [Item|Stack]).")); err != nil {
		panic(err)
	}
	var stack Term
	ok, err := m.Call(ctx, "push", "two words", []int{1, 2}, &stack)
	fmt.Println(ok, err, stack)
	ok, err = m.Call(ctx, "push", 0, stack, &stack)
	fmt.Println(ok, err, stack)
	// Output:
	// true <nil> ['two words',1,2]
	// true <nil> [0,'two words',1,2]
}

func TestTermsNeverChange(t *testing.T) {
	m := consult(t, "open(f(X, X)). close(f(1, Y), Y).")
	var open Term
	if ok, err := m.Call(t.Context(), "open", &open); !ok || err != nil {
		t.Fatal(ok, err)
	}
	if got := result(t, m, "close", open); got != "1" {
		t.Errorf("close gives %s", got)
	}
	if ok, err := m.Call(t.Context(), "close", 0, &open); ok || err != nil {
		t.Fatal(ok, err)
	}
	if got := result(t, New(), "=", []any{open, Term{}, []any{}}); got != "[f(_0,_0),_1,[]]" {
		t.Errorf("another machine sees %s", got)
	}
}

func TestBadArguments(t *testing.T) {
	cycle := []any{nil}
	cycle[0] = cycle
	for i, arg := range []any{1.5, nil, (*Term)(nil), []any{true}, cycle} {
		if _, err := New().Call(t.Context(), "var", arg); err == nil {
			t.Errorf("argument %d is accepted", i)
		}
	}
}

func TestConstraintsLastOneCall(t *testing.T) {
	m := consult(t, `:- use_module(library(chr)). :- chr_constraint c/1.
		post(X, All) :- c(X), findall(Y, find_chr_constraint(c(Y)), All).`)
	if got := result(t, m, "post", 1) + result(t, m, "post", 2); got != "[1][2]" {
		t.Error(got)
	}
}

// wantError runs a goal that must throw, in a machine that must work afterwards.
func wantError(t *testing.T, m *Machine, goal, want string) {
	t.Helper()
	if err := m.Consult(t.Context(), []byte(":- "+goal+".")); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 300 {
		t.Errorf("%.60s gives %.300v, want %s", goal, err, want)
	}
	if got := result(t, m, "length", []int{7, 7}); got != "2" {
		t.Errorf("after %.60s, length gives %s", goal, got)
	}
}

func TestOverflow(t *testing.T) {
	m := New()
	for _, expression := range []string{
		"Max + 1", "Min + -1", "Min - 1", "Max - -1", "Max * 2", "Min * -1", "-1 * Min", "- Min", "abs(Min)",
		"Min // -1", "Min div -1", "1 << 63", "1 << 64", "1 >> Min", "2 ^ 63", "2 ^ Max",
	} {
		wantError(t, m, "Max = 9223372036854775807, Min is -Max - 1, _ is "+expression, "evaluation_error(int_overflow)")
	}
	wantError(t, m, "_ is 2 ^ -1", "evaluation_error(undefined)")
	wantError(t, m, "_ is 0 ^ -1", "evaluation_error(zero_divisor)")
}

const runaways = `
	recurse :- recurse, recurse.
	sum([_|T], N) :- sum(T, M), N is M + 1.
	choose :- choose.
	choose.
	grow(T) :- functor(F, f, 1000), grow([F|T]).
	nest(0, 1) :- !.
	nest(N, T + 1) :- M is N - 1, nest(M, T).
	double(0, a) :- !.
	double(N, f(T, T)) :- M is N - 1, double(M, T).
`

func TestRunaways(t *testing.T) {
	m := consult(t, runaways)
	for _, goal := range []string{
		"X = X + 1, _ is X",
		"X = f(X), Y = f(Y), X = Y",
		"X = f(X, a), Y = f(Y, a), X == Y",
		"X = f(X, a), throw(X)",
		"X = f(X), ground(X)",
		"X = (true ; X), X",
		strings.Repeat("(", 140000),
	} {
		wantError(t, m, goal, "resource_error(term_depth)")
	}
	wantError(t, m, "functor(_, f, 1000000000000)", "max_arity")
	wantError(t, m, "nest(20000, T), N is T, copy_term(T, T), throw(N + T)", "20001+(1+1+")
	wantError(t, m, "length(L, 140000), copy_term(L, L), throw(done)", "done")

	m.limits.frames = idleStack
	wantError(t, m, "recurse", "resource_error(stack)")
	if len(m.frames) > 100 {
		t.Errorf("%d frames are still held", len(m.frames))
	}
	m.limits = limits{frames: 1000, localVars: 1000, heapGrowth: 8 << 20}
	wantError(t, m, "catch(choose, error(resource_error(R), _), throw(caught(R)))", "caught(stack)")
	wantError(t, m, "length(L, 500), sum(L, _)", "resource_error(stack)")
	runtime.GC()
	wantError(t, m, "grow([])", "resource_error(memory)")
}

// An expiring context is cancelled by being looked at, so that no test depends on a clock.
type expiring struct {
	context.Context
	looks int
}

func (e *expiring) Err() error {
	e.looks--
	if e.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellation(t *testing.T) {
	m := consult(t, runaways+"spin :- catch((repeat, fail), _, true).")
	for _, text := range []string{
		":- spin.",
		":- double(60, A), double(60, B), A = B.",
		strings.Repeat("fact(1).\n", 100000),
	} {
		if err := m.Consult(&expiring{t.Context(), 5}, []byte(text)); !errors.Is(err, context.Canceled) {
			t.Errorf("%.40q gives %v", text, err)
		}
	}
	for looks, name := range []string{"true", "spin"} {
		if _, err := m.Call(&expiring{t.Context(), looks}, name); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

// Each loop runs in one call, and measures the memory in use at its end.
func TestLongRunsTakeNoRoom(t *testing.T) {
	const steps = 50000
	m := consult(t, `
		:- use_module(library(chr)).
		:- chr_constraint tick/1, tock/1.
		tick(0) <=> measure.
		tick(N), tock(N) <=> M is N - 1, tock(M), tick(M).
		constraints(N) :- tock(N), tick(N).

		loop(0, _, _) :- !, measure.
		loop(N, Step, State) :- call(Step, N, State, Next), M is N - 1, loop(M, Step, Next).
		cuts(N, _, s(N)) :- !.
		cuts(_, _, never).
		branches(N, _, Next) :- ( member(Next, [s(N), t]) -> true ; true ).
		catches(N, _, Next) :- catch(Next = N, _, true), catch(throw(N), _, true).
		asserts(N, _, _) :- retractall(last(_)), assertz(last(N)).
		run(constraints, N) :- !, constraints(N).
		run(Step, N) :- loop(N, Step, start).
	`)
	var used int64
	m.predicate(indicator{intern("measure"), 0}).builtin = procedure(func(*Machine, []term) bool {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		used = int64(stats.HeapAlloc + stats.StackInuse)
		return true
	})
	for _, name := range []string{"cuts", "branches", "catches", "asserts", "constraints"} {
		var after [2]int64
		for i, n := range []int{1, steps} {
			if ok, err := m.Call(t.Context(), "run", name, n); !ok || err != nil {
				t.Fatal(name, ok, err)
			}
			after[i] = used
		}
		if growth := after[1] - after[0]; growth > 12*steps || len(m.frames) > 100 {
			t.Errorf("%s: %d more bytes and %d frames after %d steps", name, growth, len(m.frames), steps)
		}
	}
}

// Tidying the trail must keep all that backtracking needs.
func TestBacktrackingAfterALongRun(t *testing.T) {
	m := consult(t, `
		:- use_module(library(chr)).
		:- chr_constraint total/1, add/1.
		total(T), add(N) <=> U is T + N, total(U).
		fill([]).
		fill([X|Xs]) :- member(X, [1, 2]), !, add(X), fill(Xs).
		run(Totals) :-
			length(L, 5000), length(M, 5000), total(0),
			findall(T, ( member(_, [a, b]), \+ ground(L), fill(L),
			             member(N, [0, 1]), term_variables(M, M), add(N), fill(M),
			             find_chr_constraint(total(T)) ), Totals).
	`)
	if got := result(t, m, "run"); got != "[10000,10001,10000,10001]" {
		t.Error(got)
	}
}

// wide returns a program of n facts, and a clause with 2n goals and 2n variables.
func wide(n int) string {
	var facts, body strings.Builder
	for i := range n {
		fmt.Fprintf(&facts, "next(%d, %d).\n", i, i+1)
		fmt.Fprintf(&body, "next(X%d, Y%[1]d), ( Y%[1]d > 0 -> X%d = Y%[1]d ; fail ),\n", i, i+1)
	}
	return fmt.Sprintf("%srun(X0, X%d) :- %s true.", &facts, n, &body)
}

func TestWideProgram(t *testing.T) {
	if got := result(t, consult(t, wide(10000)), "run", 0); got != "10000" {
		t.Error(got)
	}
}

// No program may crash the machine.
func FuzzConsult(f *testing.F) {
	for _, pair := range badPrograms {
		f.Add(pair[0])
	}
	for _, name := range []string{"control", "builtins", "database"} {
		for line := range strings.Lines(withHarness(f, name)) {
			if strings.HasPrefix(line, "case(") {
				f.Add("n(1). n(2). case(_, G, _) :- G, fail ; true. :- " + line)
			}
		}
	}
	f.Add(":- use_module(library(chr)). :- chr_constraint a/1. a(X) \\ a(Y) <=> X < Y | true. :- initialization((a(2), a(1))).")
	f.Add(":- '$enter_catch', '$leave_catch', '$insert'(a, b, c), '$prune'(a, b), '$collect'('$bag'(_), a), throw(a).")
	f.Fuzz(func(t *testing.T, text string) {
		if err := New().Consult(&expiring{t.Context(), 20}, []byte(text)); err != nil && !strings.HasPrefix(err.Error(), "line ") {
			t.Errorf("the error has no line: %v", err)
		}
	})
}

func BenchmarkNew(b *testing.B) {
	for b.Loop() {
		New()
	}
}

func BenchmarkCall(b *testing.B) {
	m := consult(b, "step(s(A, B), [_|_], s(B, A)). start(s(a, b)).")
	var state Term
	ok, err := m.Call(b.Context(), "start", &state)
	for b.Loop() {
		if !ok {
			b.Fatal(err)
		}
		ok, err = m.Call(b.Context(), "step", state, []int{1}, &state)
	}
}

func BenchmarkConsult(b *testing.B) {
	for _, clauses := range []int{20000, 200000} {
		var text strings.Builder
		for i := range clauses {
			fmt.Fprintf(&text, "rule(r%d, State, f(X, %[1]d)) :- arg(%[1]d, State, X), X == true.\n", i)
		}
		b.Run(fmt.Sprint(clauses), func(b *testing.B) {
			for b.Loop() {
				consult(b, text.String())
			}
		})
	}
}

func BenchmarkPrograms(b *testing.B) {
	for _, program := range [][3]string{
		{"queens", "programs", "findall(Qs, queens(8, Qs), _)"},
		{"zebra", "programs", "findall(Owner, zebra(Owner), _)"},
		{"tak", "programs", "tak(18, 12, 6, _)"},
		{"reverse", "programs", "length(L, 300), naive(L, _)"},
		{"primes", "constraints", "candidate(500)"},
	} {
		b.Run(program[0], func(b *testing.B) {
			m := consult(b, withHarness(b, program[1])+"run(done) :- "+program[2]+".")
			for b.Loop() {
				result(b, m, "run")
			}
		})
	}
}
