// Package generate makes formulas and traces for conformance runs and tests.
package generate

import (
	"fmt"
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// A Source returns a number from 0 to n-1.
type Source func(n int) int

func pick[T any](random Source, list []T) T { return list[random(len(list))] }

var (
	leaves    = []string{"a", "b", "c", "a", "b", "c", "a", "b", `"ER Triage"`, "status >= 500", "END", "true", "false"}
	templates = []string{
		"existence(%s, 2)", "absence(%s, 2)", "exactly(%s)", "end(%s)", "co_existence(%s, b)", "alternate_response(%s, b)",
		"alternate_precedence(a, %s)", "chain_succession(%s, c)", "not_response(b, %s)", "exclusive_choice(%s, c)",
	}

	pastUnary    = []grammar.Op{grammar.Not, grammar.Previous, grammar.WeakPrevious, grammar.Once, grammar.Historically}
	pastBinary   = []grammar.Op{grammar.And, grammar.Or, grammar.Implies, grammar.Iff, grammar.Since}
	futureUnary  = []grammar.Op{grammar.Next, grammar.WeakNext, grammar.Eventually, grammar.Always}
	futureBinary = []grammar.Op{grammar.Until, grammar.Release, grammar.WeakUntil, grammar.StrongRelease}

	unary  = slices.Concat(pastUnary, futureUnary, futureUnary, futureUnary)
	binary = slices.Concat(pastBinary, pastBinary[:3], futureBinary, futureBinary[:1])

	ranged = []grammar.Op{
		grammar.Eventually, grammar.Always, grammar.Until, grammar.Release, grammar.Once, grammar.Historically, grammar.Since,
	}
)

func isPast(op grammar.Op) bool {
	return op == grammar.Since || slices.Contains(pastUnary[1:], op)
}

// Formula returns one of about the given number of nodes, drawn from the whole language.
func Formula(random Source, size int) *grammar.Formula { return formula(random, size, unary, binary) }

func formula(random Source, size int, unary, binary []grammar.Op) *grammar.Formula {
	if size <= 1 {
		return grammar.MustParse(pick(random, leaves))
	}
	if len(unary) > len(pastUnary) && size <= 4 && random(12) == 0 {
		return grammar.MustParse(fmt.Sprintf(pick(random, templates), formula(random, size-2, unary, binary)))
	}
	op, sizes := pick(random, unary), []int{size - 1}
	if size > 2 && random(5) < 3 {
		left := 1 + random(size-2)
		op, sizes = pick(random, binary), []int{left, size - 1 - left}
		if (op == grammar.And || op == grammar.Or) && random(4) == 0 {
			sizes = append(sizes, 2)
		}
	}
	if isPast(op) {
		unary, binary = pastUnary, pastBinary
	}
	f := grammar.New(op)
	for _, size := range sizes {
		f.Args = append(f.Args, formula(random, size, unary, binary))
	}
	switch low := max(0, random(5)-2); {
	case random(3) > 0:
	case op == grammar.Next || op == grammar.WeakNext:
		f.Bound = &grammar.Bound{Low: 3 - low, High: 3 - low}
	case slices.Contains(ranged, op):
		f.Bound = &grammar.Bound{Low: low, High: low + random(5)}
	}
	return f
}

// Trace returns one over the observations of f. Each has its own frequency in
// the trace, as G and U are rarely satisfied by tosses of a fair coin.
func Trace(random Source, f *grammar.Formula) [][]string {
	trace := make([][]string, 1+random(pick(random, []int{3, 8, 8, 16})))
	for _, o := range f.Observations() {
		eighths := pick(random, []int{0, 1, 2, 4, 4, 6, 7, 8})
		for i := range trace {
			if random(8) < eighths {
				trace[i] = append(trace[i], o.Label())
			}
		}
	}
	return trace
}

// AllFormulas returns every unbounded formula of up to size nodes over a, b and the constants.
func AllFormulas(size int) []*grammar.Formula {
	bySize := make([][]*grammar.Formula, size+1)
	for _, leaf := range []string{"a", "b", "true", "false", "END"} {
		bySize[1] = append(bySize[1], grammar.MustParse(leaf))
	}
	for n := 2; n <= size; n++ {
		add := func(ops []grammar.Op, args ...*grammar.Formula) {
			instant := grammar.New(grammar.And, args...).IsInstant()
			for _, op := range ops {
				if instant || !isPast(op) {
					bySize[n] = append(bySize[n], grammar.New(op, args...))
				}
			}
		}
		for _, p := range bySize[n-1] {
			add(slices.Concat(pastUnary, futureUnary), p)
		}
		for left := 1; left < n-1; left++ {
			for _, p := range bySize[left] {
				for _, q := range bySize[n-1-left] {
					add(slices.Concat(pastBinary, futureBinary), p, q)
				}
			}
		}
	}
	return slices.Concat(bySize...)
}

// AllTraces yields every trace of up to length cells, each one of the given
// cells. A trace comes right before its continuations.
func AllTraces(cells [][]string, length int) iter.Seq[[][]string] {
	return func(yield func([][]string) bool) {
		var extend func(prefix [][]string) bool
		extend = func(prefix [][]string) bool {
			for _, cell := range cells {
				trace := append(slices.Clip(prefix), cell)
				if !yield(trace) || len(trace) < length && !extend(trace) {
					return false
				}
			}
			return true
		}
		extend(nil)
	}
}
