package cli

import (
	"errors"
	"time"

	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// monitorFlags are what check and explain have in common: both can watch a log for good.
type monitorFlags struct {
	Properties propertyFlags `embed:"" group:"properties"`
	source
	Only []string `enum:"satisfied,violated,presumably-satisfied,presumably-violated" placeholder:"VERDICT" help:"Print only the rows with this verdict, such as violated. The counts and the exit status stay."`
	destination

	Live     liveFlags `embed:"" group:"live"`
	Throttle *period   `group:"live" placeholder:"TIME" help:"Give at most one violated row in this span of the log's time, for each property, case and set of frozen values."`
	State    string    `group:"live" placeholder:"FILE" help:"Resume from this file, and keep the open cases and the place in the input there. -o then appends."`
	Metrics  string    `group:"live" placeholder:"ADDR" help:"Serve Prometheus metrics at this address. A bare port is on loopback."`

	NATS streamFlags `embed:"" group:"nats"`
}

// durable reports whether the run goes on in another process.
func (c *monitorFlags) durable() bool { return c.State != "" || c.NATS.given() }

// prepare returns the job of a run that has the named kind of output.
func (c *monitorFlags) prepare(s *session, output string, shows runner.Options) (*job, error) {
	if c.Throttle != nil && *c.Throttle == 0 {
		return nil, errors.New("--throttle takes a time of more than 0, such as 10m")
	}
	j, err := s.prepare(c.Properties, c.source, c.Live, shows)
	if err != nil {
		return nil, err
	}
	j.output = output
	return j, nil
}

// monitor runs a job on its stream, or else on its files, with the given report.
func (c *monitorFlags) monitor(s *session, j *job, kind func(report.Sheet) report.Report) error {
	if c.Throttle != nil {
		j.wants.Throttle = time.Duration(*c.Throttle)
	}
	if c.NATS.given() {
		s.lintWatch(j).Begin()
		return c.work(s, j)
	}
	release, err := c.keep(s, j)
	if err != nil {
		return err
	}
	defer release()
	stopMetrics, err := s.measure(c.Metrics, j)
	if err != nil {
		return err
	}
	defer stopMetrics()
	return s.report(j, c.destination, func(sheet report.Sheet) report.Report { return report.Only(verdictsOf(c.Only), kind(sheet)) })
}
