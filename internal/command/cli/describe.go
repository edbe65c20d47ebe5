package cli

import (
	"context"
	"errors"

	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/present/description"
	"github.com/rulerunner/rulerunner/internal/run/profile"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

type describeCommand struct {
	Input  logFlags `embed:"" group:"input"`
	Files  []string `arg:"" optional:"" name:"file" help:"A log, or a folder of logs. With - or none, standard input."`
	Spec   []string `sep:"none" placeholder:"FILE" help:"Read the log as the flags in this spec file say. May be repeated."`
	Output string   `default:"text" enum:"text,jsonl" placeholder:"KIND" help:"text (default), or jsonl, which leaves out no row."`
	destination
}

func (*describeCommand) Help() string {
	return `It needs no property. A number after ~ is an estimate.

Examples:

	rulerunner describe service.jsonl
	rulerunner describe --event msg --where 'level == "error"' service.jsonl
	rulerunner describe --merge --output jsonl app.log.1 app.log`
}

func (c *describeCommand) Run(s *session) error {
	s.reads = append(s.reads, c.Spec...)
	specs, err := spec.LoadFlags(c.Spec)
	if err != nil {
		return err
	}
	c.Input.complete(specs, "")
	input, err := s.input(c.Input, specs, nil, c.Files)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, nil, func(sheet report.Sheet) error {
		w := description.Writer{Writer: sheet.Writer, Given: c.Input.Reading}
		show := w.Text
		if c.Output == "jsonl" {
			show = w.JSONLines
		}
		input.Pause = sheet.Out.Pause
		s.noteTerminal(input)
		logs := 0
		err := profile.Read(s.ctx, input, func(p *profile.Profile) {
			if logs > 0 && c.Output == "text" {
				sheet.Printf("\n")
			}
			logs++
			show(p)
		})
		if errors.Is(err, context.Canceled) && logs > 0 {
			return errInterrupted
		}
		return err
	})
}
