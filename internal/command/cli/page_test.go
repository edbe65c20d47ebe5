package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/rulerunner/rulerunner/internal/run/observers"
)

const (
	approvals = `case,event,time,role
late,order,2026-01-05T09:00:00Z,clerk
late,note,2026-01-05T09:10:00Z,
late,approve,2026-01-05T10:30:00Z,manager
intern,order,2026-01-06T09:00:00Z,clerk
intern,approve,2026-01-06T09:20:00Z,intern
intern,ship,2026-01-06T09:30:00Z,
fine,order,2026-01-07T09:00:00Z,clerk
fine,approve,2026-01-07T09:05:00Z,manager
idle,note,2026-01-08T09:00:00Z,
latest,ship,2026-01-09T09:00:00Z,
`
	controls = `Absence[refnd]
Response[order, approve] | |T.role is manager |0,1,h
Precedence[approve, ship] | |T.role is manager |
Response[order, ship] | |T.n / A.n > 1 |
Existence[approve]
Init[order]
`
)

func TestPageInABrowser(t *testing.T) {
	b := newBrowser(t)
	t.Setenv("SOURCE_DATE_EPOCH", "1700000000")
	files(t, "log.csv", approvals, "model.decl", controls)
	args := []string{"--spec", "model.decl", "--skip-unsupported", "log.csv"}
	const deadline = `[data-number="2"] `

	t.Run("head", func(t *testing.T) {
		b := b.open(t, args...)
		b.shows("h1", "4 of 5 cases violated 1 warning, 1 constraint left out")
		b.shows("header dd", "log.csv · 5 cases, 10 events", "model.decl · 5 properties", "2023-11-14 22:13:20 UTC · RuleRunner "+currentVersion()+" · the command and 1 note",
			"of events are in UTC")
		b.shows("#ranking [open]")
		if got := b.texts(".alert li"); len(got) != 2 || !strings.Contains(got[0], `"refnd" is never observed`) || !strings.HasSuffix(got[1], "T.n / A.n > 1 |") {
			t.Errorf("the alerts are %q", got)
		}
		b.shows(deadline+".counts > :not(.bar)", "2 of 3 activated cases · 67%", "40% of all 5 cases", "3 satisfied, 2 of them vacuously")
		b.shows(deadline+".title", `Each order must be followed by approve with role == "manager", within 1h.`)
		if width := evaluate[string](b, `document.querySelector('`+deadline+`.bar span').style.width`); width != "66.66%" {
			t.Errorf("the bar has %s", width)
		}
	})

	t.Run("timelines", func(t *testing.T) {
		b := b.open(t, args...)
		b.expand(deadline, deadline+".example")
		b.shows(deadline+".timeline .time:not(:empty)", "2026-01-05 09:00:00", "2026-01-05 09:10:00", "2026-01-05 10:00:00", "2026-01-05 10:30:00")
		b.shows(deadline+".timeline .since:not(:empty)", "+0s", "+10m", "+1h", "+1h30m")
		b.shows(deadline+".timeline .label", "order", "note", "deadline", "approve")
		b.shows(deadline+".inside .label", "order", "note")
		b.shows(deadline+".marked :is(.label, .mark)", "order", "activation", "approve", "near miss")
		b.press(deadline+".example:not([open]) > summary", kb.Enter)
		b.shows(deadline+".blamed", "role = intern")
	})

	t.Run("windows and counts", func(t *testing.T) {
		const trace = "[a{time=0} - x{time=4} - x{time=6} - x{time=9} - b{time=10} - x{time=11} - x{time=12} - x{time=13} - x{time=14} - x{time=15}]"
		for formula, want := range map[string][]string{
			"G(b -> O[2s,5s] a)": {"a", "x", "window opens", "x", "window closes", "x", "b", "x"},
			"G(a -> F[5s,7s] b)": {"a", "x", "window opens", "x", "deadline", "x", "b", "x"},
			"G(a -> F[0,2] b)":   {"a", "x", "x", "deadline", "x", "b", "x"},
			"existence(b, 2)":    {"x", "b", "x", "x"},
		} {
			b.open(t, "-f", formula, "--trace", trace).expand(".property", ".example").shows(".example .label", want...)
		}
	})

	t.Run("keyboard", func(t *testing.T) {
		b := b.open(t, args...)
		b.shows("#found", "4 violating cases.")
		b.press("#query", "LATE")
		b.shows(".case > summary b", "case late", "case latest")
		b.shows(".case[open] .violation > summary .quiet", "2")
		b.press(".case:not([open]) > summary", kb.Enter)
		b.shows(".case:last-child .violation > summary .quiet", "3", "4", "5")
		b.press("#query", "x")
		b.shows("#found", "The log has no case with “LATEx” in its id.")
		b.expand(deadline)
		b.press(deadline+".body > .list", kb.Enter)
		b.shows(".case > summary b", "case late", "case intern")
		b.do(chromedp.KeyEvent(kb.Tab + kb.Enter))
		b.shows(".case[open] > summary b", "case intern")
		b.press("#order", kb.ArrowDown)
		b.shows("#ranking .number", "3", "2", "4", "5")
	})

	t.Run("phone and print", func(t *testing.T) {
		b := b.open(t, args...)
		b.expand(deadline, deadline+".example")
		b.do(chromedp.EmulateViewport(320, 640))
		b.fits()
		b.prints(`approve came late`, `the first event was not order`, `no approve came in the whole case`)
		b.shows(".property[open] .number", "2")
	})

	t.Run("figures", func(t *testing.T) { testFigures(t, b) })
	t.Run("search", func(t *testing.T) { testSearch(t, b) })
	t.Run("lists", func(t *testing.T) { testLists(t, b) })
	t.Run("context", func(t *testing.T) { testContext(t, b) })

	t.Run("hostile text", func(t *testing.T) {
		const text = `</script><img src=x onerror="document.title=1"><!--<script>'&amp;{{.}}`
		long := strings.Repeat("w", 90)
		files(t, "<i>.jsonl", fmt.Sprintf(`{"case":%[1]q,"event":%[1]q,%[1]q:%[1]q}`+"\n"+`{"case":%[1]q,"event":"\u202e\u001b%[2]s"}`+"\n", text, long),
			"<i>.ltl", fmt.Sprintf("# %[1]s\n%[1]q: G(%[1]q -> %[1]q == %[2]q)\nG !%[3]q", text, long, "never"+text))
		b := b.open(t, "--spec", "<i>.ltl", "--by", text, "<i>.jsonl").expand(".property")
		b.shows(".description", text)
		b.shows("#by .subset > :first-child", text)
		b.press(".case > summary", kb.Enter)
		b.shows("#ranking .title", text)
		b.shows(".case > summary b", "case "+text)
		b.shows(".case .label", text, `\u202e\u001b`+long)
		b.shows(".case .blamed", text+" = "+text)
		if n := evaluate[int](b, `document.querySelectorAll("img, header i, script").length`); n != 2 {
			t.Errorf("there are %d elements besides the page's two scripts", n-2)
		}
		b.do(chromedp.EmulateViewport(320, 640))
		b.fits()
	})

	t.Run("caps", func(t *testing.T) {
		capPage(t, func(d *observers.Detail) { d.Cases, d.Timelines = 30, 10 })
		var log strings.Builder
		log.WriteString("case,event\n" + strings.Repeat("long,idle\n", 5000) + "long,request\n" + strings.Repeat("long,idle\n", 5000))
		for i := range 99 {
			fmt.Fprintf(&log, "%d,request\n", i)
		}
		files(t, "log.csv", log.String()+"rare,crash\n")
		b := b.open(t, "-f", "G(request -> F response)", "-f", "G !crash", "log.csv").expand(".property", ".example")
		if got := b.texts("#cap")[0]; !strings.Contains(got, "30 of the 101 violating cases") || !strings.Contains(got, "10 of these 30 violations") {
			t.Errorf("the page says %q", got)
		}
		b.shows(".example .marked .cell", "#5001")
		b.shows(".example .gap", "8 more events", "4,985 events left out", "6 more events", "6 more events", "4,985 events left out", "7 more events")
		b.press(".example .gap button", kb.Enter)
		b.shows(".example :focus .cell", "#1")
		b.press("#more", kb.Enter)
		b.do(chromedp.KeyEvent(kb.Enter))
		b.shows(".case .story", "no response came after it For the events, run rulerunner explain with --property 1 and --only-case 24")
		b.press("#query", "rare")
		b.shows(".case .marked .label", "crash")
		b.press(`[data-number="1"] .body > .list`, kb.Enter)
		b.shows("#found", "25 of 29 violating cases on this page, of 100, for property 1 (G(request -> F response)).")
		b.press("#query", "98")
		b.shows("#found", "No case on this page has “98” in its id, but the page does not list them all.")
	})
}

// capPage changes the caps of pages for the rest of a test.
func capPage(t *testing.T, change func(*observers.Detail)) {
	usual, capped := outputs["html"], outputs["html"]
	change(&capped.wants.Detail)
	outputs["html"] = capped
	t.Cleanup(func() { outputs["html"] = usual })
}

// fits checks that nothing sticks out of the window, or out of its place in a row.
func (b browser) fits() {
	b.t.Helper()
	wide := evaluate[[]string](b, `[...document.querySelectorAll("html, summary > *, .timeline li > *")]
		.filter(e => e.clientWidth > 0 && e.scrollWidth > e.clientWidth + 1).map(e => e.tagName + "." + e.className)`)
	if len(wide) > 0 {
		b.t.Errorf("these are too wide: %q", wide)
	}
}

func TestPageOfAMisspeltSpecIsNotClean(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "0")
	files(t, "log.csv", approvals)
	args := []string{"check", "-f", "Response[ordr, approve]", "--output", "html", "log.csv"}
	page := run(args...)
	for _, want := range []string{"<title>RuleRunner: 0 of 5 cases violated (1 warning)", "is never observed", "5 satisfied, all vacuously: never activated"} {
		if !strings.Contains(page.stdout, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if page != run(args...) {
		t.Error("the page differs from run to run")
	}
	t.Setenv("SOURCE_DATE_EPOCH", "today")
	run(args...).expect(t, 2).says(t, "seconds since 1970")
}
