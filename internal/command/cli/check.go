package cli

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/internal/command/report"
)

type checkCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	source
	Output string `default:"text" enum:"text,jsonl,csv,junit,html" placeholder:"KIND" help:"text (default), jsonl, csv, junit or html."`
	destination

	Follow   bool `group:"live" help:"Keep reading as the file grows, also across rotation."`
	Changes  bool `group:"live" help:"Print every change among the four verdicts, \"presumably\" too."`
	FailFast bool `group:"live" help:"Stop at the first violation."`

	Backend string      `group:"engine" default:"native" placeholder:"NAME" help:"One of ${backends} (default ${default})."`
	Engine  engineFlags `embed:"" group:"engine"`
}

func (*checkCommand) Help() string {
	return `Examples:

	rulerunner check -f 'G(request -> F response)' service.jsonl
	rulerunner check --spec model.decl --output csv log.xes.gz
	rulerunner check -f 'G(status >= 500 -> F[0,3] status < 500)' --follow access.jsonl
	rulerunner check --pattern 'pid=(?P<case>\d+)' -f 'F line =~ "done"' app.log`
}

func (c *checkCommand) Run(s *session) error {
	if c.Changes && (c.Output == "junit" || c.Output == "html") {
		return errors.New("--changes prints as it goes; use it with --output text, jsonl or csv")
	}
	if c.Engine.EnginePath != "" && c.Backend == "native" {
		return errors.New("--engine-path is for an external engine; name it with --backend")
	}
	options := check.Options{Changes: c.Changes, FailFast: c.FailFast, MaxRules: int(c.Properties.MaxRules)}
	var err error
	if options.Properties, err = c.Properties.load(s); err != nil {
		return err
	}
	if options.Input, err = c.open(s, c.Follow); err != nil {
		return err
	}
	options.Input.Options.Details = c.Output == "html"
	if c.Backend != "native" {
		if options.Backend, err = c.Engine.backend(c.Backend); err != nil {
			return err
		}
	}
	return s.deliver(c.destination, options.Properties, func(sheet report.Sheet) error {
		sheet.Changes, sheet.FailFast, sheet.MaxRules = c.Changes, c.FailFast, options.MaxRules
		options.Reporter = sheet.Check(c.Output)
		summary, err := check.Run(s.ctx, options)
		if s.violated = summary.Violated; err == nil && summary.Interrupted {
			return errInterrupted
		}
		return err
	})
}
