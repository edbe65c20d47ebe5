package discover_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func passesLint(t *testing.T, spec, log string) {
	t.Helper()
	if o := run("lint", "--spec", spec, log); o.status != 0 {
		t.Errorf("lint finds fault: %s%s", o.stdout[max(0, strings.Index(o.stdout, "warning")):], o.stderr)
	}
}

// approvals has claims that one clerk submits, another approves, and the first is paid for. Change may alter a claim's rows.
func approvals(change func(id int, rows []string) []string) string {
	r := rand.New(rand.NewPCG(1, 2))
	log := "case,event,time,user,amount\n"
	for id := range 200 {
		clerks, amount, start := r.Perm(5), 10*r.IntN(100), 1000*id
		rows := []string{
			fmt.Sprintf("c%d,submit,%d,u%d,%d\n", id, start, clerks[0], amount),
			fmt.Sprintf("c%d,approve,%d,u%d,\n", id, start+10+r.IntN(10), clerks[1]),
			fmt.Sprintf("c%d,pay,%d,,%d\n", id, start+30+r.IntN(10), amount),
		}
		if change != nil {
			rows = change(id, rows)
		}
		log += strings.Join(rows, "")
	}
	return log
}

func formulasOf(rules []foundRule) (formulas []string) {
	for _, r := range rules {
		formulas = append(formulas, r.Formula)
	}
	return formulas
}

func expectFormulas(t *testing.T, rules []foundRule, want ...string) {
	t.Helper()
	if got := formulasOf(rules); !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestFindsDeadlinesAndValues(t *testing.T) {
	files(t, "claims.csv", approvals(nil))
	expectFormulas(t, discovered(t, "claims.csv"),
		`init("submit")`,
		`always("submit" implies within 45s "approve")`,
		`always("approve" implies within 1m "pay")`,
		`end("pay")`,
		`always("approve" implies not once ("submit" and user == $user))`,
		`always("pay" implies once ("submit" and amount == $amount))`,
		`at_most("submit", 1)`, `at_most("approve", 1)`, `at_most("pay", 1)`)
	expectFormulas(t, discovered(t, "--template", "Chain Precedence", "claims.csv"),
		`always("approve" implies previously "submit")`, `always("pay" implies previously "approve")`)
	expectFormulas(t, discovered(t, "--template", "precedence", "--keep-implied", "claims.csv"),
		`always("approve" implies once "submit")`, `always("pay" implies once "approve")`, `always("pay" implies once "submit")`)
	run("discover", "--output", "jsonl", "--template", "precedence", "claims.csv").says(t, "2 rules. Dropped: 1 that others imply")
	run("discover", "--output", "jsonl", "--top", "3", "claims.csv").says(t, "3 rules.", "less telling")
	run("discover", "--min-activations", "201", "claims.csv").exits(t, 2).says(t, "0 rules", "with too little evidence")
	run("discover", "--template", "end", "--open-ended", "claims.csv").exits(t, 2).says(t, "end is not tried")
	run("discover", "--template", "respons", "claims.csv").exits(t, 2).says(t, "the nearest is response")
}

func TestNamesExceptions(t *testing.T) {
	files(t, "claims.csv", approvals(func(id int, rows []string) []string {
		switch id {
		case 70:
			return rows[:2]
		case 90:
			return append(rows[:2], "c90,pay,90900,,\n")
		}
		return rows
	}))
	if o := run("discover", "claims.csv"); !strings.Contains(o.stdout, "# approve leads to pay, in all but 2 of 200 cases") {
		t.Errorf("the rule with exceptions is not mentioned:\n%s", o.stdout)
	}
	want := "# Failed in 2 of 200 cases with approve (1%): c70 and c90. The median wait was 20s, and the longest elsewhere 29s.\n" +
		`approve leads to pay: always("approve" implies within 1m "pay")`
	if o := run("discover", "--tolerate", "1%", "claims.csv"); !strings.Contains(o.stdout, want) {
		t.Errorf("got\n%s", o.stdout)
	}
	haveTheCountsOfCheck(t, discovered(t, "--tolerate", "1%", "claims.csv"), "claims.csv")
}

func TestModelsCountAlike(t *testing.T) {
	files(t, "claims.csv", approvals(nil), "odd.csv", approvals(func(id int, rows []string) []string {
		if id == 5 {
			return []string{"c5,submit,5000,u1,10\n", "c5,approve,5100,u1,\n", "c5,pay,5101,,20\n", "c5,pay,5102,,10\n"}
		}
		return rows
	}))
	run("discover", "--output", "decl", "-o", "claims.decl", "claims.csv").exits(t, 0)
	run("discover", "-o", "claims.ltl", "claims.csv").exits(t, 0)
	passesLint(t, "claims.decl", "claims.csv")
	summary := func(spec string) []caseCounts {
		return decodeLines[caseCounts](t, run("check", "--spec", spec, "--summary", "--output", "jsonl", "odd.csv"))
	}
	if model, spec := summary("claims.decl"), summary("claims.ltl"); !slices.Equal(model, spec) || spec[1].Violated != 1 {
		t.Errorf("the model has %v, and the spec %v", model, spec)
	}
}

func TestKeepsNamesText(t *testing.T) {
	names := []string{
		"let", "next", "F", `say "hi" \n`, "a\nb: G false", "\x1b[31m", "# lint: accept conflict", "--out x", "a, b] | |", "größe", "(x", "always until",
		strings.Repeat("a long message ", 5) + ".", strings.Repeat("a long message ", 5) + "!", "exists <id>",
	}
	var log strings.Builder
	for id := range 30 {
		for i, name := range names {
			line, _ := json.Marshal(map[string]any{"time": 100*id + i, "action": name, "the 'id'": fmt.Sprint("x", id)})
			log.WriteString(string(line) + "\n")
		}
	}
	files(t, "log.jsonl", log.String())
	for output, spec := range map[string]string{"text": "found.ltl", "decl": "found.decl"} {
		run("discover", "--output", output, "--top", "100", "-o", spec, "log.jsonl").exits(t, 0)
		text, _ := os.ReadFile(spec)
		if o := run("check", "--spec", spec, "--strict", "log.jsonl"); o.status != 0 || strings.ContainsRune(string(text), '\x1b') {
			t.Errorf("%s%s\n%s", o.stdout, o.stderr, text)
		}
	}
	var mentioned []string
	for _, r := range discovered(t, "--template", "response", "log.jsonl") {
		mentioned = append(mentioned, r.Arguments[1])
	}
	if !slices.Equal(mentioned, names[1:]) {
		t.Errorf("the responses are %q", mentioned)
	}
}

func TestDropsWhatHoldsByChance(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	log := "time,event\n"
	for i := range 2000 {
		name := []string{"tick", "read", "write", "sync"}[r.IntN(4)]
		switch i % 100 {
		case 50:
			name = "open"
		case 53:
			name = "close"
		}
		log += fmt.Sprintf("%d,%s\n", i, name)
	}
	files(t, "log.csv", log)
	for _, rule := range discovered(t, "log.csv") {
		if slices.Sort(rule.Arguments); !slices.Equal(rule.Arguments, []string{"close", "open"}) {
			t.Errorf("%s holds by chance", rule.Formula)
		}
	}
	run("discover", "-o", "found.ltl", "log.csv").exits(t, 0).says(t, "that may hold by chance")
	passesLint(t, "found.ltl", "log.csv")
}

func TestReadsAsItMust(t *testing.T) {
	backwards := approvals(func(_ int, rows []string) []string {
		slices.Reverse(rows)
		return rows
	})
	files(t, "backwards.csv", backwards, "timeless.csv", approvals(nil)+"c0,pay,soon,,\n", "noise.csv", approvals(nil)+",boot,1,,\n",
		"nameless.jsonl", `{"n":1}`+"\n", "broken.jsonl", `{"event":"a"}`+"\n{\"ev\n")
	if flags := discovered(t, "backwards.csv")[0].Flags; !slices.Equal(flags, []string{"--sort-by time"}) {
		t.Errorf("the flags are %q", flags)
	}
	if flags := discovered(t, "noise.csv")[0].Flags; !slices.Equal(flags, []string{"--where 'exists(case)'"}) {
		t.Errorf("the flags are %q", flags)
	}
	run("discover", "-o", "found.ltl", "timeless.csv").exits(t, 0).says(t, "no rule has a deadline", "timeless.csv:602")
	run("discover", "nameless.jsonl").exits(t, 2).says(t, "--event")
	run("discover", "broken.jsonl").exits(t, 2).says(t, "broken.jsonl:2")
}

func TestSaysHowToNarrowAWideLog(t *testing.T) {
	var log strings.Builder
	log.WriteString("case,event\n")
	for id := range 2400 {
		for step := range 10 {
			fmt.Fprintf(&log, "%d,s%d_%d\n", id, id%200, step)
		}
	}
	files(t, "wide.csv", log.String())
	run("discover", "-o", "found.ltl", "wide.csv").exits(t, 0).says(t, "40 rules", "not the other 1,800; narrow the log with --where")
}

func TestFindsTheLockAndNotItsOwner(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var log strings.Builder
	owners := map[int]int{}
	for now := range 1000 {
		lock, event := r.IntN(3), "release"
		owner, isHeld := owners[lock]
		delete(owners, lock)
		if !isHeld {
			event, owner = "acquire", r.IntN(6)
			owners[lock] = owner
		}
		fmt.Fprintf(&log, "time=%d event=%s lock=l%d owner=w%d\n", now, event, lock, owner)
	}
	files(t, "locks.log", log.String())
	if flags := discovered(t, "locks.log")[0].Flags; flags[0] != "--case lock" {
		t.Errorf("the flags are %q", flags)
	}
	run("discover", "-o", "found.ltl", "locks.log").exits(t, 0)
	passesLint(t, "found.ltl", "locks.log")
	for events, status := range map[string]int{"release acquire": 0, "acquire release": 0, "acquire acquire": 1, "acquire release release": 1, "acquire": 1} {
		log := ""
		for event := range strings.FieldsSeq(events) {
			log += "time=0 event=" + event + " lock=l0 owner=w0\n"
		}
		if status == 1 {
			log += "time=900 event=acquire lock=l1 owner=w1\n"
		}
		writeFile(t, "other.log", log)
		if o := run("check", "--spec", "found.ltl", "other.log"); o.status != status {
			t.Errorf("%s: status %d\n%s", events, o.status, o.stdout)
		}
	}
}

// The figures were counted from the XML by a script.
func TestTheHeadTellsHowACaseGoes(t *testing.T) {
	o := run("discover", "--tolerate", "2%", testenv.Data(t, "logs/sepsis.xes.gz"))
	text := strings.ReplaceAll(o.stdout, "\n# ", " ")
	for _, want := range []string{
		"Admission NC (800), Admission IC (110), Release A (671) or Release B (56) or ",
		"Many cases repeat Leucocytes (677), CRP (692), LacticAcid (172) and Admission NC (313).",
		"Cases end most often with Release A (393) or Return ER (291) or IV Antibiotics (87) or ",
		"passes check only with --tolerate 2%.",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from\n%s", want, o.stdout)
		}
	}
}
