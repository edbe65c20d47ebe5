package cli

import (
	"runtime/debug"
	"testing"
)

func TestVersionNamesTheCommit(t *testing.T) {
	commit := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123"}
	for want, settings := range map[string][]debug.BuildSetting{
		"v1.2.0":                                 nil,
		"v1.2.0 (commit 0123456789ab)":           {commit, {Key: "vcs.modified", Value: "false"}},
		"v1.2.0 (commit 0123456789ab, modified)": {commit, {Key: "vcs.modified", Value: "true"}},
	} {
		if got := describeBuild(&debug.BuildInfo{Main: debug.Module{Version: "v1.2.0"}, Settings: settings}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestARunThatInheritsACompletionLineDoesItsJob(t *testing.T) {
	t.Setenv("COMP_LINE", "rulerunner che")
	run("check", "-f", "a", "--trace", "[b]").expect(t, 1, "violated   a  at cell 1")
	run("__complete").expect(t, 0, "check")
}
