package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// verdictsOf reads the names that were given to --only, which kong has checked.
func verdictsOf(names []string) (verdicts []translate.Verdict) {
	for v := range translate.Satisfied + 1 {
		if slices.Contains(names, strings.ReplaceAll(v.String(), " ", "-")) {
			verdicts = append(verdicts, v)
		}
	}
	return verdicts
}

var outputByExtension = map[string]string{".html": "html", ".htm": "html", ".xml": "junit", ".csv": "csv", ".jsonl": "jsonl", ".json": "jsonl"}

// warnOfPlainText is for a file whose name suggests an output that was not asked
// for. Scripts rely on such a run, so it keeps its output, and passes --strict.
func (s *session) warnOfPlainText(k *kong.Context, path string) {
	chosen := slices.ContainsFunc(k.Path, func(p *kong.Path) bool { return p.Flag != nil && p.Flag.Name == "output" })
	if kind := outputByExtension[strings.ToLower(filepath.Ext(path))]; kind != "" && !chosen {
		s.say(fmt.Sprintf("warning: %q gets plain text, whatever its name; add --output %s, or --output text if that is meant", path, kind))
	}
}

// noteWithheld also accounts for the last rows of an alert, which no later row tells of.
func (s *session) noteWithheld(summary *runner.Summary) {
	if summary.Withheld > 0 {
		s.notify(warning.Notef("--throttle held back %s in all", prose.Plural(summary.Withheld, "row")))
	}
}

// noteBreakdown tells of a field that is no attribute of the cases.
func (s *session) noteBreakdown(b *observers.Breakdown) {
	if b == nil {
		return
	}
	if subsets := b.Subsets(); len(subsets) == 1 && subsets[0].Value == "" {
		s.notify(warning.Unseen.Warnf("no case has a value for --by %q; rulerunner describe lists the fields", b.Field))
	}
	if b.Mixed > 0 {
		s.notify(warning.Notef("%q has several values in %s; --by takes the first", b.Field, prose.Plural(b.Mixed, "case")))
	}
}

// describeRun starts to gather what a report says of its run. The time is now, unless a reproducible build has set it.
func (s *session) describeRun(k *kong.Context, f logFlags) error {
	s.remarks = &report.Remarks{}
	s.about = report.About{Version: currentVersion(), Time: time.Now(), Arguments: k.Args, Where: f.Where, Remarks: s.remarks}
	if f.Zone != "" {
		s.about.Zone, _ = value.LoadRegion(f.Zone) // the reader reports one that is unknown
	}
	if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
		seconds, err := strconv.ParseInt(epoch, 10, 64)
		if err != nil {
			return fmt.Errorf("SOURCE_DATE_EPOCH is %q; set it to a number of seconds since 1970, or unset it", epoch)
		}
		s.about.Time = time.Unix(seconds, 0)
	}
	return nil
}
