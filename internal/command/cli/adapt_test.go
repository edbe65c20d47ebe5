package cli

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// shop returns a log of 200 orders. Large ones are not approved, those from Asia are not shipped, cancelled
// ones are not paid, and the canary host always times out. Crashes and lost mails have no cause.
func shop(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 1))
	var log strings.Builder
	for i := range 200 {
		at := time.Date(2026, 3, 2, 7, 0, 0, 0, time.UTC).Add(time.Duration(i) * 50 * time.Minute)
		add := func(happens bool, name, more string) {
			if happens {
				fmt.Fprintf(&log, `{"case":"c%d","event":%q,"time":%q%s}`+"\n", i, name, at.Format(time.RFC3339Nano), more)
			}
		}
		region, host, amount := []string{"eu", "us", "us", "asia"}[i%4], []string{"canary", "a", "b", "c", "d"}[i%5], 100*(1+i*37%200)
		add(true, "order", fmt.Sprintf(`,"region":%q,"host":%q,"amount":%d,"took":"%dms","score":%.3f`, region, host, amount, 10*(i+1), float64(i*73%200)/400))
		at = at.Add(time.Duration(100+random.IntN(90_000)) * time.Millisecond)
		add(amount < 15000, "approve", "")
		for range i % 7 {
			add(true, "retry", `,"status":500`)
		}
		add(i%9 == 0, "cancel", "")
		add(i%9 != 0, "pay", "")
		add(region != "asia", "ship", "")
		add(host == "canary", "timeout", "")
		add(random.IntN(10) == 0, "crash", `,"level":"error"`)
		add(random.IntN(10) > 0, "mail", "")
	}
	return log.String()
}

func withoutComments(text string) (lines []string) {
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "#") {
			lines = append(lines, strings.TrimSuffix(line, "\n"))
		}
	}
	return lines
}

type summedRule struct{ Violated, Satisfied, Vacuous int }

func (r summedRule) activated() int { return r.Violated + r.Satisfied - r.Vacuous }

func summed(t *testing.T, args ...string) (rules []summedRule) {
	t.Helper()
	o := run(append([]string{"check", "--summary", "--output", "jsonl"}, args...)...)
	for line := range strings.Lines(o.stdout) {
		var r summedRule
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatal(err)
		}
		rules = append(rules, r)
	}
	if len(rules) == 0 {
		t.Fatalf("check %q: %s", args, o.stderr)
	}
	return rules
}

var countsAfter = regexp.MustCompile(`now fails in (\d+) of (\d+) cases`)

// expectAdapted takes pairs of a rule and what adapt makes of it. The counts in the comments must be check's.
func expectAdapted(t *testing.T, file, head string, pairs ...string) {
	t.Helper()
	text, want := head, withoutComments(head)
	for i := 0; i < len(pairs); i += 2 {
		text, want = text+pairs[i]+"\n", append(want, pairs[i+1])
	}
	files(t, "shop.jsonl", shop(1), file, text)
	o := run("adapt", "--spec", file, "-o", "new-"+file, "shop.jsonl")
	adapted, _ := os.ReadFile("new-" + file)
	got := withoutComments(string(adapted))
	if o.status != satisfied || len(got) != len(want) {
		t.Fatalf("status %d:\n%s%s", o.status, adapted, o.stderr)
	}
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("got  %s\nwant %s", got[i], want[i])
		}
	}
	said := countsAfter.FindAllStringSubmatch(string(adapted), -1)
	for i, r := range summed(t, "--spec", "new-"+file, "shop.jsonl") {
		if r.Violated != 0 || said[i][1] != "0" || said[i][2] != strconv.Itoa(r.activated()) {
			t.Errorf("rule %d: adapt says %q, and check %+v", i+1, said[i][0], r)
		}
	}
	if again := run("adapt", "--spec", "new-"+file, "shop.jsonl"); again.stdout != string(adapted) {
		t.Errorf("a second run changes it:\n%s", again.stdout)
	}
}

func TestAdaptMovesThresholds(t *testing.T) {
	expectAdapted(t, "shop.ltl", "let slow = took > 1s\n",
		"G(order -> took <= 1s)", "G(order -> took <= 2s)",
		"G(order -> took < 1500ms)", "G(order -> took < 2.001s)",
		"G(order -> score <= 0.1)", "G(order -> score <= 0.497)",
		"G(order -> score <= 1e-1)", "G(order -> score <= 0.497)",
		"G(order -> score > .3)", "G(order -> score > -0.1)",
		"G(order -> 2 * amount <= 100)", "G(order -> 2 * amount <= 40000)",
		"G(count(status >= 500) < 3)", "G(count(status >= 500) < 7)",
		"G(sum(status, retry) <= 1000)", "G(sum(status, retry) <= 3000)",
		"G(order -> time <= 18:00)", "G(order -> time <= 23:50)",
		"G(order -> F[0,2](pay | cancel))", "G(order -> F[0,8](pay | cancel))",
		"G(order & amount < 18000 -> F approve)", "G(order & amount < 15000 -> F approve)",
		"absence(retry)", "absence(retry, 7)",
		"AtMost2(retry)", "AtMost6(retry)",
		"never slow", "never (took > 2s)",
		`"5: s": never(took > 1s or host == "1s") # 1s`, `"5: s": never(took > 2s or host == "1s") # 1s`,
	)
}

func TestAdaptWeakensAndExcepts(t *testing.T) {
	expectAdapted(t, "shop.ltl", "",
		"chain_response(order, pay or cancel)", "alternate_response(order, pay or cancel)",
		"response(ship, order)", "responded_existence(ship, order)",
		"exactly(retry, 2)", "at_most(retry, 6)",
		"always(order implies next (pay or cancel))", "always(order implies eventually (pay or cancel))",
		"G(pay -> Y order)", "G(pay -> O order)",
		"G(ship -> F order)", "G(ship -> F order | O order)",
		"G(order -> F pay)", "G(order & !F(cancel) -> F pay)",
		"response(order, ship)", `response(order and not (region == "asia"), ship)`,
		"G(pay | cancel -> F ship)", `G((pay | cancel) & !O(region == "asia") -> F ship)`,
		"always(order and amount > 1000 implies eventually approve)", "always(order and amount > 1000 and not (amount >= 15000) implies eventually approve)",
		"co_existence(order, ship)", "responded_existence(ship, order)",
		"G(order -> X ship)", `G(order & !(region == "asia") -> F ship)`,
		"eventually pay", "eventually(cancel) or (eventually pay)",
		"never(timeout)", `host == "canary" or never(timeout)`,
	)
}

func TestAdaptDeclare(t *testing.T) {
	expectAdapted(t, "shop.decl", "activity order\n",
		"Absence[retry] | |", "Absence7[retry] | |",
		"Absence[retry, 2]", "Absence[retry, 6]",
		"Precedence[order, pay] | |T.amount <= 500 |", "Precedence[order, pay] | |T.amount <= 19300 |",
		"Chain Precedence[order, pay] | | |0,2,m", "Alternate Precedence[order, pay] | | |0,2,m",
		"Precedence[ship, order] |A.region is eu | |", "Responded Existence[order, ship] |A.region is eu | |",
		"Response[order, ship]", `Response[order, ship] |not (A.region is "asia")`,
		"Response[order, ship] | | |", `Response[order, ship] |not (A.region is "asia") | |`,
		"Response[order, ship] |0,2,m", `Response[order, ship] |not (A.region is "asia") |0,2,m`,
		"Response[order, approve] |A.score > 0.1 or A.score < 0.05", "Response[order, approve] |(A.score > 0.1 or A.score < 0.05) and not (A.amount >= 15000)",
	)
}

func TestAdaptSaysWhereNothingHelps(t *testing.T) {
	files(t, "shop.jsonl", shop(1))
	for rule, reason := range map[string]string{
		"G(order -> F mail)":                    "no bound, weaker template or exception brings it within 1%",
		"G(order -> F[0,1s] mail)":              "with its bounds out of the way, it still fails in",
		"never crash":                           "no bound", // and not: unless level == "error"
		"G(order -> F(ship & region == \"x\"))": "200 of 200 cases (100%)",
		"existence(mail)":                       "existence(mail, 0) is within the tolerance, but it cannot fail",
		"G(order -> weekday(time) <= 5)":        "G(order -> weekday(time) <= 7) is within the tolerance, but it cannot fail",
		"G(count(order) / count(true) <= 0.5)":  "<= 1) is within the tolerance, but it cannot fail",
		"G(order & amount > 100 -> F mail)":     "but it applies to fewer than half of the cases",
		"G(mail -> X paper)":                    "G(mail -> WX paper) is within the tolerance, but on this log it would be so whatever it asked for",
		"F order & G(mail -> X paper)":          "whatever it asked for",
		"G(order -> X(count(paper) >= 3))":      ">= 0)) is within the tolerance, but it cannot fail",
		"G(order -> G !crash)":                  "no bound", // and not: unless level == "error" comes
		"precedence(retry, ship)":               "no bound", // and not: only after status == 500
		"Response[order, pay]":                  "in a spec file, G(order & !F(cancel) -> F pay) would do; it fails in 0 of 177 cases",
	} {
		o := run("adapt", "--tolerate", "1%", "-f", rule, "shop.jsonl")
		if o.status != violated || !strings.HasSuffix(o.stdout, "\n"+rule+"\n") || !strings.Contains(o.stdout, reason) {
			t.Errorf("status %d, want %q in:\n%s%s", o.status, reason, o.stdout, o.stderr)
		}
	}
}

func TestAdaptFindsNoExceptionInNoise(t *testing.T) {
	for seed := range uint64(10) {
		files(t, "shop.jsonl", shop(seed))
		if o := run("adapt", "--tolerate", "6%", "-f", "G(order -> F mail)", "-f", "G(order -> G !crash)", "shop.jsonl"); strings.Contains(o.stdout, "made an exception") {
			t.Errorf("seed %d:\n%s", seed, o.stdout)
		}
	}
}

func TestAdaptMovesABoundByTheLeast(t *testing.T) {
	bounds := regexp.MustCompile(`\[(\w[\w.]*),(\w[\w.]*)\]`)
	for seed := range uint64(6) {
		files(t, "shop.jsonl", shop(seed))
		percent := int(seed * seed)
		for _, rule := range []string{"G(order -> F[0,1s](pay | cancel))", "G(order -> X[40s,41s] true)", "G(order -> !F[0,1h] pay)", "G(pay -> O[1m,1d] order)"} {
			o := run("adapt", "--tolerate", fmt.Sprint(percent, "%"), "-f", rule, "shop.jsonl")
			if o.status != satisfied {
				t.Fatalf("%s: %s%s", rule, o.stdout, o.stderr)
			}
			adapted := withoutComments(o.stdout)[0]
			isWithin := func(formula string) bool {
				r := summed(t, "-f", formula, "shop.jsonl")[0]
				return 100*r.Violated <= percent*r.activated()
			}
			if !isWithin(adapted) {
				t.Errorf("%s is not within %d%%", adapted, percent)
			}
			old, moved := bounds.FindStringSubmatch(rule), bounds.FindStringSubmatchIndex(adapted)
			for end := 1; end <= 2; end++ {
				from, _ := duration.Parse(old[end])
				to, _ := duration.Parse(adapted[moved[2*end]:moved[2*end+1]])
				step := time.Millisecond // the log's times are no finer
				if to > from {
					step = -step
				}
				if back := adapted[:moved[2*end]] + duration.Format(to+step) + adapted[moved[2*end+1]:]; to != from && isWithin(back) {
					t.Errorf("%s goes too far: %s is within %d%%", adapted, back, percent)
				}
			}
		}
	}
}

const threeCalls = "case,what,time\n1,req,0\n1,resp,1\n2,req,0\n2,resp,90\n3,req,5\n3,resp,7\n"

func TestAdaptLeavesTheRestOfTheFile(t *testing.T) {
	const head = "--event what\n# Caf\u00e9 rules\n\n  kept:G(resp->O req)   \n  # Page the team.\n"
	const rule = "  answered :  always(req implies   # soon\n\n\t\t\t\t--time time\n      within %s resp\n  ) # 1s\n  lost: F lost"
	const said = "  # adapt: was always(req implies   # soon\n  # adapt: was within 1s resp\n  # adapt: was )\n  # adapt: moved 1s to 2s\n" +
		"  # adapt: it failed in 2 of 3 cases (66.7%), and now fails in 1 of 3 cases (33.3%)\n"
	const stuck = "  # adapt: unchanged: it fails in 3 of 3 cases (100%), and no bound, weaker template or exception brings it within 40%\n"
	old := head + strings.Replace(fmt.Sprintf(rule, "1s"), "  lost:", "  # adapt: unchanged: as it was last year\n  lost:", 1)
	want := head + said + strings.Replace(fmt.Sprintf(rule, "2s"), "  lost:", stuck+"  lost:", 1)
	for name, save := range map[string]func(string) string{
		"plain":        func(s string) string { return s },
		"mark, CRLF":   func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":           strings.NewReplacer("\n", "\r").Replace,
		"Windows-1252": strings.NewReplacer("\u00e9", "\xe9").Replace,
		"UTF-16": func(s string) string {
			saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
			return saved
		},
	} {
		files(t, "calls.csv", threeCalls, "calls.ltl", save(old), "new.ltl", save(want))
		if o := run("adapt", "--tolerate", "40%", "--spec", "calls.ltl", "calls.csv"); o.status != violated || o.stdout != save(want) {
			t.Errorf("%s: status %d:\n%q\nwant\n%q\n%s", name, o.status, o.stdout, save(want), o.stderr)
		}
	}
	if o := run("check", "--spec", "new.ltl", "--property", "answered", "--output", "jsonl", "calls.csv"); !strings.Contains(o.stdout, `"description":"Page the team."`) {
		t.Errorf("the description has changed:\n%s", o.stdout)
	}
}

func TestAdaptTakesAnyInputs(t *testing.T) {
	files(t, "calls.csv", threeCalls, "more.csv", "case,what,time\n1,req,0\n1,resp,120\n")
	adapt := func(more ...string) outcome {
		return run(append([]string{"adapt", "--event", "what", "-f", "Response[req, resp] | | |0,1,m"}, more...)...)
	}
	lastLine := func(o outcome, want string) {
		t.Helper()
		if !strings.HasSuffix(o.stdout, want+"\n") {
			t.Errorf("want %s:\n%s%s", want, o.stdout, o.stderr)
		}
	}
	lastLine(adapt("calls.csv"), "|0,90,s")
	lastLine(adapt("calls.csv", "more.csv"), "|0,2,m")
	lastLine(adapt("--trace", "[req{time=0} - resp{time=61.5}]"), "|0,61.5,s")
	adapt("--trace", "[req{time=0} - resp{time=61.5}]", "--tolerate", "5%").says(t, "this log is one case")

	read, write, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = read
	fmt.Fprint(write, threeCalls)
	write.Close()
	lastLine(adapt("--format", "csv"), "|0,90,s")

	adapt("missing.csv").expect(t, failed).says(t, "missing.csv")
	adapt("--spec", "a.ltl", "calls.csv").expect(t, failed).says(t, "one --spec")
	adapt("--tolerate", "5", "calls.csv").expect(t, failed).says(t, "write 5%")
}

// A new share alone would pass off patients who never got antibiotics as late ones, or leave them out in silence.
func TestAdaptSaysWhatNoBoundMendsAndWhatItLetsOff(t *testing.T) {
	const rule, never = `always("ER Sepsis Triage" implies within 1h "IV Antibiotics")`, "the old rule still fails in 226 of 1,049 cases"
	for tolerance, wants := range map[string][]string{
		"25%": {"moved 1h to 4h41m34s", "now fails in 262 of 1,049 cases", never},
		"10%": {"once(Infusion == false)", "now fails in 79 of 796 cases", never, "no longer applies to 253 cases"},
	} {
		o := run("adapt", "--tolerate", tolerance, "-f", rule, testenv.Data(t, "logs/sepsis.xes.gz"))
		for _, want := range wants {
			if !strings.Contains(o.stdout, want) {
				t.Errorf("%q is missing from\n%s", want, o.stdout)
			}
		}
	}
}
