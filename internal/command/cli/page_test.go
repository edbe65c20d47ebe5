package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// render returns the document as Chromium has it once it has loaded.
func render(t *testing.T, file string) string {
	path, err := filepath.Abs(file)
	if err != nil {
		t.Fatal(err)
	}
	profile, err := os.MkdirTemp("", "chromium-")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(profile) // not t.TempDir, as the browser's helpers may still be writing
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--dump-dom", "file://" + path,
	}
	if os.Geteuid() == 0 { // it refuses to start as root otherwise
		args = append(args, "--no-sandbox")
	}
	document, err := exec.CommandContext(t.Context(), testenv.Tool(t, "chromium"), args...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(document)
}

func matches(pattern, text string) (found []string) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, m[1])
	}
	return found
}

func TestPageInABrowser(t *testing.T) {
	long(t)
	files(t, "log.csv", "case,event\n<img src=x>,start\n<img src=x>,<script>\n<img src=x>,</span><script>document.title='run'</script>\nfine,start\n",
		"spec.ltl", "starts: start\n\"</b><i>closed\": G(\"<script>\" -> F end)\n")
	run("check", "--spec", "spec.ltl", "--output", "html", "-o", "page.html", "log.csv").expect(t, 1)
	document := render(t, "page.html")
	// In an attribute, a browser may serialise < as it is.
	elements := regexp.MustCompile(`="[^"]*"`).ReplaceAllString(document, "")
	if found := regexp.MustCompile(`<(script|img|i|link|iframe)\b`).FindString(elements); found != "" {
		t.Errorf("the document has an element %s", found)
	}
	for pattern, want := range map[string][]string{
		`<title>(.*?) \(`:                          {"RuleRunner: 1 of 2 cases violated"},
		`<span><b>(.*?)</b>`:                       {"&lt;/b&gt;&lt;i&gt;closed", "starts"},
		`class="event cause" title="[^"]*">(.*?)<`: {"&lt;script&gt;"},
		`class="band v." title="[^"]*">(.*?)<`:     {"✓?", "✗?", "✗?", "✗"},
	} {
		if got := matches(pattern, document); !slices.Equal(got, want) {
			t.Errorf("%s finds %q, want %q", pattern, got, want)
		}
	}
}

func TestPageIsCapped(t *testing.T) {
	var log strings.Builder
	log.WriteString("case,event\n" + strings.Repeat("long,idle\n", 5000) + "long,request\n" + strings.Repeat("long,idle\n", 5000))
	for i := range 13_000 {
		fmt.Fprintf(&log, "%d,request\n", i)
	}
	files(t, "log.csv", log.String())
	page := run("check", "-f", "G(request -> F response)", "--output", "html", "log.csv").stdout
	if len(page) > 100_000 || !strings.Contains(page, "shows 20 of the 13,001 violating cases") {
		t.Errorf("the page has %d bytes, or does not say that it is capped", len(page))
	}
	if cause := matches(`<small>([^<]*)</small><span class="event cause"`, page)[0]; cause != "cell 5001 (line 5002)" {
		t.Errorf("the cause is at %s", cause)
	}
	if gaps := matches(`class="gap">(.*?)<`, page); !slices.Equal(gaps, []string{"4,985 events left out", "4,985 events left out"}) {
		t.Errorf("the gaps are %q", gaps)
	}
}
