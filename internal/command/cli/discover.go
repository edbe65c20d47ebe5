package cli

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/present/discovery"
	"github.com/rulerunner/rulerunner/internal/run/discover"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

type discoverCommand struct {
	Input logFlags `embed:"" group:"input"`
	Files []string `arg:"" optional:"" name:"file" help:"A log, or a folder of logs. With - or none, standard input."`

	Tolerate       share.Share `placeholder:"SHARE" help:"Keep rules that fail in up to this share of the cases that activate them, such as 2%."`
	Template       []string    `placeholder:"NAME" help:"Try only this template, such as response. May be repeated."`
	MinActivations positive    `placeholder:"N" help:"The fewest cases that must activate a rule (default 10, and more for events that come at any point)."`
	KeepImplied    bool        `help:"Keep the rules that others imply, however many they are."`
	Top            positive    `placeholder:"N" help:"Print only the N most telling rules (default 40)."`
	OpenEnded      bool        `help:"Logs may start and stop in the middle of cases, even if this one does not."`
	Output         string      `default:"text" enum:"text,decl,jsonl" placeholder:"KIND" help:"text (default), which is a spec; decl, a Declare model; or jsonl."`
	destination
}

func (*discoverCommand) Help() string {
	return `Give it the log of a healthy day. It prints a spec that check and lint take as it is.

Examples:

	rulerunner discover -o service.ltl monday.jsonl
	rulerunner discover --tolerate 5% --output decl log.xes.gz
	rulerunner discover --template response --keep-implied --min-activations 1 --output jsonl orders.csv`
}

func (c *discoverCommand) options() (discover.Options, error) {
	o := discover.Options{
		Flags:     spec.Flags{Reading: c.Input.Reading, Where: c.Input.Where, OpenEnded: c.OpenEnded},
		Tolerance: c.Tolerate, MinActivations: int(c.MinActivations), KeepImplied: c.KeepImplied, Top: int(c.Top),
	}
	if c.Output == "decl" {
		o.Writable = discovery.IsDeclarable
	}
	for _, name := range c.Template {
		t, err := discover.TemplateNamed(name)
		if err != nil {
			return o, fmt.Errorf("--template: %w", err)
		}
		o.Templates = append(o.Templates, t)
	}
	_, err := o.Flags.Lines()
	return o, err
}

func (c *discoverCommand) Run(s *session) error {
	o, err := c.options()
	if err != nil {
		return err
	}
	input, err := s.input(c.Input, &spec.Spec{}, nil, c.Files)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, nil, func(sheet report.Sheet) error {
		s.noteTerminal(input)
		model, err := discover.Run(s.ctx, input, o)
		if err != nil {
			return err
		}
		w := discovery.NewWriter(sheet.Out, model)
		if len(model.Rules) == 0 && c.Output != "jsonl" {
			return fmt.Errorf("found %s A spec needs one; give a longer log, a lower --min-activations, or --tolerate 5%%", w.Summary())
		}
		if c.Out != "" || c.Output == "jsonl" {
			s.notify(warning.Notef("%s", w.Summary()))
		}
		return map[string]func() error{"text": w.Spec, "decl": w.Declare, "jsonl": w.JSONLines}[c.Output]()
	})
}
