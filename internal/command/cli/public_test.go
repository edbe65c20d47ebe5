package cli

import (
	"compress/gzip"
	"encoding/csv"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

const checked = `G("T02 Check confirmation of receipt" -> F "T04 Determine confirmation of receipt")`

func (o outcome) totals(t *testing.T, want string) {
	t.Helper()
	if o.status != 1 || !strings.Contains(o.stdout, "\n"+want) {
		t.Errorf("want %s, got %+v", want, o)
	}
}

func long(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
}

func TestReceiptLog(t *testing.T) {
	run("check", "-f", checked, testenv.Data(t, "logs/receipt.csv")).totals(t, "14 of 1,434 cases violated")
}

func TestOpenSSHLog(t *testing.T) {
	run("check", "--pattern", `sshd\[(?P<pid>\d+)\]`, "--case", "pid", "-f", `G(line =~ "Invalid user" -> F line =~ "Failed password")`,
		testenv.Data(t, "logs/OpenSSH_2k.log")).totals(t, "3 of 519 cases violated")
}

func TestEveryBackendPrintsTheSame(t *testing.T) {
	long(t)
	args := []string{"check", "-f", checked, "-f", `X "T02 Check confirmation of receipt"`, "--output", "jsonl", testenv.Data(t, "logs/receipt.csv")}
	want := run(args...)
	for _, name := range backends.Names()[1:] {
		t.Run(name, func(t *testing.T) {
			needBackend(t, name)
			if got := run(append(slices.Clone(args), "--backend", name)...); got != want || len(got.rows(t)) != 2*1434 {
				t.Errorf("status %d, %d bytes, %s", got.status, len(got.stdout), got.stderr)
			}
		})
	}
}

func TestOneCorePrintsTheSameAsMany(t *testing.T) {
	args := []string{"check", "-f", checked, "--output", "jsonl", testenv.Data(t, "logs/receipt.csv"), testenv.Data(t, "logs/receipt.xes.gz")}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := run(args...)
	if runtime.GOMAXPROCS(4); run(args...) != one || len(one.rows(t)) != 2*1434 {
		t.Error("the outputs differ")
	}
}

func TestXESAndCSVAgree(t *testing.T) {
	for _, c := range []struct{ xes, csv, formula string }{
		{"receipt.xes.gz", "receipt.csv", checked},
		{"receipt.xes.gz", "receipt.csv", `G(org:group == "Group 4" -> case:channel == "Internet")`},
		{"roadtraffic100traces.xes", "roadtraffic100traces.csv", `G("Create Fine" & amount > 35 -> F Payment)`},
	} {
		var verdicts [2][]row
		for i, name := range []string{c.xes, c.csv} {
			for _, r := range run("check", "-f", c.formula, "--output", "jsonl", testenv.Data(t, "logs/"+name)).rows(t) {
				r.Source, r.Line = "", 0
				verdicts[i] = append(verdicts[i], r)
			}
			slices.SortFunc(verdicts[i], func(a, b row) int { return strings.Compare(a.Case, b.Case) })
		}
		if !slices.Equal(verdicts[0], verdicts[1]) || !slices.ContainsFunc(verdicts[0], func(r row) bool { return r.Verdict != verdicts[0][0].Verdict }) {
			t.Errorf("%s on %s: the verdicts differ, or are all the same", c.formula, c.csv)
		}
	}
}

func expectedRows(t *testing.T, name string) [][]string {
	file, err := os.Open(testenv.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	table := csv.NewReader(text)
	table.Comma = '\t'
	rows, err := table.ReadAll()
	if err != nil || len(rows) < 1050 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	return rows[1:]
}

func TestSepsisMatchesDeclare4Py(t *testing.T) { matchDeclare4Py(t, "native") }

func TestThoroughSepsisMatchesDeclare4PyOnProlog(t *testing.T) {
	testenv.Thorough(t)
	matchDeclare4Py(t, "prolog")
}

func matchDeclare4Py(t *testing.T, backend string) {
	for _, model := range []string{"sepsis-mined", "sepsis-conditions", "sepsis-timed"} {
		t.Run(model, func(t *testing.T) {
			t.Parallel()
			got := map[string][]string{}
			for _, r := range run("check", "--spec", testenv.Data(t, "declare/"+model+".decl"), "--backend", backend,
				"--output", "jsonl", testenv.Data(t, "logs/sepsis.xes.gz")).rows(t) {
				got[r.Case] = append(got[r.Case], r.Verdict)
			}
			for _, want := range expectedRows(t, "declare/"+model+".expected.tsv.gz") {
				if n, _ := strconv.Atoi(want[1]); got[want[0]][n-1] != want[2] {
					t.Fatalf("want %v", want)
				}
			}
			// Declare4Py misreads the Booleans of this one, so its file leaves it out.
			violating := 0
			for _, verdicts := range got {
				if len(verdicts) >= 48 && verdicts[47] == "violated" {
					violating++
				}
			}
			if model == "sepsis-conditions" && violating != 458 {
				t.Errorf("%d cases violate constraint 48", violating)
			}
		})
	}
}

func TestConformOnALog(t *testing.T) {
	o := run("conform", "-f", checked, testenv.Data(t, "logs/receipt.csv"))
	if o.status != 0 || !strings.Contains(o.stdout, "1,434 pairs of formula and trace, 8,577 cells, seed 1: 1,420 satisfied, 14 violated") {
		t.Errorf("%+v", o)
	}
}

func TestTimeAndValuesOnPublicLogs(t *testing.T) {
	run("check", "-f", `G("ER Sepsis Triage" -> F[0,1h] "IV Antibiotics")`, testenv.Data(t, "logs/sepsis.xes.gz")).totals(t, "707 of 1,050 cases violated")
	run("check", "-f", `G("T04 Determine confirmation of receipt" -> !O("T02 Check confirmation of receipt" & org:resource == $org:resource))`,
		testenv.Data(t, "logs/receipt.csv")).totals(t, "1,041 of 1,434 cases violated")

	slow := run("check", "--all", "--output", "jsonl", "--pattern", `^\S+ (?P<time>\S+ \S+) .*\[instance: (?P<id>[0-9a-f-]+)\]`,
		"-f", `G(line =~ "Claim successful" -> F[0,20s](line =~ "spawned successfully" & id == $id))`, testenv.Data(t, "logs/OpenStack_2k.log"))
	if n := len(slow.rows(t)); n != 15 || strings.Count(slow.stdout, `"deadline"`) != 15 {
		t.Errorf("%d machines were slow to spawn:\n%s", n, slow.stdout)
	}

	bursts := run("check", "--all", "--output", "jsonl", "--pattern", `^(?P<time>\w+ +\d+ \S+) .*Failed password.* from (?P<ip>\S+)`,
		"-f", `G(count[0,1m](ip == $ip) < 5)`, testenv.Data(t, "logs/OpenSSH_2k.log"))
	addresses := regexp.MustCompile(`"values":.*`).FindAllString(bursts.stdout, -1)
	if slices.Sort(addresses); len(bursts.rows(t)) != 439 || len(slices.Compact(addresses)) != 9 {
		t.Errorf("%d lines, from %v", len(bursts.rows(t)), addresses)
	}
}
