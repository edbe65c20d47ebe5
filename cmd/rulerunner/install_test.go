//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func output(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	out, err := command(t, dir, name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, out)
	}
	return string(out)
}

func TestReleaseArchive(t *testing.T) {
	dir := t.TempDir()
	output(t, testenv.Root(t), "go", "run", "./internal/dev/release", "-version", "v9.9.9", "-o", dir, "-targets", runtime.GOOS+"/"+runtime.GOARCH)
	name := fmt.Sprintf("rulerunner-v9.9.9-%s-%s", runtime.GOOS, runtime.GOARCH)
	output(t, dir, "tar", "xzf", name+".tar.gz")
	got := output(t, filepath.Join(dir, name), "sh", "-c",
		"./rulerunner --version; ./rulerunner check --backend prolog --spec examples/checkout/orders.ltl examples/checkout/orders.jsonl; test $? = 1")
	if !strings.HasPrefix(got, "rulerunner v9.9.9\n") || !strings.Contains(got, "2 of 6 cases violated") {
		t.Error(got)
	}
}

// The programs of the docs run in a module of their own. Each prints what its
// trailing comments say, and none compiles in what only the command line needs.
func TestGoExamplesInAnotherModule(t *testing.T) {
	root, dir := testenv.Root(t), t.TempDir()
	module, err := os.ReadFile(filepath.Join(root, "go.mod"))
	must(t, err)
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	must(t, err)
	const library = "github.com/rulerunner/rulerunner"
	write(t, filepath.Join(dir, "go.sum"), string(sums))
	write(t, filepath.Join(dir, "go.mod"),
		strings.Replace(string(module), library, "example.com/user", 1)+fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", library, root))
	programs := 0
	for _, page := range pages(t) {
		for _, source := range blocks("go", page) {
			if !strings.HasPrefix(source, "package ") {
				continue
			}
			programs++
			folder := filepath.Join(dir, fmt.Sprint("example", programs))
			must(t, os.Mkdir(folder, 0o755))
			if strings.Contains(source, "func Test") {
				write(t, filepath.Join(folder, "example_test.go"), source)
				output(t, folder, "go", "test")
				continue
			}
			write(t, filepath.Join(folder, "main.go"), source)
			want := ""
			for _, m := range regexp.MustCompile(`(?m)fmt\.Print.*// (.*\n)`).FindAllStringSubmatch(source, -1) {
				want += m[1]
			}
			if got := output(t, folder, "go", "run", "."); got != want || want == "" {
				t.Errorf("%s\nprints\n%s", source, got)
			}
			if found := regexp.MustCompile(`.*(kong|progressbar|x/term|internal/command).*`).FindString(output(t, folder, "go", "list", "-deps")); found != "" {
				t.Errorf("a program that imports the library compiles %s", found)
			}
		}
	}
	if programs == 0 {
		t.Error("the docs have no Go program")
	}
}

func TestThoroughBenchmarkCommandRuns(t *testing.T) {
	testenv.Thorough(t)
	testenv.Tool(t, "mawk")
	plot := filepath.Join(t.TempDir(), "plot.svg")
	got := output(t, testenv.Root(t), "go", "run", "./internal/dev/bench", "-shrink", "1000", "-runs", "1", "-plot", plot)
	if svg, err := os.ReadFile(plot); err != nil || strings.Count(string(svg), "<polyline") != 6 || strings.Count(got, "\n| mawk | ") != 2 {
		t.Errorf("%v\n%s", err, got)
	}
}
