package cli

import (
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type explainCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	source
	Activations bool   `help:"Count the activations, fulfilments and violations of each violated template. This takes longer."`
	OnlyCase    string `placeholder:"ID" help:"Explain this case alone, whether it is violated or not."`
	All         bool   `help:"Show every cell at which the body of a G fails, not just the first."`
	Output      string `default:"text" enum:"text,jsonl" placeholder:"KIND" help:"text (default) or jsonl."`
	destination
	Live liveFlags `embed:"" group:"live"`
}

func (*explainCommand) Help() string {
	return `Examples:

	rulerunner explain -f 'G(request -> F response)' --all service.jsonl
	rulerunner explain --spec rules.ltl --property answered --only-case A17 log.csv`
}

func (c *explainCommand) Run(s *session) error {
	c.Properties.native = true
	job, err := s.prepare(c.Properties, c.source, c.Live, runner.Options{Results: runner.AllResults, Prompt: true})
	if err != nil {
		return err
	}
	if c.OnlyCase != "" {
		picker := newCasePicker(c.OnlyCase)
		job.Choose, job.ended = picker.choose, picker.check
	}
	job.wants = observers.Wants{Explain: observers.ExplainAll, All: c.All, Names: true}
	if c.Output == "jsonl" {
		return s.report(job, c.destination, report.JSONLines)
	}
	job.wants.Texts = true
	if c.OnlyCase == "" {
		job.wants.Explain = observers.ExplainSome
		job.wants.Patterns = true
		job.wants.Activations = c.Activations
	}
	return s.report(job, c.destination, func(sheet report.Sheet) report.Report { return report.Explanations(sheet, c.OnlyCase != "") })
}
