package discover_test

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/command/cli"
)

// The tests go through the command, as what counts is that check and lint take what discover prints.

type outcome struct {
	status         int
	stdout, stderr string
}

func run(args ...string) outcome {
	var stdout, stderr strings.Builder
	status := cli.Main(context.Background(), args, &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// exits also checks that nothing was printed.
func (o outcome) exits(t *testing.T, status int) outcome {
	t.Helper()
	if o.status != status || o.stdout != "" {
		t.Errorf("got status %d, and wanted %d:\n%s%s", o.status, status, o.stdout, o.stderr)
	}
	return o
}

func (o outcome) says(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(o.stderr, part) {
			t.Errorf("standard error lacks %q:\n%s", part, o.stderr)
		}
	}
}

// files writes pairs of name and content into a new working directory.
func files(t *testing.T, pairs ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(pairs); i += 2 {
		writeFile(t, pairs[i], pairs[i+1])
	}
}

func writeFile(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}
