package discover_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

var discoverDays = flag.Int("discover-days", 1, "how many specs to find for each generated service; past 1, the rates are only logged")

// A rate counts how often something went wrong.
type rate struct{ wrong, all int }

func (r *rate) add(t *testing.T, wrong bool, format string, args ...any) {
	t.Helper()
	r.all++
	switch {
	case !wrong:
		return
	case *discoverDays == 1:
		t.Errorf(format, args...)
	default:
		t.Logf(format, args...)
	}
	r.wrong++
}

// A scorecard says how the specs of some days have fared on other days.
type scorecard struct {
	mostRules, advised int
	alarms             rate
	// misses is by fault.
	misses []rate
}

func (c *scorecard) try(t *testing.T, d day, seed uint64) {
	name := fmt.Sprintf("%s, cut %t, seed %d", d.name, d.cut, seed)
	writeFile(t, "day.log", d.log(seed, nil))
	found := run("discover", "-o", "found.ltl", "day.log").exits(t, 0)
	var rules int
	if _, err := fmt.Sscanf(found.stderr, "note: %d rule", &rules); err != nil || strings.Contains(found.stderr, "less telling") {
		t.Errorf("%s: %s", name, found.stderr)
	}
	c.mostRules = max(c.mostRules, rules)
	// A day that is cut may by luck be idle at both ends. The spec must then advise the flag.
	if text, _ := os.ReadFile("found.ltl"); d.cut && !strings.Contains(string(text), "\n--open-ended\n") {
		if !strings.Contains(string(text), "--open-ended.") {
			t.Errorf("%s: the spec says nothing of cuts:\n%s", name, text)
		}
		c.advised++
		run("discover", "--open-ended", "-o", "found.ltl", "day.log").exits(t, 0)
	}
	passesLint(t, "found.ltl", "day.log")
	check := func(log string) outcome {
		writeFile(t, "day.log", log)
		return run("check", "--spec", "found.ltl", "--strict", "--only", "violated", "--output", "csv", "day.log")
	}
	for other := range uint64(min(*discoverDays, 5)) {
		o := check(d.log(seed+1+other, nil))
		c.alarms.add(t, o.status != 0, "%s: a false alarm:\n%s%s", name, o.stdout, o.stderr)
	}
	for i := range faults {
		if log := d.log(seed+10+uint64(i), &faults[i]); log != "" {
			// Only a row about the faulty request, or about a lock, is a catch.
			rows := check(log).stdout
			c.misses[i].add(t, !strings.Contains(rows, "1000,") && !strings.Contains(rows, ",table"), "%s: missed a %s", name, faults[i].name)
		}
	}
}

// The figures in docs/discover.md are from -discover-days 10 -v.
func TestSpecsPassHealthyDaysAndCatchFaults(t *testing.T) {
	t.Chdir(t.TempDir())
	c := scorecard{misses: make([]rate, len(faults))}
	for i, s := range services {
		if *discoverDays == 1 {
			c.try(t, day{s, 600, i%2 == 0}, 0)
			continue
		}
		for n := range uint64(*discoverDays) {
			c.try(t, day{s, 1000, n%2 == 0}, 100*(n+1))
		}
	}
	t.Logf("at most %d rules; %d specs needed --open-ended; false alarms on %d of %d healthy days", c.mostRules, c.advised, c.alarms.wrong, c.alarms.all)
	for i, f := range faults {
		t.Logf("%s: missed %d of %d", f.name, c.misses[i].wrong, c.misses[i].all)
	}
}

func TestImpliedRulesCatchNothingMore(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, s := range services[1:5] {
		r := rand.New(rand.NewPCG(1, 2))
		var healthy, odd strings.Builder
		for id := range 1000 {
			events := s.request(r)
			healthy.WriteString(rowsOf(id, events))
			for range 1 + r.IntN(3) {
				if changed := faults[r.IntN(len(faults))].apply(events, r.IntN(len(events))); len(changed) > 0 {
					events = changed
				}
			}
			odd.WriteString(rowsOf(id, events))
		}
		writeFile(t, "healthy.csv", "case,event\n"+healthy.String())
		writeFile(t, "odd.csv", "case,event\n"+odd.String())
		violating := func(flags ...string) map[string]bool {
			run(append([]string{"discover", "-o", "found.ltl", "healthy.csv"}, flags...)...).exits(t, 0)
			cases := map[string]bool{}
			for _, row := range decodeLines[struct{ Case string }](t, run("check", "--spec", "found.ltl", "--only", "violated", "--output", "jsonl", "odd.csv")) {
				cases[row.Case] = true
			}
			return cases
		}
		if page, all := violating(), violating("--keep-implied"); len(page) < 300 || !maps.Equal(page, all) {
			t.Errorf("%s: the page catches %d cases, and all rules %d", s.name, len(page), len(all))
		}
	}
}

func rowsOf(id int, events []logged) (rows string) {
	for _, e := range events {
		rows += fmt.Sprintf("%d,%s\n", id, e.name)
	}
	return rows
}
