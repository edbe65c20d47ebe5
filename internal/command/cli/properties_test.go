package cli

import (
	"slices"
	"testing"
)

func TestPropertyByNumberOrPrefix(t *testing.T) {
	files(t, "spec.ltl", "paid: F a\npaid twice: F b\nshipped: F c\n\"1\": F d\n")
	args := []string{"check", "--spec", "spec.ltl", "--trace", "[a,b,c,d]", "--output", "jsonl", "--property"}
	for pick, want := range map[string]string{"paid": "paid", "paid t": "paid twice", "s": "shipped", "3": "shipped", "1": "1", "4": "1"} {
		if rows := run(append(args, pick)...).rows(t); len(rows) != 1 || rows[0].Property != want {
			t.Errorf("%q picks %+v, want %q", pick, rows, want)
		}
	}
	run(append(args, "pa")...).expect(t, 2).says(t, `2 properties start with "pa"`, "1  paid\n", "2  paid twice\n")
	run(append(args, "5")...).expect(t, 2).says(t, "numbered from 1 to 4")
	run(append(args, "")...).expect(t, 2).says(t, `no property named ""`)
}

func TestConstraintAsAFormula(t *testing.T) {
	const constraint = "Chain Response[ER Triage, b] | |T.n > 1 |"
	files(t, "log.csv", "case,event,n\n1,ER Triage,\n1,b,2\n2,ER Triage,\n2,b,1\n", "model.decl", constraint)
	got := run("check", "-f", constraint, "--output", "jsonl", "log.csv").rows(t)
	if want := run("check", "--spec", "model.decl", "--output", "jsonl", "log.csv").rows(t); !slices.Equal(got, want) || got[0].Verdict == got[1].Verdict {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for formula, want := range map[string]string{
		"Respons[a, b]": "the nearest is response", "Response[a]": "takes two activities", "a U[x]": "expected a bound", "GF[0,5]": "expected a formula",
		"G(req(X) -> F resp(X))": "id == $id", "req(id)": "id == $id", "req($id)": "takes no parameters",
	} {
		run("rules", "-f", formula).expect(t, 2).says(t, want)
	}
}
