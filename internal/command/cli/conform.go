package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type conformCommand struct {
	Backends   []string      `group:"engine" default:"native,prolog" placeholder:"NAME" help:"Some of ${backends}; or all (default ${default})."`
	Engine     engineFlags   `embed:"" group:"engine"`
	Seed       uint64        `default:"1" placeholder:"N" help:"The seed of what is generated (default ${default})."`
	Count      positive      `default:"1000" placeholder:"N" help:"How many pairs of formula and trace to generate (default ${default})."`
	Properties propertyFlags `embed:"" group:"properties"`
	source
	Output string `default:"text" enum:"text,jsonl,junit" placeholder:"KIND" help:"text (default), jsonl or junit."`
	destination
}

func (*conformCommand) Help() string {
	return `Formulas are generated unless you give properties, and traces unless you give a log too (- for standard input).

Examples:

	rulerunner conform --backends native,prolog,swipl --count 5000
	rulerunner conform --backends all --spec rules.ltl log.csv`
}

func (c *conformCommand) Run(s *session) error {
	suite := conformance.Suite{Count: int(c.Count), Seed: c.Seed, MaxRules: int(c.Properties.MaxRules)}
	if slices.Contains(c.Backends, "all") {
		c.Backends = backends.Names()
	}
	if len(c.Backends) == 0 {
		return errors.New("--backends names no backend; try --backends native,prolog")
	}
	for _, name := range c.Backends {
		b, err := c.Engine.backend(name)
		if err != nil {
			return err
		}
		suite.Backends = append(suite.Backends, b)
	}
	if c.Properties.given() || c.given() {
		if err := c.gather(s, &suite); err != nil {
			return err
		}
	}
	return s.deliver(c.destination, nil, func(sheet report.Sheet) error {
		result, err := suite.Run(s.ctx)
		if err != nil {
			return err
		}
		s.violated = slices.ContainsFunc(result.Results, func(r conformance.Result) bool { return r.First != nil })
		var flags []string
		if c.Engine.EnginePath != "" {
			flags = []string{"--engine-path", c.Engine.EnginePath}
		}
		return sheet.Conformance(c.Output, result, c.Seed, flags)
	})
}

// gather gives a suite the properties, and every case in memory, as the reference needs them whole.
func (c *conformCommand) gather(s *session, suite *conformance.Suite) error {
	job, err := s.prepare(c.Properties, c.source, liveFlags{}, runner.Options{})
	if err != nil {
		return err
	}
	for _, p := range job.Properties {
		if suite.Formulas = append(suite.Formulas, p.Formula); p.Ground == nil {
			return fmt.Errorf("%q has linear rules, which conform does not run; if the formula is only large, raise --max-rules", p.Name)
		}
	}
	if !c.given() {
		return nil
	}
	return s.eachEvent(job, func(c *runner.Case, schema *event.Schema, b *event.Batch, i int) error {
		if int64(len(suite.Traces)) < c.Serial {
			suite.Traces = append(suite.Traces, nil)
		}
		suite.Traces[c.Serial-1] = append(suite.Traces[c.Serial-1], schema.Labels(b, i))
		return nil
	})
}
