package cli

import (
	"cmp"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/steps"
	"github.com/rulerunner/rulerunner/translate"
)

type stepsCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	source
	OnlyCase string `placeholder:"ID" help:"Show this case, not the first."`
	Output   string `default:"text" enum:"text,jsonl" placeholder:"KIND" help:"text (default) or jsonl."`
	destination
}

func (*stepsCommand) Help() string {
	return "Example:\n\n\trulerunner steps -f 'a | F b' --trace '[c - a - b,d - b,END]'"
}

func (c *stepsCommand) Run(s *session) error {
	job, err := s.prepare(c.Properties, c.source, liveFlags{}, runner.Options{})
	if err != nil {
		return err
	}
	properties := job.Properties
	if len(properties) > 1 {
		return fmt.Errorf("steps shows one property, not %d; pick one, as in --property %q", len(properties), properties[0].Name)
	}
	picker := newCasePicker(c.OnlyCase)
	job.Choose = func(next *route.Case) engine.Choice {
		if !picker.found {
			return picker.choose(next)
		}
		if c.OnlyCase == "" && next.Serial == 2 {
			s.notify(warning.Notef("showing the first case; --only-case picks another, such as %q", next.ID))
		}
		return engine.None
	}
	return s.deliver(c.destination, properties, func(sheet report.Sheet) error {
		show := sheet.Step
		if c.Output == "jsonl" {
			show = sheet.StepJSON
		}
		var table *steps.Table
		walker, err := job.walker(steps.Needs(properties[0]), func(_ *route.Case, g *engine.Segment, b *event.Batch) error { return table.Add(g, b) })
		if err != nil {
			return err
		}
		table = steps.New(properties[0], walker.Schema(), func(step steps.Step) {
			s.violated = step.Verdict == translate.Violated
			show(step)
		})
		end := table.End
		if job.OpenEnded {
			end = table.Stop
		}
		job.ended = func() error { return cmp.Or(end(), picker.check()) }
		job.input.Pause = func(live bool) error {
			// A file is read to its end, as a fault there would void the steps. A pipe may have none.
			if err := sheet.Out.Pause(live); err != nil || !live || !table.Stopped() {
				return err
			}
			return runner.ErrEnough
		}
		return s.feed(job, walker)
	})
}
