package cli

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/adapt"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type adaptCommand struct {
	Tolerate   share.Share   `placeholder:"SHARE" help:"A rule may fail in this share of the cases that activate it, such as 5% (default 0%)."`
	Properties propertyFlags `embed:"" group:"properties"`
	source
	OpenEnded bool `group:"input" help:"The input stops, but its cases have not ended: what is still open is no violation."`
	destination
}

func (*adaptCommand) Help() string {
	return `It moves a bound or a threshold, or else takes a weaker template, or else adds an exception.
A comment above each changed rule has the old one, and the counts before and after.

Examples:

	rulerunner adapt --tolerate 5% --spec orders.ltl -o adapted.ltl orders.csv
	rulerunner adapt --tolerate 1% -f 'always(request implies within 1s response)' service.jsonl

Exit status: 0 every rule is now within the tolerance, 1 nothing helps some rule, 2 could not do the job.`
}

func (c *adaptCommand) Run(s *session) error {
	if files := len(c.Properties.Spec); files > 1 || files == 1 && len(c.Properties.Formula) > 0 {
		return errors.New("adapt prints one spec again; give it one --spec, or else formulas with -f")
	}
	c.Properties.native = true
	job, err := s.prepare(c.Properties, c.source, liveFlags{OpenEnded: c.OpenEnded}, runner.Options{Vacuity: true})
	if err != nil {
		return err
	}
	return s.deliver(c.destination, job.Properties, func(sheet report.Sheet) error {
		outcomes, err := c.adapt(s, job)
		if err != nil {
			return err
		}
		text, err := adapt.Rewrite(job.spec, outcomes, func(o adapt.Outcome) []string { return report.Adaptation(o, c.Tolerate) })
		if err != nil {
			return err
		}
		_, _ = sheet.Out.Write(text) // the output keeps any error
		c.sumUp(s, job, outcomes)
		return nil
	})
}

// adapt checks the rules as they are, with all warnings, and then adapts those that fail too often.
func (c *adaptCommand) adapt(s *session, j *job) ([]adapt.Outcome, error) {
	s.noteTerminal(j.input)
	log, err := feed.NewReplay(s.ctx, j.input)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	o := adapt.Options{Spec: j.spec, Log: log, Run: j.Options, Tolerance: c.Tolerate, Ending: lint.EndingOf(j.OpenEnded, c.Properties.Endless)}
	j.input = log.Input()
	o.Checked, err = s.run(j, observers.Set{})
	s.violated = false // that is what adapt is for
	if err != nil {
		return nil, err
	}
	s.noteOneCase(c.Tolerate, o.Checked)
	return adapt.Run(s.ctx, o)
}

func (c *adaptCommand) sumUp(s *session, j *job, outcomes []adapt.Outcome) {
	within, adapted := 0, 0
	for i, o := range outcomes {
		switch place := j.spec.Places[i]; {
		case o.Within:
			within++
		case o.New != nil:
			adapted++
		default:
			s.violated = true
			name := printable.Excerpt(j.Properties[i].Name, 100)
			s.notify(warning.Notef("nothing brings '%s' within %s", name, c.Tolerate).About(place.File).At(int64(place.Line)))
		}
	}
	s.notify(warning.Notef("of %s, adapted: %d, already within %s: %d, beyond help: %d",
		prose.Plural(len(outcomes), "rule"), adapted, c.Tolerate, within, len(outcomes)-within-adapted))
}
