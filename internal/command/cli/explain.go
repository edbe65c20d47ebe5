package cli

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type explainCommand struct {
	Activations bool   `help:"Count the activations, fulfilments and violations of each violated template. This takes longer."`
	OnlyCase    string `placeholder:"ID" help:"Explain this case alone, whether it is violated or not."`
	All         bool   `help:"Show every cell at which the body of a G fails, not just the first."`
	Output      string `default:"text" enum:"text,jsonl" placeholder:"KIND" help:"text (default) or jsonl."`
	monitorFlags
}

func (*explainCommand) Help() string {
	return `Examples:

	rulerunner explain -f 'G(request -> F response)' --all service.jsonl
	rulerunner explain --spec rules.ltl --property answered --only-case A17 log.csv
	rulerunner explain --spec alerts.ltl --all --follow --throttle 10m service.jsonl`
}

func (c *explainCommand) Run(s *session) error {
	if c.durable() && (c.OnlyCase != "" || c.Activations) {
		return errors.New("a saved state has no place for --only-case or --activations; leave them out, or else --state and --stream")
	}
	c.Properties.native = true
	job, err := c.prepare(s, c.Output, runner.Options{Results: runner.AllResults, Prompt: true})
	if err != nil {
		return err
	}
	if c.OnlyCase != "" {
		picker := newCasePicker(c.OnlyCase)
		job.Choose, job.ended = picker.choose, picker.check
	}
	job.wants = c.wants()
	if c.All && job.wants.Gathered && c.Throttle == nil && !c.given() {
		s.notify(warning.Notef("a row waits for the end of its case; on a live pipe, --follow gives each failure a row as soon as it is certain"))
	}
	if c.Output == "jsonl" {
		return c.monitor(s, job, report.JSONLines)
	}
	return c.monitor(s, job, func(sheet report.Sheet) report.Report { return report.Explanations(sheet, c.OnlyCase != "") })
}

func (c *explainCommand) wants() observers.Wants {
	w := observers.Wants{Explain: observers.ExplainAll, All: c.All, Names: true, Texts: c.All || c.Output == "text"}
	// Programs that read the rows of a pipe count on one for each case.
	w.Gathered = c.Output == "jsonl" && !c.Live.Follow && !c.durable()
	switch {
	case c.durable(): // a state has neither witnesses nor patterns
		w.Explain = observers.ExplainViolations
	case c.Output == "text" && c.OnlyCase == "":
		w.Explain, w.Patterns, w.Activations = observers.ExplainSome, true, c.Activations
	}
	return w
}
