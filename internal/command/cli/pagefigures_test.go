package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/rulerunner/rulerunner/internal/run/observers"
)

// visits writes a log with some cases of each kind. A kind is a name, a count, and events with their seconds: "late 3 triage@0 drug@4000".
func visits(t *testing.T, kinds ...string) {
	log := "case,event,time,ward\n"
	for _, kind := range kinds {
		var name string
		var cases int
		if _, err := fmt.Sscan(kind, &name, &cases); err != nil {
			t.Fatal(err)
		}
		for i := range cases {
			for _, event := range strings.Fields(kind)[2:] {
				log += fmt.Sprintf("%s%d,%s,%c\n", name, i+1, strings.Replace(event, "@", ",", 1), "AB"[i%2])
			}
		}
	}
	files(t, "log.csv", log)
}

var treatments = []string{
	"late 30 triage@0 test@10 drug@3620", "gone 4 triage@0", "waits 3 triage@0 test@10", "forgotten 2 triage@0 test@5000",
	"slow 1 triage@0 drug@7200", "detour 5 triage@0 test@10 drug@20", "fine 2 triage@0 drug@10", "stray 1 drug@0",
}

const inTurnAndTime = "Alternate Response[triage, drug] | | |0,1,h"

// rows returns the count and the heading of each pattern in a part of the page.
func (b browser) rows(part string) (rows []string) {
	b.t.Helper()
	reasons := b.texts(part + " .reason")
	for i, count := range b.texts(part + " .count") {
		rows = append(rows, count+": "+reasons[i])
	}
	return rows
}

func (b browser) hasRows(part string, want ...string) {
	b.t.Helper()
	if got := b.rows(part); !slices.Equal(got, want) {
		b.t.Errorf("%s has\n%q, want\n%q", part, got, want)
	}
}

func testFigures(t *testing.T, b browser) {
	visits(t, treatments...)
	b = b.open(t, "-f", inTurnAndTime, "log.csv").expand(".property", ".example")
	b.hasRows(".reasons", "31 cases: drug came late, and was due within 1h", "9 cases: no drug came within 1h")
	b.hasRows(".delays", "9 cases: never came", "31 cases: came late, by 20s to 1h (median 20s, 90% by at most 20s)")
	b.shows(".example .since:not(:empty)", "+0s", "+10s", "+1h", "+1h20s")
	if got := run("explain", "-f", inTurnAndTime, "log.csv").stdout; !strings.Contains(got, "never came in 9 cases; it came late in 31 cases") {
		t.Errorf("explain says\n%s", got)
	}

	b.open(t, "-f", "Chain Response[triage, drug] | | |0,1,h", "log.csv").expand(".property")
	b.shows(".failing", "45 of 47 activated cases · 96%")
	b.hasRows(".delays", "9 cases: never came", "31 cases: came late, by 20s to 1h (median 20s, 90% by at most 20s)", "5 cases: came in time but out of turn")

	visits(t, "missed 7 triage@0 test@4000", "answered 3 triage@0 drug@10", "idle 2 test@0")
	b.open(t, "-f", "G(triage -> F[0,1h] drug)", "--open-ended", "log.csv")
	b.shows("h1", "7 of 12 cases violated, 5 undecided")
	b.shows(".counts > :not(.bar)", "7 of 10 activated cases · 70%", "58% of all 12 cases", "0 satisfied", "5 still undecided, 2 of them not yet activated")

	var kinds, steps []string
	for i := range 11 {
		kinds, steps = append(kinds, fmt.Sprintf("k%d- 1 e%[1]d@0", i)), append(steps, fmt.Sprintf("G !e%d", i))
	}
	visits(t, kinds...)
	b.open(t, "-f", strings.Join(steps, " & "), "log.csv").expand(".property", ".others")
	b.hasRows(".others", "3 cases: 3 other reasons", "1 case: the event was e8", "1 case: the event was e9", "1 case: the event was e10")
}

func testSearch(t *testing.T, b browser) {
	visits(t, treatments...)
	args := []string{"-f", inTurnAndTime, "-f", "Precedence[triage, drug]", "log.csv"}
	capPage(t, func(d *observers.Detail) { d.Timelines = 3 })
	b = b.open(t, args...)
	b.press("#query", "slow1")
	b.shows(".story p", "drug came after 2h, and was due within 1h", "For the events, run rulerunner explain with --property 1 and --only-case slow1")

	capPage(t, func(d *observers.Detail) { d.Reasons = 3 })
	b.open(t, args...).press("#query", "slow1")
	b.shows(".story p:first-child", "drug came late, and was due within 1h")

	b.expand(".property").press(".body > .list", kb.Enter)
	b.press("#query", "stray1")
	b.shows(".case[open] .story p:first-child", "no triage came before it")
	if got := evaluate[string](b, `document.getElementById("property").value`); got != "" {
		t.Errorf("the filter is still on property %s", got)
	}

	for typed, want := range map[string]string{
		"fine1": "The log has case fine1, and it violates nothing.",
		"fine":  "2 cases have “fine” in the id, such as case fine1, and none violates anything.",
		"fnie1": "The log has no case with “fnie1” in its id.",
	} {
		evaluate[string](b, `document.getElementById("query").value = ""`)
		b.press("#query", typed)
		b.shows("#found", want)
	}
}

func testLists(t *testing.T, b browser) {
	visits(t, treatments...)
	b = b.open(t, "-f", "Precedence[triage, drug]", "-f", inTurnAndTime, "-f", "Absence[test]", "log.csv")
	b.prints("25 of 46 violating cases.", "case late25 ")

	b.expand(".property").press(".delays .list", kb.Enter)
	b.shows(".case > summary b", "case gone1", "case gone2", "case gone3", "case gone4", "case waits1", "case waits2", "case waits3", "case forgotten1", "case forgotten2")
	b.press(".delays > :last-child .list", kb.Enter)
	b.expand(".case")
	paper := b.prints("25 of 31 violating cases for property 2 (Each triage must", "where what was due came late.", "drug near miss", "test the reason")
	if strings.Contains(paper, "very violating case") || strings.Contains(paper, "late26") {
		t.Errorf("the print claims more than it has:\n%s", paper)
	}

	b.press("#order", kb.End)
	b.shows("#ranking .number", "1", "2", "3")
	found := b.texts("#found")
	// A page with an unload handler is loaded anew on the way back, and not kept as it was.
	evaluate[bool](b, `(addEventListener("unload", () => {}), true)`)
	b.do(chromedp.Navigate("about:blank"), chromedp.NavigateBack())
	b.shows("#ranking .number", "1", "2", "3")
	b.shows("#found", found...)
	if got := evaluate[string](b, `[...document.querySelectorAll("select")].map(s => s.selectedOptions[0].text.slice(0, 22)).join("|")`); got != "place in the spec|2 Each triage must be |what was due came late" {
		t.Errorf("the controls show %q", got)
	}
}

func testContext(t *testing.T, b browser) {
	files(t, "log.csv", approvals)
	b = b.open(t, "-f", "G(order -> F[0,1h] approve)", "--where", "!note", "--where", "!ship", "--zone", "Asia/Tokyo", "--by", "role", "log.csv").expand(".property", ".example")
	b.shows("#where", "only the records where !note and !ship")
	b.shows("#zone", "of events are in Asia/Tokyo")
	b.shows(".example .time:not(:empty)", "2026-01-05 18:00:00 JST", "2026-01-05 19:00:00 JST", "2026-01-05 19:30:00 JST")
	b.shows(".subset", "clerk 1 of 3 activated cases · 33%", "clerk 1 of 3 cases · 33%")
}
