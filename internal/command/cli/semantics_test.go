package cli

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
)

const hopeless = "G(a -> F b) & G !b"

func TestEarliestAndEndlessOnEveryBackend(t *testing.T) {
	for _, name := range backends.Names() {
		t.Run(name, func(t *testing.T) {
			needBackend(t, name)
			run("check", "--backend", name, "--earliest", "-f", hopeless, "-f", "F a | G !a", "-f", "X true", "--trace", "[c - a - c]").expect(t, 1,
				"violated   "+hopeless+"  at cell 2", "satisfied  F a | G !a  at cell 1", "satisfied  X true  at cell 2")
			run("check", "--backend", name, "--endless", "-f", "F END", "-f", "X true", "-f", "G(a -> F b)", "--trace", "[c - a - c]").expect(t, 1,
				"violated   F END  at cell 1", "satisfied  X true  at cell 1", "presumably violated  G(a -> F b)  after cell 3")
		})
	}
}

func TestEndlessCasesDoNotEnd(t *testing.T) {
	for _, flag := range [][]string{{"--end-when", "b"}, {"--end-after", "1m"}} {
		run("check", "--endless", flag[0], flag[1], "-f", "F a", "--trace", "[a]").expect(t, 2).says(t, "--endless", flag[0])
	}
	if o := run("steps", "--endless", "-f", "G(a -> F b)", "--trace", "[a - c]"); o.status != 0 || !strings.HasSuffix(o.stdout, "(presumably violated)\n") {
		t.Errorf("%+v", o)
	}
	run("conform", "--earliest").expect(t, 2).says(t, "--earliest")
}

func TestAnExplanationSaysWhyAVerdictCameEarly(t *testing.T) {
	if o := run("explain", "--earliest", "-f", hopeless, "--trace", "[c - a - c]"); !strings.Contains(o.stdout, "It was certain at cell 2") {
		t.Error(o.stdout)
	}
}

func TestLinearRulesAreSaidToBeLater(t *testing.T) {
	run("check", "--earliest", "-f", "G(a -> F[0,1s] b) & G !b", "--trace", "[a{time=0} - c{time=2}]").
		expect(t, 1, "violated   G(a -> F[0,1s] b) & G !b  at cell 2").says(t, "may be certain later")
}

func TestAnEarlyVerdictOutlastsAState(t *testing.T) {
	files(t, "one.csv", "case,event\nk,c\n", "two.csv", "case,event\nk,a\nk,c\n")
	run("check", "--endless", "--state", "s", "--output", "jsonl", "-f", hopeless, "one.csv").expect(t, 0)
	if rows := run("check", "--endless", "--state", "s", "--output", "jsonl", "-f", hopeless, "two.csv").rows(t); len(rows) != 1 || rows[0].Cell != 2 || rows[0].Verdict != "violated" {
		t.Errorf("%+v", rows)
	}
}

func TestLintOfEndlessCases(t *testing.T) {
	for formula, want := range map[string]string{"G X a": "yes yes", "F END": "no yes", "G F a | F G !a": "yes no", "G(a -> F[0,5s] b)": "yes yes", "G(a -> X[0,30s] true)": "yes yes"} {
		if p, _ := linted(t, "--endless", "-f", formula); p[0].CanHold+" "+p[0].CanFail != want {
			t.Errorf("%s: %+v", formula, p[0])
		}
	}
	if _, found := linted(t, "--endless", "-f", "G(tick -> F[1ns,1m] tick)"); len(found) > 0 {
		t.Errorf("%+v", found)
	}
}
