package observe

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

// observed returns the bits of a record whose field x has the given value.
func observed(t *testing.T, formula, text string, kind Kind) uint64 {
	settings := Settings{Lenient: true}
	settings.Observations = grammar.MustParse(formula).Observations()
	plan, err := NewPlan(settings)
	if err != nil {
		t.Fatal(err)
	}
	var b Block
	s := NewSink(plan)
	s.Begin(&b, plan.Start())
	s.Set(s.Key([]byte("x")), []byte(text), kind)
	s.End(&Record{})
	return b.Observed[0]
}

func TestManyValuesAreFoundAsEachIsAlone(t *testing.T) {
	values := []string{`"a"`, `" b "`, `"é"`, `"7"`, `"07"`, `7`, `1e3`, `-0.50`, `0`, `12345678901234567890123456789`, `true`, `2024-01-01`}
	list := "(" + strings.Join(values, ", ") + ")"
	for _, text := range []string{"a", "A", "b", " b ", " a", "e\u0301", "7", "07", "7.0", "1000", "-.5", "0.5", "-0", "8", "12345678901234567890123456789", "TRUE", "2024-01-01T00:00:00Z"} {
		for _, kind := range []Kind{Text, Exact} {
			var want uint64
			for i, v := range values {
				want |= observed(t, "x == "+v, text, kind) << i
			}
			if got := observed(t, "x == "+strings.Join(values, " | x == "), text, kind); got != want {
				t.Errorf("%q of kind %d meets the equalities %b, want %b", text, kind, got, want)
			}
			in, notIn := observed(t, "x in "+list, text, kind), observed(t, "x not in "+list, text, kind)
			if in != min(want, 1) || notIn != 1-in {
				t.Errorf("%q of kind %d: in is %d and not in is %d, but it meets the equalities %b", text, kind, in, notIn, want)
			}
		}
	}
}
