package cli

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/gate"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// gateFlags say which violations do not fail a run.
type gateFlags struct {
	Tolerate *share.Share `placeholder:"SHARE" help:"Exit with 0 while each property fails in at most this share of the cases that activate it, such as 2%."`
	Baseline string       `placeholder:"FILE" help:"Fail only on violations that this earlier jsonl result does not have."`
}

// openGate gives a job its gate, if the flags ask for one.
func (c *checkCommand) openGate(s *session, j *job) (err error) {
	switch {
	case c.Tolerate == nil && c.Baseline == "":
		return nil
	case c.durable():
		return errors.New("--tolerate and --baseline judge a whole log, and a run with --state or --stream has only a part; leave them out")
	case c.Tolerate != nil && c.FailFast:
		return errors.New("--tolerate needs all cases for its share, and --fail-fast stops at the first violation; leave one of them out")
	}
	j.gate, j.Vacuity = &gate.Gate{Tolerance: c.Tolerate}, true
	if c.Baseline == "" {
		return nil
	}
	run := gate.Run{Inputs: j.input.Names(), All: c.All, Merged: j.Merged != nil}
	for _, p := range j.Properties {
		run.Properties = append(run.Properties, p.Name)
	}
	j.gate.Baseline, err = gate.ReadBaseline(c.Baseline, run)
	if err != nil {
		return err
	}
	j.Known, s.reads = j.gate.Baseline.Knows, append(s.reads, c.Baseline)
	return nil
}

// noteGate tells what a gate has let through, and where that may not be what was meant.
func (s *session) noteGate(j *job, sheet report.Sheet, summary *runner.Summary) {
	if j.gate == nil {
		return
	}
	if j.output != "text" { // which ends with them
		for _, sentence := range sheet.GateTotals(summary) {
			s.notify(warning.Notef("%s", sentence))
		}
	}
	if j.gate.Tolerance != nil && s.violated {
		s.noteOneCase(*j.gate.Tolerance, summary)
	}
	b := j.gate.Baseline
	if b == nil {
		return
	}
	note := func(n int64, noun, format string) {
		if n > 0 {
			s.notify(warning.Notef(format, prose.Plural(n, noun)).About(b.Path))
		}
	}
	note(b.Unchecked, "violation", "this run lacks the property or the input of %s")
	note(b.Vague, "known violation", "there is no case id, time or value to tell %s by, so another would pass for it; --case or --all may tell them apart")
	note(b.Elsewhere, "known violation", "the cell of %s has changed, so the rule or the case may not be the same as before")
	note(b.Covered, "further failure", "it was made without --all, so it passes %s in its violating cases; make it again with --all")
}

// noteOneCase tells someone who expects a share of the events that it is one of the cases.
func (s *session) noteOneCase(tolerance share.Share, summary *runner.Summary) {
	if summary.Cases == 1 && summary.Violated && !tolerance.IsZero() && !tolerance.IsAll() {
		s.notify(warning.Notef("%s is a share of the cases, and this log is one case, so it tolerates no violation; --case or --end-when splits it", tolerance))
	}
}
