package discover_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

type foundRule struct {
	Name, Formula, Template, Field, Within string
	Arguments, Exceptions, Flags           []string
	Count, Activated, Violated             int
}

func decodeLines[T any](t *testing.T, o outcome) (rows []T) {
	t.Helper()
	if o.status > 1 {
		t.Fatalf("status %d: %s", o.status, o.stderr)
	}
	for line := range strings.Lines(o.stdout) {
		var r T
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		rows = append(rows, r)
	}
	return rows
}

func discovered(t *testing.T, args ...string) []foundRule {
	t.Helper()
	return decodeLines[foundRule](t, run(append([]string{"discover", "--output", "jsonl"}, args...)...))
}

type caseCounts struct{ Violated, Satisfied, Vacuous, Undecided int }

func (c caseCounts) activated() int { return c.Violated + c.Satisfied - c.Vacuous }

// checked returns the counts of each formula, in the working directory.
func checked(t *testing.T, flags, formulas []string, logs ...string) []caseCounts {
	t.Helper()
	lines := slices.Clone(flags)
	for i, f := range formulas {
		lines = append(lines, fmt.Sprintf("p%d: %s", i, f))
	}
	writeFile(t, "all.ltl", strings.Join(lines, "\n"))
	return decodeLines[caseCounts](t, run(append([]string{"check", "--spec", "all.ltl", "--summary", "--output", "jsonl"}, logs...)...))
}

func checkedRules(t *testing.T, rules []foundRule, logs ...string) []caseCounts {
	t.Helper()
	var formulas []string
	for _, r := range rules {
		formulas = append(formulas, r.Formula)
	}
	return checked(t, rules[0].Flags, formulas, logs...)
}

func haveTheCountsOfCheck(t *testing.T, rules []foundRule, logs ...string) {
	t.Helper()
	for i, c := range checkedRules(t, rules, logs...) {
		// Among the cases that are left open, the summary does not tell those that were activated.
		if r := rules[i]; r.Violated != c.Violated || r.Activated < c.activated() || r.Activated > c.activated()+c.Undecided {
			t.Errorf("%s %q: activated %d, violated %d, but check has %+v", r.Formula, r.Flags, r.Activated, r.Violated, c)
		}
	}
}

var (
	orderedTemplates = strings.Fields(`response alternate_response chain_response precedence alternate_precedence chain_precedence
		succession alternate_succession chain_succession responded_existence not_responded_existence
		not_response not_precedence not_succession not_chain_response not_chain_precedence not_chain_succession`)
	unorderedTemplates = strings.Fields("co_existence not_co_existence choice exclusive_choice")
	unaryTemplates     = strings.Fields("init end existence")
	otherTemplates     = strings.Fields(`at_least at_most absence exactly constant_value same_value same_value_response different_value
		branched_response branched_alternate_response branched_precedence branched_alternate_precedence`)
)

func templateFlag(templates ...[]string) string {
	return "--template=" + strings.Join(slices.Concat(templates...), ",")
}

func call(template string, names ...string) string {
	if slices.Contains(unorderedTemplates, template) {
		slices.Sort(names)
	}
	for i, name := range names {
		names[i] = strconv.Quote(name)
	}
	return template + "(" + strings.Join(names, ", ") + ")"
}

// equalBruteForce compares the rows with a check of each template on all events and pairs of them.
func equalBruteForce(t *testing.T, log string, names []string, percent int) {
	t.Helper()
	calls := map[string]bool{}
	for _, a := range names {
		for _, template := range unaryTemplates {
			calls[call(template, a)] = true
		}
		for _, b := range slices.DeleteFunc(slices.Clone(names), func(b string) bool { return a == b }) {
			for _, template := range slices.Concat(orderedTemplates, unorderedTemplates) {
				calls[call(template, a, b)] = true
			}
		}
	}
	found := map[string]foundRule{}
	for _, r := range discovered(t, log, "--keep-implied", "--min-activations=1", fmt.Sprintf("--tolerate=%d%%", percent), templateFlag(orderedTemplates, unorderedTemplates, unaryTemplates)) {
		if r.Count <= 1 {
			found[call(r.Template, r.Arguments...)] = r
		}
	}
	formulas := slices.Sorted(maps.Keys(calls))
	for i, c := range checked(t, nil, formulas, log) {
		r, isFound := found[formulas[i]]
		holds := c.activated() > 0 && 100*c.Violated <= percent*c.activated()
		// With some tolerance, a deadline may make exceptions of the slowest.
		isAlike := r.Activated == c.activated() && (r.Violated == c.Violated || percent > 0 && r.Within != "" && r.Violated > c.Violated)
		if holds != isFound || holds && !isAlike {
			t.Errorf("%s: check has %+v, and discover %+v", formulas[i], c, r)
		}
	}
}

// randomLog has events of four kinds, some of two kinds at once, and two fields that some lack.
func randomLog(r *rand.Rand, twoNames bool) string {
	var log strings.Builder
	users, now := map[int]int{}, 0
	for i := range 300 {
		now += r.IntN(3)
		id := i/6 + r.IntN(3)
		users[id] = cmp.Or(users[id], 1+r.IntN(4))
		fmt.Fprintf(&log, `{"time":%d,"case":"c%d","event":"%c"`, now, id, "aaabbbcd"[(i%2*3+r.IntN(5))%8])
		if twoNames && r.IntN(8) == 0 {
			log.WriteString(`,"b":true`)
		}
		if r.IntN(10) > 0 {
			fmt.Fprintf(&log, `,"user":"u%d","item":"i%d"`, users[id], id%20+r.IntN(10)/9)
		}
		log.WriteString("}\n")
	}
	return log.String()
}

func TestCountsAsCheckDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	seen := map[string]bool{}
	for seed := range uint64(8) {
		r := rand.New(rand.NewPCG(seed, 1))
		writeFile(t, "one.jsonl", randomLog(r, seed%2 == 1))
		writeFile(t, "two.jsonl", randomLog(r, false))
		logs, flags := []string{"one.jsonl"}, []string{"--keep-implied", "--min-activations=1", "--tolerate=" + []string{"40%", "100%"}[seed/4]}
		switch seed % 4 {
		case 1:
			flags = append(flags, "--open-ended")
		case 2:
			logs = append(logs, "two.jsonl")
		case 3:
			flags = append(flags, "--no-case")
		}
		rules := discovered(t, slices.Concat(flags, logs, []string{templateFlag(orderedTemplates, unorderedTemplates, unaryTemplates, otherTemplates)})...)
		haveTheCountsOfCheck(t, rules, logs...)
		for _, rule := range rules {
			seen[rule.Template] = true
		}
	}
	if len(seen) < 30 {
		t.Errorf("only %v were tried", slices.Sorted(maps.Keys(seen)))
	}
}

func TestEqualsBruteForce(t *testing.T) {
	t.Chdir(t.TempDir())
	for seed := range uint64(2) {
		// Without times, the log is not taken to be cut.
		writeFile(t, "log.jsonl", strings.ReplaceAll(randomLog(rand.New(rand.NewPCG(seed, 2)), seed == 1), `"time"`, `"n"`))
		equalBruteForce(t, "log.jsonl", []string{"a", "b", "c", "d"}, 100)
	}
}

func TestOnPublicLogs(t *testing.T) {
	for name, percent := range map[string]int{"sepsis.xes.gz": 5, "receipt.csv": 0} {
		t.Run(name, func(t *testing.T) {
			log := testenv.Data(t, "logs/"+name)
			t.Chdir(t.TempDir())
			var names []string
			for _, r := range decodeLines[struct{ Type, Name string }](t, run("describe", "--output", "jsonl", log)) {
				if r.Type == "event" {
					names = append(names, r.Name)
				}
			}
			equalBruteForce(t, log, names, percent)
			for _, tolerance := range []string{"0%", "5%"} {
				haveTheCountsOfCheck(t, discovered(t, "--tolerate", tolerance, log), log)
				run("discover", "--tolerate", tolerance, "-o", "found.ltl", log).exits(t, 0)
				passesLint(t, "found.ltl", log)
			}
			holdOnTheOtherHalf(t, log)
		})
	}
}

// holdOnTheOtherHalf splits the cases by the character of their ids that changes fastest.
func holdOnTheOtherHalf(t *testing.T, log string) {
	const isOdd = `case:concept:name =~ "[13579]$|^[ACEGIKMOQSUWY]"`
	halves := []string{isOdd, "not " + isOdd}
	for i, half := range halves {
		rules := discovered(t, "--where", half, log)
		rules[0].Flags = []string{"--where '" + halves[1-i] + "'"}
		held, worst, cases := 0, 0, 0
		for _, c := range checkedRules(t, rules, log) {
			worst, cases = max(worst, c.Violated), c.Violated+c.Satisfied
			if c.Violated == 0 {
				held++
			}
		}
		t.Logf("%d of %d rules hold on the other %d cases, and none fails in more than %d", held, len(rules), cases, worst)
		if 2*held < len(rules) {
			t.Error("that is too few")
		}
	}
}
