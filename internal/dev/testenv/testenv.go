// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func inCI() bool { return os.Getenv("CI") != "" }

// Thorough skips a test that takes too long for every run, unless $RULERUNNER_THOROUGH or
// $RULERUNNER_LONG is set. CI runs these tests in a step of their own, and finds them by their names.
func Thorough(t testing.TB) {
	t.Helper()
	if !strings.HasPrefix(t.Name(), "TestThorough") {
		t.Fatal("CI would miss this test; start its name with TestThorough")
	}
	if os.Getenv("RULERUNNER_THOROUGH")+os.Getenv("RULERUNNER_LONG") == "" {
		t.Skip("set RULERUNNER_THOROUGH to run it")
	}
}

// Tool returns the path of an executable. Without it the test is skipped,
// except in CI, where it fails.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err == nil {
		return path
	}
	if inCI() {
		t.Fatalf("%s is not installed, and CI must run every test", name)
	}
	t.Skipf("%s is not installed", name)
	return ""
}

// ONNXPython returns a Python that has the packages onnx and onnxruntime: the one that
// $RULERUNNER_PYTHON names, or else python3. If python3 lacks them, the test is skipped.
func ONNXPython(t testing.TB) string {
	t.Helper()
	if path := os.Getenv("RULERUNNER_PYTHON"); path != "" {
		return path
	}
	path, err := exec.LookPath("python3")
	if err != nil || exec.Command(path, "-c", "import onnx, onnxruntime").Run() != nil {
		t.Skip("python3 lacks onnx or onnxruntime; RULERUNNER_PYTHON may name a Python that has them")
	}
	return path
}

// Root returns the directory that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for err == nil {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			break
		}
		dir = filepath.Dir(dir)
	}
	t.Fatalf("no go.mod above the working directory (%v)", err)
	return ""
}

// Data returns the path of a public data file, such as "logs/receipt.csv".
// Their licences keep these out of the repository: they are looked for under
// $RULERUNNER_DATA, or else in shared/data beside the checkout. Without the
// file the test is skipped, except in a CI that has the folder, where it fails.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("RULERUNNER_DATA")
	if dir == "" {
		dir = filepath.Join(Root(t), "..", "shared", "data")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	_, err := os.Stat(path)
	if err == nil {
		return path
	}
	if _, noFolder := os.Stat(dir); noFolder == nil && inCI() {
		t.Fatalf("the public data folder lacks %s, and CI must run every test: %v", name, err)
	}
	t.Skipf("the public data file %s is absent; set RULERUNNER_DATA to its folder", name)
	return ""
}
