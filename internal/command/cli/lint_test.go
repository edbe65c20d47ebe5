package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

type lintRow struct {
	Property, Finding, Level, Message, Likely string
	Line                                      int
	Others                                    []string
	CanHold                                   string `json:"can_hold"`
	CanFail                                   string `json:"can_fail"`
	HoldsOn                                   string `json:"holds_on"`
	FailsOn                                   string `json:"fails_on"`
}

// linted returns the rows of the properties and of the findings. It checks that the status fits them.
func linted(t *testing.T, args ...string) (properties, findings []lintRow) {
	t.Helper()
	o := run(append([]string{"lint", "--output", "jsonl"}, args...)...)
	want := 0
	for line := range strings.Lines(o.stdout) {
		var r lintRow
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		if r.Finding == "" {
			properties = append(properties, r)
		} else {
			findings = append(findings, r)
		}
		if r.Level == "warning" {
			want = 1
		}
	}
	if o.status != want {
		t.Fatalf("%q: status %d after\n%s%s", args, o.status, o.stdout, o.stderr)
	}
	return properties, findings
}

func slipLogs(t *testing.T) {
	t.Helper()
	files(t,
		"pump.csv", "time,event,state\n0,start,IDLE\n5,tick,IDLE\n9,leak,BROKEN\n700,tick,IDLE\n",
		"doors.csv", "time,event,card,gate\n0,enter,c1,east\n60,enter,c1,east\n90,enter,c2,west\n",
		"wards.jsonl", `{"event":"admit","age":81}`+"\n"+`{"event":"scan"}`+"\n"+`{"event":"treat"}`+"\n",
		"strays.jsonl", strings.Repeat(`{"event":"admit","age":81}`+"\n"+`{"event":"scan"}`+"\n", 99)+`{"event":"scan","age":3}`+"\n"+`{"event":"treat"}`+"\n",
		"blank.csv", "event,clerk\nfile,\nsign,\n",
		"spaces.csv", "event,clerk\nfile,Jo Lee\nsign,Jo\u00a0Lee\n",
		"numbers.jsonl", `{"event":"ask","n":12}`+"\n"+`{"event":"reply","n":12.0}`+"\n",
		"lists.jsonl", `{"event":"grant","rooms":["r1","r2"]}`+"\n"+`{"event":"open","room":"r2"}`+"\n",
		"hosts.jsonl", `{"at":"2026-05-04T21:00:00Z","hour":"21:00","peer":"172.16.4.4","net":"172.16.0.0/12","wait":"11s","exe":"D:\\bin\\tar.exe"}`+"\n"+`{"note":"idle"}`+"\n",
	)
}

func TestSlipsAreFoundByLintAndByCheck(t *testing.T) {
	slipLogs(t)
	for _, c := range []struct{ formula, log, kind, likely string }{
		{`G(tick -> F[0,1m] tick)`, "pump.csv", "cannot-fail", `G(tick -> F[1ns,1m] tick)`},
		{`always(tick implies within 1m tick)`, "pump.csv", "cannot-fail", `always(tick implies eventually[1ns,1m] tick)`},
		{`leak implies eventually start`, "pump.csv", "first-event", `always(leak implies eventually start)`},
		{`never(leak and tick)`, "pump.csv", "cannot-fail", `never(leak or tick)`},
		{`G(leak -> O leak)`, "pump.csv", "cannot-fail", `G(leak -> Y O leak)`},
		{`G(tick -> count(tick) >= 1)`, "pump.csv", "cannot-fail", `G(tick -> count[1,inf](tick) >= 1)`},
		{`G(tick -> F tick) & G !leak`, "pump.csv", "cannot-fail", `G(tick -> X F tick) & G !leak`},
		{`G(state != "IDLE" | state != "BROKEN")`, "pump.csv", "cannot-fail", `G(state != "IDLE" & state != "BROKEN")`},
		{`G !(leak & tick)`, "pump.csv", "cannot-fail", `G !(leak | tick)`},
		{`G(leak & tick -> F start)`, "pump.csv", "cannot-trigger", `G(leak | tick -> F start)`},
		{`G(start -> tick)`, "pump.csv", "always-fails", `G(start -> F tick)`},
		{`F(state == "IDLE" & state == "BROKEN")`, "pump.csv", "cannot-hold", `F(state == "IDLE" | state == "BROKEN")`},
		{`!leak`, "pump.csv", "first-event", `G !leak`},
		{`state != "BROKEN"`, "pump.csv", "first-event", `G(state != "BROKEN")`},
		{`count(tick) < 2`, "pump.csv", "first-event", `G(count(tick) < 2)`},
		{`leak -> F start`, "pump.csv", "first-event", `G(leak -> F start)`},
		{`F start & !leak`, "pump.csv", "first-event", `F start & G !leak`},
		{`F(leak -> start)`, "pump.csv", "first-event", `G(leak -> F start)`},
		{`G leak -> F start`, "pump.csv", "first-event", `G(leak -> F start)`},
		{`G !(state == "BROKN")`, "pump.csv", "misspelt", `G !(state == "BROKEN")`},
		{`G(enter -> O[0,1h](enter & card == $card & gate == $gate))`, "doors.csv", "cannot-fail", `G(enter -> O[1ns,1h](enter & card == $card & gate == $gate))`},
		{`G(enter -> !O(enter & card == $card))`, "doors.csv", "always-fails", `G(enter -> !Y O(enter & card == $card))`},
		{`G(enter -> distinct[0,1h](gate, enter) < 1)`, "doors.csv", "always-fails", `G(enter -> distinct[1ns,1h](gate, enter) < 1)`},
		{`G(scan & age > 70 -> F treat)`, "wards.jsonl", "other-events", `G(scan & O(age > 70) -> F treat)`},
		{`G(scan & age > 70 -> F treat)`, "strays.jsonl", "other-events", `G(scan & O(age > 70) -> F treat)`},
		{`G(treat -> !O(admit & age == $age))`, "wards.jsonl", "other-events", ``},
		{`G(sign -> !O(file & clerk == $clerk))`, "blank.csv", "empty-field", ``},
		{`G(sign -> !O(file & clerk == $clerk))`, "spaces.csv", "lookalike", ``},
		{`G(ask -> F(reply & n == $n))`, "numbers.jsonl", "lookalike", `G(ask -> F(reply & n + 0 == $n))`},
		{`G(open -> O(grant & rooms == $room))`, "lists.jsonl", "list", ``},
		{`G !(exe == "D:\bin\tar.exe")`, "hosts.jsonl", "escape", "G !(exe == `D:\\bin\\tar.exe`)"},
		{`G !(peer == "")`, "hosts.jsonl", "empty-text", `G exists(peer)`},
		{`G !(lower(state) in ("Broken", "off"))`, "pump.csv", "capitals", `G !(lower(state) in ("broken", "off"))`},
		{`G !(state like "%BROKE%")`, "pump.csv", "wildcard", `G !(state like "*BROKE*")`},
		{`G(state not like "BRO%")`, "pump.csv", "wildcard", `G(state not like "BRO*")`},
		{`G(count(leak) / count(true) <= 5)`, "pump.csv", "out-of-range", ``},
		{`G !(len(state) < 0)`, "pump.csv", "out-of-range", ``},
		{`G(at < "18:00")`, "hosts.jsonl", "compares-text", `G(at < 18:00)`},
		{`G(wait < "2s")`, "hosts.jsonl", "compares-text", `G(wait < 2s)`},
		{`G !(peer == "172.16.0.0/12")`, "hosts.jsonl", "compares-text", `G !(peer in cidr("172.16.0.0/12"))`},
	} {
		_, found := linted(t, "-f", c.formula, c.log)
		if len(found) == 0 || found[0].Finding != c.kind || found[0].Level != "warning" || found[0].Likely != c.likely {
			t.Errorf("%s on %s: %+v", c.formula, c.log, found)
			continue
		}
		run("check", "--strict", "-f", c.formula, c.log).expect(t, 2).says(t, strings.TrimPrefix(found[0].Message, "it "), c.likely, "[lint]")
		if o := run("check", "--strict", "--accept", "lint", "-f", c.formula, c.log); o.status > 1 {
			t.Errorf("%s, accepted: %s", c.formula, o.stderr)
		}
	}
}

func TestWhatMayBeMeantGetsANote(t *testing.T) {
	slipLogs(t)
	for _, c := range []struct{ formula, log, kind, says string }{
		{`G(start -> F[0,60] leak)`, "pump.csv", "counts-events", `try G(start -> F[0,1m] leak)`},
		{`G !(state == "BRO*")`, "pump.csv", "wildcard", `try G !(state like "BRO*")`},
		{`G !(state contains "*KEN")`, "pump.csv", "wildcard", `try G !(state like "*KEN*")`},
		{`G !(state in ("BROKEN, OFF"))`, "pump.csv", "quoted-list", `try G !(state in ("BROKEN", "OFF"))`},
		{`G(age < 120)`, "wards.jsonl", "missing-field", `try G(exists(age) -> age < 120)`},
		{`G(state =~ "FIRE" -> F start)`, "pump.csv", "never-triggered", `state =~ "FIRE" never held`},
	} {
		if _, found := linted(t, "-f", c.formula, c.log); len(found) != 1 || found[0].Finding != c.kind || found[0].Level != "note" {
			t.Errorf("%s: %+v", c.formula, found)
		}
		o := run("check", "--strict", "-f", c.formula, c.log)
		o.says(t, c.says)
		if o.status > 1 {
			t.Errorf("%s: %s", c.formula, o.stderr)
		}
	}
}

func TestASteepRuleGetsANoteFromLintAlone(t *testing.T) {
	for _, c := range []struct{ formula, says, likely string }{
		{`G(a -> F(b & F[0,1m](c & id == $id)))`, "starts F[0,1m](c & id == $id) anew", `G(a -> F(b & id == $id & F[0,1m](c & id == $id)))`},
		{`G(a -> G[0,1h](b -> O(c & id == $id)))`, "asks O(c & id == $id) for all", `G(a -> G[0,1h](b & id == $id -> O(c & id == $id)))`},
		{`G(a -> F(b & F[10s,20s] c))`, "each start of F[10s,20s] c", ""},
		{`F(a & G(b -> G[10s,20s] c))`, "each start of G[10s,20s] c", ""},
		{`G(a -> !O(b & x > $x & y > $y))`, "O(b & x > $x & y > $y) goes through", ""},
	} {
		_, found := linted(t, "-f", c.formula)
		if len(found) != 1 || found[0].Finding != "slow" || found[0].Level != "note" || !strings.Contains(found[0].Message, c.says) || found[0].Likely != c.likely {
			t.Errorf("%s: %+v", c.formula, found)
		}
		if o := run("check", "-f", c.formula, "--trace", "[{time=0}]"); strings.Contains(o.stderr, "slow") {
			t.Errorf("%s: %s", c.formula, o.stderr)
		}
	}
}

func TestSoundRulesGetNoFinding(t *testing.T) {
	slipLogs(t)
	for _, c := range [][2]string{
		{`start`, "pump.csv"}, {`init(start)`, "pump.csv"}, {`start | tick`, "pump.csv"}, {`start & state == "IDLE"`, "pump.csv"},
		{`!leak & G(X leak -> tick)`, "pump.csv"}, {`F start`, "pump.csv"}, {`!leak W start`, "pump.csv"}, {`true`, "pump.csv"},
		{`G(leak -> false)`, "pump.csv"}, {`G(state == "IDLE")`, "pump.csv"}, {`G(state != "")`, "pump.csv"}, {`F leak -> F start`, "pump.csv"},
		{`G(start -> F[1,2] leak)`, "pump.csv"}, {`G(admit & age > 70 -> F treat)`, "wards.jsonl"}, {`G(admit -> age < 80)`, "wards.jsonl"},
		{`G(enter -> !Y O(enter & card == $card))`, "doors.csv"}, {`G(len(state) >= 0 & len(state) < 9 | leak)`, "pump.csv"},
		{`G !(state like "100%" | state like "*%TEMP%*" | state == "*" | state contains "SELECT *" | lower(state) == "off")`, "pump.csv"},
		{`G !(hour < "08:00")`, "hosts.jsonl"}, {`G !(net == "10.0.0.0/8")`, "hosts.jsonl"}, {`G !(note == "a\nb")`, "hosts.jsonl"},
	} {
		if _, found := linted(t, "-f", c[0], c[1]); len(found) > 0 {
			t.Errorf("%s: %+v", c[0], found)
		}
		if o := run("check", "--strict", "-f", c[0], c[1]); o.status > 1 {
			t.Errorf("%s: %s", c[0], o.stderr)
		}
	}
	// These fail only at the end, only at their first trigger, and on a log of one event.
	for _, args := range [][]string{
		{`G(tick -> F[1ns,1m] tick)`, "pump.csv"}, {`G(enter -> O[1ns,1h](enter & card == $card))`, "doors.csv"}, {`x > 1`, "--trace", "[{x=2}]"},
	} {
		if o := run(append([]string{"check", "--strict", "-f"}, args...)...); o.status > 1 {
			t.Errorf("%s: %s", args[0], o.stderr)
		}
	}
}

func TestAHeartbeatIsSoundIfCasesNeedNotEnd(t *testing.T) {
	const heartbeat = `G(tick -> F[1ns,1m] tick)`
	if _, found := linted(t, "-f", heartbeat); len(found) != 1 || !strings.Contains(found[0].Message, "--open-ended") {
		t.Errorf("%+v", found)
	}
	if _, found := linted(t, "-f", heartbeat, "--open-ended"); len(found) > 0 {
		t.Errorf("%+v", found)
	}
}

func page(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), `\|`, "|")
}

func TestTheTableOfFindingsIsTrue(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| `([a-z]+-?[a-z]+)` \\| `(.*?)` \\| ").FindAllStringSubmatch(page(t, "lint.md"), -1)
	if len(rows) < 10 {
		t.Fatalf("only %d examples were found", len(rows))
	}
	for _, m := range rows {
		if _, found := linted(t, "-f", m[2]); len(found) != 1 || found[0].Finding != m[1] {
			t.Errorf("%s: %+v", m[2], found)
		}
	}
}

// replays checks that a property is decided, and that check agrees with its examples.
func replays(t *testing.T, p lintRow) {
	t.Helper()
	for status, example := range []string{p.HoldsOn, p.FailsOn} {
		if o := run("check", "-f", p.Property, "--trace", example); o.status != status || strings.Contains(o.stderr, "[lint]") {
			t.Errorf("%s on %q: status %d, %s", p.Property, example, o.status, o.stderr)
		}
	}
}

func TestTheCookbookAndTheExamplesGetNoWarning(t *testing.T) {
	for _, m := range regexp.MustCompile("(?m)^\\| .*? \\| `(.*)` \\| `.*` \\| `.*` \\|$").FindAllStringSubmatch(page(t, "cookbook.md"), -1) {
		properties, found := linted(t, "-f", m[1])
		if len(found) > 0 {
			t.Errorf("%s: %+v", m[1], found)
		}
		replays(t, properties[0])
	}
	t.Chdir(filepath.Join(testenv.Root(t), "examples"))
	for _, args := range [][]string{
		{"checkout/orders.ltl", "checkout/orders.jsonl"}, {"purchasing/controls.decl", "purchasing/orders.csv"}, {"backup/nightly.ltl"}, {"service/promises.ltl"},
	} {
		if _, found := linted(t, append([]string{"--spec"}, args...)...); len(found) > 0 {
			t.Errorf("%s: %+v", args[0], found)
		}
	}
}

func TestDwyersPatternsGetNoWarning(t *testing.T) {
	text, err := os.ReadFile(testenv.Data(t, "formulas/dwyer.txt"))
	if err != nil {
		t.Fatal(err)
	}
	files(t, "p.csv", "event\np0\np1\np2\np3\np4\np5\np6\n")
	for line := range strings.Lines(string(text)) {
		properties, found := linted(t, "-f", line)
		if slices.ContainsFunc(found, func(f lintRow) bool { return f.Level == "warning" || f.Finding == "slow" }) {
			t.Errorf("%s: %+v", line, found)
		}
		if o := run("check", "-f", line, "p.csv"); strings.Contains(o.stderr, "[lint]") {
			t.Errorf("%s: %s", line, o.stderr)
		}
		replays(t, properties[0])
	}
}

func TestExamplesAreQuotedAndReplayed(t *testing.T) {
	for _, formula := range []string{
		`G("a - b" -> F "END")`, `G !("odd, name" == "x=\"1\"}")`, `G(v =~ "^a\\d{3}$" -> v != "a111")`, `G(due < 2030-01-01 | ok == true)`,
		`G(a -> F[1h,2h](b & "the id" == $"the id"))`, `G(count[0,1m](a & k == $k) < 20)`, `G(used <= 0.9 * limit)`, `G(took < 250ms)`,
		`G(time >= 08:00 & weekday(time) <= 5)`, `G(sum[0,1h](bytes, up) <= 1000)`, `G(distinct[0,1m](user, a) < 5)`, `G WX(seq == $seq + 1)`,
		`G !(p like "*.exe" & ip in cidr("10.0.0.0/8"))`,
	} {
		properties, _ := linted(t, "-f", formula)
		replays(t, properties[0])
	}
}

func TestConflictsAndRedundancies(t *testing.T) {
	for _, c := range []struct{ spec, want string }{
		{"p: F a\nq: G(a -> F b)\nother: G(x -> F y)\nr: G !b", "conflict r [p q]"},
		{"p: F a\nq: G(a -> F b)\nr: G(b -> F c)\ns: G !c\nt: G !a", "conflict t [p]; conflict s [p q r]"},
		{"p: G(a -> X b)\nq: G(a -> X !b)", "conflict q [p]"},
		{"p: G(a -> F b)\nq: G !b", "conflict q [p]"},
		{"p: G(a -> F(b & id == $id))\nq: G(a -> G !(b & id == $id))", "conflict q [p]"},
		{"p: G(a -> F b)\nq: G !a", "redundant p [q]"},
		{"p: G(a -> F b)\nq: response(a, b)", "redundant q [p]"},
		{"p: G(a -> F c)\nq: G(a -> F b)\nr: G(b -> F c)", "redundant p [q r]"},
		{"p: G(x < 9)\nq: G(x < 5)", "redundant p [q]"},
		{"p: G(a -> F[0,5s] b)\nq: G(a -> G[6s,9s] !b)", ""},
		{"p: G(a -> X b) # lint: accept conflict\nq: G(a -> X !b)", ""},
		{"# lint: accept cannot-fail\np: G(a -> F a)\nq: G(b -> F b)", "cannot-fail q []"},
		{`p: G(a -> F(a | m == "# lint: accept cannot-fail"))`, "cannot-fail p []"},
	} {
		files(t, "s.ltl", c.spec)
		_, found := linted(t, "--spec", "s.ltl")
		var got []string
		for _, f := range slices.Backward(found) {
			got = append(got, fmt.Sprint(f.Finding, " ", f.Property, " ", f.Others))
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%q: got %q, want %q", c.spec, got, c.want)
		}
	}
}

func TestLintSaysWhatItCannotDo(t *testing.T) {
	files(t, "s.ltl", "a: F a\n# lint: accept everything\nb: F b\n", "cut.jsonl", "{\"event\":\"a\"}\n{\"ev\n")
	run("lint", "--spec", "s.ltl").expect(t, 2).says(t, `s.ltl:3: "everything" is no kind`, "cannot-fail")
	run("lint", "-f", "F a", "cut.jsonl").expect(t, 2).says(t, "cut.jsonl:2")
	properties, found := linted(t, "--budget", "1", "-f", "G(a -> F a)")
	if properties[0].CanFail != "unknown" || len(found) != 1 || found[0].Finding != "undecided" {
		t.Errorf("with no budget: %+v, %+v", properties, found)
	}
}

func TestEveryOutputSaysNeverTriggered(t *testing.T) {
	for output, says := range map[string]string{
		"text": ", never triggered\n", "jsonl": `"vacuous":true`, "csv": ",true\n", "junit": "<system-out>never triggered", "html": "never activated",
	} {
		for trace, want := range map[string]bool{"[b - b]": true, "[a - b]": false} {
			if o := run("check", "--output", output, "-f", "G(a -> F b)", "--trace", trace); strings.Contains(o.stdout, says) != want {
				t.Errorf("%s on %s:\n%.2000s", output, trace, o.stdout)
			}
		}
	}
}

func TestAReasonShowsANoBreakSpace(t *testing.T) {
	slipLogs(t)
	if o := run("explain", "-f", `G(sign -> O(file & clerk == $clerk))`, "spaces.csv"); !strings.Contains(o.stdout, `"Jo Lee", not $clerk ("Jo\u00a0Lee")`) {
		t.Error(o.stdout)
	}
}
