package cli

import (
	"fmt"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type lintCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	Input      inputFlags    `embed:"" group:"input"`
	Files      []string      `arg:"" optional:"" name:"file" help:"A log whose shape the properties should fit. With -, standard input."`

	OpenEnded bool     `help:"Cases need not end, so a rule that fails only at the end is sound."`
	Budget    positive `default:"${budget}" placeholder:"STEPS" help:"The most steps of search for one question; past that its answer is unknown (default ${default})."`
	Output    string   `default:"text" enum:"text,jsonl" placeholder:"KIND" help:"text (default) or jsonl."`
	destination
}

func (*lintCommand) Help() string {
	return `Examples:

	rulerunner lint -f 'G(beat -> F[0,30s] beat)'
	rulerunner lint --spec orders.ltl orders.jsonl

Exit status: 0 no finding but notes, 1 some finding, 2 could not do the job.`
}

func (c *lintCommand) Run(s *session) error {
	from := source{c.Input, c.Files}
	c.Properties.native, c.Properties.linting = true, true
	job, err := s.prepare(c.Properties, from, liveFlags{OpenEnded: c.OpenEnded}, runner.Options{})
	if err != nil {
		return err
	}
	o := lint.Options{Budget: int64(c.Budget), Ending: lint.EndingOf(job.OpenEnded, c.Properties.Endless)}
	return s.deliver(c.destination, job.Properties, func(sheet report.Sheet) error {
		if from.given() {
			s.noteTerminal(job.input)
			o.Log, err = lint.Read(s.ctx, job.input, job.Options)
			if err != nil {
				return err
			}
		}
		progress := lintProgress{console: &s.console, shown: time.Now()}
		o.Progress = progress.show
		found, err := lint.Run(s.ctx, job.spec, o)
		progress.clear()
		if err != nil {
			return err
		}
		s.violated = found.HasWarnings()
		if c.Output == "jsonl" {
			sheet.LintRows(job.spec, found)
		} else {
			sheet.Lint(job.spec, found)
		}
		return nil
	})
}

// A lintProgress shows how far a long search has come: as a bar on a terminal, and else as a note now and then.
type lintProgress struct {
	*console
	mu    sync.Mutex
	shown time.Time
	bar   *progressbar.ProgressBar
}

func (p *lintProgress) show(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch waited := time.Since(p.shown); {
	case p.bar != nil:
		_ = p.bar.Set(done)
	case waited > 700*time.Millisecond && isTerminal(p.stderr):
		p.bar = newBar(p.stderr, "linting", int64(total))
	case waited > 2*time.Second:
		p.shown = time.Now()
		p.say(fmt.Sprintf("note: linting, %d%% done", 100*done/total))
	}
}

func (p *lintProgress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
