package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/alecthomas/kong"

	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/engine/remote"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type checkCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	source
	All    bool     `help:"Give a violated row for every cell at which the body of a G fails, and go on."`
	Output string   `default:"text" enum:"text,jsonl,csv,junit,html" placeholder:"KIND" help:"text (default), jsonl, csv, junit or html."`
	Only   []string `enum:"satisfied,violated,presumably-satisfied,presumably-violated" placeholder:"VERDICT" help:"Print only the rows with this verdict, such as violated. The counts and the exit status stay."`
	destination

	Live     liveFlags `embed:"" group:"live"`
	Changes  bool      `group:"live" help:"Print every change among the four verdicts, \"presumably\" too."`
	State    string    `group:"live" placeholder:"FILE" help:"Resume from this file, and keep the open cases and the place in the input there. -o then appends."`
	FailFast bool      `group:"live" help:"Stop at the first violation."`
	Metrics  string    `group:"live" placeholder:"ADDR" help:"Serve Prometheus metrics at this address. A bare port is on loopback."`

	NATS streamFlags `embed:"" group:"nats"`

	Backend string      `group:"engine" default:"native" predictor:"backend" placeholder:"NAME" help:"One of ${backends} (default ${default})."`
	Engine  engineFlags `embed:"" group:"engine"`
}

func (*checkCommand) Help() string {
	return `Examples:

	rulerunner check -f 'G(request -> F[0,5s](response & id == $id))' --all service.jsonl
	rulerunner check --spec model.decl --output csv log.xes.gz
	rulerunner check -f 'G(beat -> X[0,30s] true)' --follow --lateness 2s agent.jsonl
	rulerunner check --pattern 'pid=(?P<case>\d+)' -f 'F line =~ "done"' app.log`
}

// outputs has, for each kind, its report and what that shows of a run.
var outputs = map[string]struct {
	report func(report.Sheet) report.Report
	shows  runner.Options
	wants  observers.Wants
}{
	"text":  {report.Text, runner.Options{Results: runner.FewResults, Prompt: true, Vacuity: true}, observers.Wants{Examples: 3}},
	"jsonl": {report.JSONLines, runner.Options{Results: runner.AllResults, Prompt: true}, observers.Wants{}},
	"csv":   {report.CSV, runner.Options{Results: runner.AllResults, Prompt: true, Vacuity: true}, observers.Wants{}},
	"junit": {report.JUnit, runner.Options{Results: runner.AllResults}, observers.Wants{Explain: observers.ExplainViolations, Names: true, Texts: true}},
	"html":  {report.Page, runner.Options{}, observers.Wants{Patterns: true, Activations: true, Examples: 3, Detail: report.PageDetail}},
}

// grace is how long an engine has, after a signal, to answer for the events
// that were read before it.
const grace = time.Second

func (c *checkCommand) Run(s *session, k *kong.Context) error {
	output := outputs[c.Output]
	switch {
	case c.Changes && !output.shows.Prompt:
		return errors.New("--changes prints as it goes; use it with --output text, jsonl or csv")
	case c.All && output.shows.Results == runner.NoResults:
		return errors.New("--all gives rows, and a page has none; use it with --output text, jsonl, csv or junit")
	case len(c.Only) > 0 && output.shows.Results == runner.NoResults:
		return errors.New("--only filters rows, and a page has none; use it with --output text, jsonl, csv or junit")
	case c.Engine.EnginePath != "" && c.Backend == "native":
		return errors.New("--engine-path is for an external engine; name it with --backend")
	case c.All && c.Backend != "native":
		return errors.New("--all runs only on the native engine; leave out --backend")
	}
	if c.All { // each failure is then a row, with its own cause
		output.wants.All = true
		output.wants.Explain = observers.ExplainNothing
	}
	if !output.shows.Prompt { // a report that is handed on
		if err := s.describeRun(k); err != nil {
			return err
		}
	}
	s.warnOfPlainText(k, c.Out)
	c.Properties.native = c.Backend == "native"
	job, err := s.prepare(c.Properties, c.source, c.Live, output.shows)
	if err != nil {
		return err
	}
	job.Changes, job.FailFast = c.Changes, c.FailFast
	job.wants = output.wants
	if c.NATS.given() {
		return c.work(s, job)
	}
	release, err := c.keep(s, job)
	if err != nil {
		return err
	}
	defer release()
	stopMetrics, err := s.measure(c.Metrics, job)
	if err != nil {
		return err
	}
	defer stopMetrics()
	if c.Backend != "native" {
		backend, err := c.Engine.backend(c.Backend)
		if err != nil {
			return err
		}
		ctx, stop := context.WithCancel(context.WithoutCancel(s.ctx))
		defer stop()
		defer context.AfterFunc(s.ctx, func() { time.AfterFunc(grace, stop) })()
		job.Engine = remote.Starter(ctx, backend)
	}
	err = s.report(job, c.destination, func(sheet report.Sheet) report.Report {
		return report.Only(verdictsOf(c.Only), output.report(sheet))
	})
	if fault := (*remote.UnsupportedError)(nil); errors.As(err, &fault) {
		return fmt.Errorf("%w; use --backend native or, if the formula is only large, raise --max-rules", err)
	}
	return err
}
