package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

type explainCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	source
	OnlyCase string `placeholder:"ID" help:"Explain this case alone, whether it is violated or not."`
	All      bool   `help:"Show every cell at which the body of a G fails, not just the first."`
	Output   string `default:"text" enum:"text,jsonl" placeholder:"KIND" help:"text (default) or jsonl."`
	destination
	Follow bool `group:"live" help:"Keep reading as the file grows, also across rotation."`
}

func (*explainCommand) Help() string {
	return `Examples:

	rulerunner explain -f 'G(request -> F response)' --all service.jsonl
	rulerunner explain --spec rules.ltl --property answered --only-case A17 log.csv`
}

func (c *explainCommand) Run(s *session) error {
	properties, err := c.Properties.load(s)
	if err != nil {
		return err
	}
	input, err := c.open(s, c.Follow)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, properties, func(sheet report.Sheet) error {
		printer := &report.Explanations{Sheet: sheet, JSON: c.Output == "jsonl", All: c.All, OneCase: c.OnlyCase != ""}
		err := explain.Run(s.ctx, explain.Options{
			Properties: properties, Input: input, OnlyCase: c.OnlyCase, All: c.All, MaxRules: int(c.Properties.MaxRules),
			Report: printer.Add, Batch: printer.Batch,
		})
		printer.Finish()
		if s.violated = printer.Violated(); errors.Is(err, context.Canceled) {
			return errInterrupted
		}
		return err
	})
}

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
	properties, err := c.Properties.load(s)
	if err != nil {
		return err
	}
	if len(properties) > 1 {
		return fmt.Errorf("steps shows one property, not %d; pick one, as in --property %q", len(properties), properties[0].Name)
	}
	input, err := c.open(s, false)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, properties, func(sheet report.Sheet) error {
		show := sheet.Step
		if c.Output == "jsonl" {
			show = sheet.StepJSON
		}
		return explain.Steps(s.ctx, properties[0].System, input, c.OnlyCase, func(step explain.Step) {
			s.violated = step.Verdict == translate.Violated
			show(step)
		}, sheet.Batch)
	})
}
