package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

// A spy records how a test would have ended.
type spy struct {
	testing.TB
	outcome string
}

func (s *spy) Fatalf(string, ...any) { s.outcome = "fails"; runtime.Goexit() }
func (s *spy) Skipf(string, ...any)  { s.outcome = "skips"; runtime.Goexit() }

func TestData(t *testing.T) {
	dir := t.TempDir()
	present := filepath.Join(dir, "present.csv")
	if err := os.WriteFile(present, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ ci, dir, name, want string }{
		{"true", dir, "present.csv", present},
		{"true", dir, "logs/absent.csv", "fails"},
		{"true", filepath.Join(dir, "absent"), "present.csv", "skips"},
		{"", dir, "present.csv", present},
		{"", dir, "logs/absent.csv", "skips"},
	} {
		t.Setenv("CI", c.ci)
		t.Setenv("RULERUNNER_DATA", c.dir)
		s := &spy{TB: t}
		var test sync.WaitGroup
		test.Go(func() { s.outcome = Data(s, c.name) })
		test.Wait()
		if s.outcome != c.want {
			t.Errorf("%s in %s with CI=%q: %s, want %s", c.name, c.dir, c.ci, s.outcome, c.want)
		}
	}
}
