package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// sameOnEveryBackend returns what the native engine prints, as all others must.
func sameOnEveryBackend(t *testing.T, args ...string) outcome {
	args = append([]string{"check", "--output", "jsonl"}, args...)
	want := run(args...)
	for _, name := range backends.Names()[1:] {
		t.Run(name, func(t *testing.T) {
			needBackend(t, name)
			if got := run(append(slices.Clone(args), "--backend", name)...); got != want {
				t.Errorf("status %d, %d bytes and not %d, %s", got.status, len(got.stdout), len(want.stdout), got.stderr)
			}
		})
	}
	return want
}

func TestThoroughEveryBackendPrintsTheSameForTimeAndValues(t *testing.T) {
	testenv.Thorough(t)
	for _, c := range []struct {
		name, log, formula string
		cases, violated    int
	}{
		{"one hour", "logs/sepsis.xes.gz", `G("ER Sepsis Triage" -> F[0,1h] "IV Antibiotics")`, 1050, 707},
		{"four eyes", "logs/receipt.csv",
			`G("T04 Determine confirmation of receipt" -> !O("T02 Check confirmation of receipt" & org:resource == $org:resource))`, 1434, 1041},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows := sameOnEveryBackend(t, "-f", c.formula, testenv.Data(t, c.log)).rows(t)
			cases := len(rows)
			if violated := len(slices.DeleteFunc(rows, func(r row) bool { return r.Verdict != "violated" })); cases != c.cases || violated != c.violated {
				t.Errorf("%d of %d cases are violated", violated, cases)
			}
		})
	}
}

func TestEveryBackendPrintsTheSameDeadlines(t *testing.T) {
	long(t)
	files(t, "log.csv", "case,event,time\n1,a,0\n2,a,1\n2,b,3\n3,c,6.5\n3,a,20\n")
	for _, flag := range []string{"--lateness=1s", "--open-ended"} {
		t.Run(flag, func(t *testing.T) {
			if got := sameOnEveryBackend(t, "-f", "G(a -> F[0,5s] b)", "-f", "G[0,2s] !b", "-f", "F b", flag, "log.csv"); !strings.Contains(got.stdout, `"deadline":"1970-01-01T00:00:05Z"`) {
				t.Errorf("no deadline in %+v", got)
			}
		})
	}
}
