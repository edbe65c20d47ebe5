//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func pages(t *testing.T) map[string]string {
	root := testenv.Root(t)
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	must(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		must(t, err)
		texts[path] = string(text)
	}
	return texts
}

func blocks(language, page string) (found []string) {
	for _, m := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		found = append(found, m[1])
	}
	return found
}

// In a console block, a line after "$ " is a command, which goes on while lines
// end in \ or |. What follows is its output, where "..." stands for any lines.
var example = regexp.MustCompile(`(?m)^\$ ((?:.*[\\|]\n)*.*\n)((?:[^$\n].*\n|\n)*)`)

// goRun stands in for "go run ./cmd/rulerunner", away from the source.
const goRun = `go() { shift 2; rulerunner "$@" || echo "exit status $?"; }; `

func TestConsoleExamples(t *testing.T) {
	for path, page := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(testenv.Root(t), "examples"))))
			for _, m := range example.FindAllStringSubmatch(strings.Join(blocks("console", page), ""), -1) {
				script := m[1]
				for _, engine := range regexp.MustCompile(`swipl|gprolog|clingo`).FindAllString(script, -1) {
					testenv.Tool(t, engine)
				}
				if after, found := strings.CutPrefix(script, "python3 "); found {
					script = printable.Command([]string{testenv.ONNXPython(t)}) + " " + after
				}
				c := command(t, dir, "bash", "-c", goRun+script)
				c.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
				got, _ := c.CombinedOutput()
				want := regexp.MustCompile(`(?m)^\\\.\\\.\\\.\n`).ReplaceAllLiteralString(regexp.QuoteMeta(m[2]), `(?:.*\n)*`)
				if !regexp.MustCompile(`^` + want + `$`).Match(got) {
					t.Errorf("$ %s%s\nbut the page shows\n%s", script, got, m[2])
				}
			}
		})
	}
}

func TestCookbookRecipes(t *testing.T) {
	page := pages(t)[filepath.Join(testenv.Root(t), "docs", "cookbook.md")]
	recipes := regexp.MustCompile("(?m)^\\| .*? \\| `(.*)` \\| `(.*)` \\| `(.*)` \\|$").FindAllStringSubmatch(page, -1)
	if len(recipes) < 10 {
		t.Fatalf("only %d recipes were found", len(recipes))
	}
	for _, m := range recipes {
		for status, trace := range m[2:] {
			c := command(t, "", binary, "check", "-f", strings.ReplaceAll(m[1], `\|`, "|"), "--trace", trace)
			if out, _ := c.CombinedOutput(); c.ProcessState.ExitCode() != status {
				t.Errorf("%s on %s: %s", m[1], trace, out)
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	texts := pages(t)
	for path, page := range texts {
		for _, m := range regexp.MustCompile(`\]\(([\w./-]+\.\w+|[\w./-]+/)?(#[\w-]+)?\)`).FindAllStringSubmatch(page, -1) {
			target := path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(path), m[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			}
			if m[2] != "" && !slices.Contains(anchors(texts[target]), m[2]) {
				t.Errorf("%s: %s has no heading for %s", path, target, m[2])
			}
		}
	}
}

// anchors spells each heading as GitHub does in a link.
func anchors(page string) (found []string) {
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(m[1]), "")
		found = append(found, "#"+strings.ReplaceAll(words, " ", "-"))
	}
	return found
}
