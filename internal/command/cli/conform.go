package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/oracle/unpack"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type conformCommand struct {
	Backends   []string      `group:"engine" default:"native,prolog" placeholder:"NAME" help:"Some of ${backends}; or all (default ${default})."`
	Engine     engineFlags   `embed:"" group:"engine"`
	Seed       uint64        `default:"1" placeholder:"N" help:"The seed of what is generated (default ${default})."`
	Count      positive      `default:"1000" placeholder:"N" help:"How many pairs of formula and trace to generate (default ${default})."`
	Properties propertyFlags `embed:"" group:"properties"`
	source
	Tick   []tick `group:"input" sep:"none" placeholder:"CELL=TIME" help:"After that cell of each trace, let the clock reach that time. May be repeated."`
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
	suite := conformance.Suite{Count: int(c.Count), Seed: c.Seed, MaxRules: int(c.Properties.MaxRules), Linear: c.Properties.Linear}
	if c.Properties.Earliest || c.Properties.Endless {
		return errors.New("conform compares with the usual verdicts; leave out --earliest and --endless")
	}
	if len(c.Tick) > 0 && !c.given() {
		return errors.New("--tick is for the cells of a trace; give one with --trace")
	}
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
		suite.Formulas = append(suite.Formulas, p.Formula)
	}
	if len(c.Tick) > 0 && !slices.ContainsFunc(job.Properties, func(p *property.Property) bool { return p.Needs().Timed }) {
		return errors.New("--tick needs a property with a bound in time")
	}
	if !c.given() {
		return nil
	}
	var unpacker unpack.Unpacker
	for i, f := range suite.Formulas {
		suite.Formulas[i] = unpacker.Formula(f)
	}
	err = s.eachEvent(job, unpacker.Fields, func(c *route.Case, schema *event.Schema, b *event.Batch, i int) error {
		if int64(len(suite.Events)) < c.Serial {
			suite.Events = append(suite.Events, nil)
		}
		cell := unpacker.Cell(schema, b, i)
		suite.Events[c.Serial-1] = append(suite.Events[c.Serial-1], conformance.Event{Labels: cell.Labels, Time: cell.Time, Fields: cell.Fields})
		return nil
	})
	for i := 0; i < len(suite.Events) && err == nil; i++ {
		suite.Events[i], err = withTicks(suite.Events[i], c.Tick)
	}
	return err
}

// A tick follows a cell, which counts from 1.
type tick struct {
	cell positive
	time int64
}

func (t *tick) UnmarshalText(text []byte) error {
	cell, time, _ := bytes.Cut(text, []byte("="))
	nanos, ok, fits := value.ParseDuration(time)
	if !ok {
		var instant value.Instant
		instant, ok = value.ParseISO(time)
		nanos, fits = instant.UnixNano()
	}
	t.time = nanos
	if !ok || !fits || t.cell.UnmarshalText(cell) != nil {
		return fmt.Errorf("expected a cell and a time, such as 2=1.5s or 2=2024-05-01T12:00:00Z, not %q", text)
	}
	return nil
}

func withTicks(cells []conformance.Event, ticks []tick) ([]conformance.Event, error) {
	ticks = slices.Clone(ticks)
	slices.SortFunc(ticks, func(a, b tick) int { return cmp.Or(cmp.Compare(a.cell, b.cell), cmp.Compare(a.time, b.time)) })
	// Backwards, so that the cells before keep their places.
	for _, t := range slices.Backward(ticks) {
		if int(t.cell) > len(cells) {
			return nil, fmt.Errorf("--tick follows cell %d, but a trace has only %d", t.cell, len(cells))
		}
		cells = slices.Insert(cells, int(t.cell), conformance.Event{Time: t.time, Tick: true})
	}
	return cells, nil
}
