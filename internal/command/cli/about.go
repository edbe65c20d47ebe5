package cli

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/alecthomas/kong"
)

type helpCommand struct {
	Command string `arg:"" optional:"" predictor:"command" help:"A command, such as check."`
}

func (c *helpCommand) Run(k *kong.Context) error {
	if _, err := k.Parse(append(strings.Fields(c.Command), "--help")); err != nil {
		return fmt.Errorf("rulerunner: %w\nRun \"rulerunner help\" for the commands", err)
	}
	return nil
}

type versionCommand struct{}

func (versionCommand) Run(s *session) error {
	_, err := fmt.Fprintln(s.stdout, "rulerunner", currentVersion())
	return err
}

// version is set by the release build. Otherwise the Go toolchain's is used.
var version string

func currentVersion() string {
	info, _ := debug.ReadBuildInfo()
	return describeBuild(cmp.Or(info, &debug.BuildInfo{}))
}

// describeBuild adds the commit to the version, if the build was made in a clone.
func describeBuild(info *debug.BuildInfo) string {
	text := cmp.Or(version, info.Main.Version, "(devel)")
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	switch commit := settings["vcs.revision"]; {
	case commit == "":
		return text
	case settings["vcs.modified"] == "true":
		return fmt.Sprintf("%s (commit %.12s, modified)", text, commit)
	default:
		return fmt.Sprintf("%s (commit %.12s)", text, commit)
	}
}
