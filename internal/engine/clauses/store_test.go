package clauses

import (
	"slices"
	"strconv"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
)

// raiseInEachCell returns how many clauses are pending after each cell, where each has a value of x and a cause.
func raiseInEachCell(t *testing.T, formula string, seconds, xs []int) (pending []int) {
	system, err := lower.CompileAll([]*grammar.Formula{grammar.MustParse(formula)})
	if err != nil {
		t.Fatal(err)
	}
	var trace []reference.Cell
	for i, x := range xs {
		trace = append(trace, reference.Cell{Time: int64(seconds[i]) * 1e9, Fields: map[string]string{"x": strconv.Itoa(x)}})
	}
	schema := event.NewIndex(lower.Needs(system))
	s, batch := NewStepper(system, schema, Options{Memo: 1 << 20, Causes: AllCauses}), pack.New(schema.Schema).Trace(trace)
	var past Past
	var set Set
	for i := range trace {
		s.Begin(&past, batch, i)
		s.Step(&set)
		s.Raise(&set, 0, func() *Cause { return &Cause{Cell: int64(i + 1)} })
		if err := s.End(); err != nil {
			t.Fatal(err)
		}
		pending = append(pending, int(set.clauses))
	}
	return pending
}

func TestAClauseThatHadNoRivalIsFoundByItsFirst(t *testing.T) {
	got := raiseInEachCell(t, "with(x) F[0,9s](b & x == $x)", []int{0, 0, 0, 1, 1, 1}, []int{1, 2, 1, 1, 2, 1})
	if want := []int{1, 2, 2, 3, 4, 4}; !slices.Equal(got, want) {
		t.Errorf("%v clauses are pending, want %v", got, want)
	}
}

func TestASetOfValuesGrowsIntoTheIndexAndShrinksOutOfIt(t *testing.T) {
	var seconds, xs []int
	for i := range 52 { // twice over: thirteen values, each of which comes twice
		seconds, xs = append(seconds, i/26*100), append(xs, i%13)
	}
	// A cell leaves a clause only if it has seen too many values.
	got := raiseInEachCell(t, "distinct[0,9s](x) <= 13 | F b", seconds, xs)
	if tooFew := raiseInEachCell(t, "distinct[0,9s](x) <= 12 | F b", seconds, xs); got[51] != 0 || tooFew[11] != 0 || tooFew[12] != 1 {
		t.Errorf("%v clauses are pending with room for 13 values, and %v with room for 12", got, tooFew)
	}
}
