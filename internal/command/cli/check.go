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
	All     bool   `help:"Give a violated row for every cell at which the body of a G fails, and go on."`
	Output  string `default:"text" enum:"text,jsonl,csv,junit,html" placeholder:"KIND" help:"text (default), jsonl, csv, junit or html."`
	Summary bool   `help:"Give one row for each property, with its numbers of cases."`
	By      string `placeholder:"FIELD" help:"Count the cases apart by this attribute, such as a department. Implies --summary."`
	gateFlags
	monitorFlags

	Changes  bool `group:"live" help:"Print every change among the four verdicts, \"presumably\" too."`
	FailFast bool `group:"live" help:"Stop at the first violation."`

	Backend string      `group:"engine" default:"native" predictor:"backend" placeholder:"NAME" help:"One of ${backends} (default ${default})."`
	Engine  engineFlags `embed:"" group:"engine"`
}

func (*checkCommand) Help() string {
	return `Examples:

	rulerunner check -f 'G(request -> F[0,5s](response & id == $id))' --all service.jsonl
	rulerunner check --spec model.decl --output csv log.xes.gz
	rulerunner check --spec orders.ltl --tolerate 2% --baseline known.jsonl orders.csv
	rulerunner check -f 'G(beat -> X[0,30s] true)' --follow --lateness 2s agent.jsonl
	rulerunner check --pattern 'pid=(?P<case>\d+)' -f 'F line =~ "done"' app.log`
}

// An outputKind is a report, and what that shows of a run.
type outputKind struct {
	report func(report.Sheet) report.Report
	shows  runner.Options
	wants  observers.Wants
}

var outputs = map[string]outputKind{
	"text":  {report.Text, runner.Options{Results: runner.FewResults, Prompt: true, Vacuity: true}, observers.Wants{Examples: 3}},
	"jsonl": {report.JSONLines, runner.Options{Results: runner.AllResults, Prompt: true, Vacuity: true}, observers.Wants{}},
	"csv":   {report.CSV, runner.Options{Results: runner.AllResults, Prompt: true, Vacuity: true}, observers.Wants{}},
	"junit": {report.JUnit, runner.Options{Results: runner.AllResults, Vacuity: true}, observers.Wants{Explain: observers.ExplainViolations, Names: true, Texts: true}},
	"html":  {report.Page, runner.Options{}, observers.Wants{Patterns: true, Activations: true, Examples: 3, Detail: report.PageDetail}},
}

// summaries take the place of outputs with --summary.
var summaries = map[string]outputKind{
	"text":  {report.Text, runner.Options{Prompt: true, Vacuity: true}, outputs["text"].wants},
	"jsonl": {report.JSONSummary, runner.Options{Prompt: true, Vacuity: true}, observers.Wants{}},
	"csv":   {report.CSVSummary, runner.Options{Prompt: true, Vacuity: true}, observers.Wants{}},
	"html":  outputs["html"],
}

// grace is how long an engine has, after a signal, to answer for the events
// that were read before it.
const grace = time.Second

func (c *checkCommand) sumsUp() bool { return c.Summary || c.By != "" }

// rowFlag names a flag that is about the rows of cases, or returns "" if none is given.
func (c *checkCommand) rowFlag() string {
	switch {
	case c.All:
		return "--all gives rows"
	case len(c.Only) > 0:
		return "--only filters rows"
	case c.Throttle != nil:
		return "--throttle holds back rows"
	case c.Changes:
		return "--changes prints rows"
	}
	return ""
}

// checkFlags refuses the flags that do not go together.
func (c *checkCommand) checkFlags() error {
	external := c.Backend != "native"
	switch {
	case c.Changes && !outputs[c.Output].shows.Prompt:
		return errors.New("--changes prints as it goes; use it with --output text, jsonl or csv")
	case c.Changes && c.Throttle != nil:
		return errors.New("--changes prints every change, and --throttle holds some back; leave one of them out")
	case c.rowFlag() != "" && c.Output == "html":
		return fmt.Errorf("%s, and a page has none; use it with --output text, jsonl, csv or junit", c.rowFlag())
	case c.rowFlag() != "" && c.sumsUp():
		return fmt.Errorf("%s, and a summary only counts cases; leave it out, or else --summary and --by", c.rowFlag())
	case c.sumsUp() && c.Output == "junit":
		return errors.New("JUnit has no summary; use --summary and --by with --output text, jsonl, csv or html")
	case c.sumsUp() && c.NATS.given():
		return errors.New("a worker does not end by itself, so it has no summary; use --metrics")
	case c.By != "" && c.State != "":
		return errors.New("a state does not keep the counts of --by; leave one of them out")
	case c.Engine.EnginePath != "" && !external:
		return errors.New("--engine-path is for an external engine; name it with --backend")
	case c.All && external:
		return errors.New("--all runs only on the native engine; leave out --backend")
	case c.State != "" && external:
		return errors.New("--state runs only on the native engine; leave out --backend")
	case c.NATS.given() && external:
		return errors.New("--stream runs only on the native engine; leave out --backend")
	}
	return nil
}

func (c *checkCommand) Run(s *session, k *kong.Context) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	output := outputs[c.Output]
	if c.sumsUp() {
		output = summaries[c.Output]
		output.wants.By = c.By
	}
	if c.All { // each failure is then a row, with its own cause
		output.wants.All = true
		output.wants.Explain = observers.ExplainNothing
	}
	if !output.shows.Prompt { // a report that is handed on
		if err := s.describeRun(k, c.Input.logFlags); err != nil {
			return err
		}
	}
	s.warnOfPlainText(k, c.Out)
	c.Properties.native = c.Backend == "native"
	job, err := c.prepare(s, c.Output, output.shows)
	if err != nil {
		return err
	}
	job.Changes, job.FailFast = c.Changes, c.FailFast
	job.wants = output.wants
	job.summed = c.sumsUp() || len(job.input.Sources) >= manyInputs && job.Merged == nil && c.rowFlag() == "" && !c.FailFast
	if err := c.openGate(s, job); err != nil {
		return err
	}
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
	err = c.monitor(s, job, output.report)
	if fault := (*remote.UnsupportedError)(nil); errors.As(err, &fault) {
		if fault.Reducer != "" {
			return fmt.Errorf("%w; use another backend, such as native", err)
		}
		return fmt.Errorf("%w; use --backend native or, if the formula is only large, raise --max-rules", err)
	}
	return err
}
