//go:build unix

package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// Each script loads the completion, and prints what it offers for the line in $LINE.
// Bash and zsh complete only at a terminal, so theirs call what was registered.
var offers = map[string]string{
	"bash": `eval "$(rulerunner completion bash)"; eval "set -- $(complete -p rulerunner)"; COMP_LINE=$LINE COMP_POINT=${#LINE} $5`,
	"zsh": `compdef() { registered=$1 }; compset() { }; compadd() { print -l -- ${(P)2} }; _files() { }
		eval "$(rulerunner completion zsh)"; words=("${(@s: :)LINE}"); CURRENT=$#words; PREFIX=$words[-1]; $registered`,
	"fish": `rulerunner completion fish | source; complete -C $LINE`,
}

func TestCompletion(t *testing.T) {
	for shell, script := range offers {
		t.Run(shell, func(t *testing.T) {
			path, home := testenv.Tool(t, shell), t.TempDir()
			for line, want := range map[string][]string{
				"rulerunner ex":                {"explain", "export"},
				"rulerunner help st":           {"steps"},
				"rulerunner check --fail":      {"--fail-fast"},
				"rulerunner check --output j":  {"jsonl", "junit"},
				"rulerunner check --backend g": {"gprolog"},
			} {
				c := command(t, t.TempDir(), path, "-c", script)
				c.Env = []string{"LINE=" + line, "HOME=" + home, "PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH")}
				out, err := c.Output()
				if got := slices.Sorted(strings.FieldsSeq(string(out))); err != nil || !slices.Equal(got, want) {
					t.Errorf("%q: got %q, %v; want %q", line, got, err, want)
				}
			}
		})
	}
}
