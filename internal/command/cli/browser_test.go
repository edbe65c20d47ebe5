package cli

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// A browser is Chromium with one tab, which opens only files that the test has written.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	long(t)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	if os.Geteuid() == 0 { // it refuses to start as root otherwise
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := browser{t, ctx}
	b.do()
	return b
}

// open runs a check that finds a violation, and loads the page.
func (b browser) open(t *testing.T, args ...string) browser {
	t.Helper()
	path := filepath.Join(t.TempDir(), "page.html")
	run(append([]string{"check", "--output", "html", "-o", path}, args...)...).expect(t, violated)
	b.t = t
	b.do(chromedp.EmulateViewport(1200, 800), chromedp.Navigate("file://"+filepath.ToSlash(path)))
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// evaluate first lets the page handle its queued events, among them those that fill what was opened.
func evaluate[T any](b browser, expression string) T {
	b.t.Helper()
	const settled = "(async () => { for (let i = 0; i < 2; i++) await new Promise(requestAnimationFrame) })()"
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](settled+".then(() => "+expression+")", chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// texts returns what a reader sees of each visible element that matches, on one line.
func (b browser) texts(selector string) []string {
	b.t.Helper()
	return evaluate[[]string](b, "[...document.querySelectorAll("+strconv.Quote(selector)+
		`)].filter(e => e.checkVisibility()).map(e => e.innerText.replace(/\s+/g, " ").trim())`)
}

func (b browser) shows(selector string, want ...string) {
	b.t.Helper()
	if got := b.texts(selector); !slices.Equal(got, want) {
		b.t.Errorf("%s shows\n%q, want\n%q", selector, got, want)
	}
}

// expand opens, for each selector in turn, the first details element that matches.
func (b browser) expand(selectors ...string) browser {
	b.t.Helper()
	for _, selector := range selectors {
		b.press(selector+" > summary", kb.Enter)
	}
	return b
}

// prints checks that the page as a PDF has each text, wherever its lines break. It returns all its text.
func (b browser) prints(texts ...string) string {
	b.t.Helper()
	pdf, err := chromedp.Run(b.ctx, chromedp.PrintToPDF())
	if err != nil {
		b.t.Fatal(err)
	}
	convert := exec.CommandContext(b.ctx, testenv.Tool(b.t, "pdftotext"), "-raw", "-", "-")
	convert.Stdin = bytes.NewReader(pdf)
	output, err := convert.Output()
	if err != nil {
		b.t.Fatal(err)
	}
	paper := norm.NFKC.String(strings.Join(strings.Fields(string(output)), " ")) // which undoes ligatures
	for _, text := range texts {
		if !strings.Contains(paper, text) {
			b.t.Errorf("the print lacks %q:\n%s", text, paper)
		}
	}
	return paper
}

// press gives an element the focus, and then types.
func (b browser) press(selector, keys string) {
	b.t.Helper()
	if !evaluate[bool](b, "{ const e = document.querySelector("+strconv.Quote(selector)+"); e.focus(); return e === document.activeElement }") {
		b.t.Fatalf("%s cannot take the focus", selector)
	}
	b.do(chromedp.KeyEvent(keys))
}
