package cli

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/gate"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
	"github.com/rulerunner/rulerunner/translate"
)

// A job is a run, and the input to feed it.
type job struct {
	runner.Options
	spec  *spec.Spec
	wants observers.Wants
	input feed.Input
	// output is the kind that --output names, and summed is the sheet's.
	output string
	summed bool
	// choices is what inputFlags.choices says once the specs have added their flags.
	choices string
	// ended, if set, is called once the input has been fed.
	ended func() error
	// gate is nil if every violation fails the run.
	gate *gate.Gate
	// meter is nil without --metrics.
	meter *meter
}

// prepare adds to some options the properties and the input of a command line.
func (s *session) prepare(properties propertyFlags, from source, live liveFlags, o runner.Options) (*job, error) {
	spec, err := properties.load(s)
	if err != nil {
		return nil, err
	}
	i := from.Input
	flags := i.complete(spec, i.EndWhen)
	i.EndWhen, live.OpenEnded = flags.EndWhen, live.OpenEnded || flags.OpenEnded
	if properties.Endless && (i.EndWhen != "" || live.EndAfter != nil) {
		return nil, errors.New("with --endless no case ends, so it cannot have --end-when or --end-after; for cases that end, give --earliest")
	}
	o.Properties, o.Rules = spec.Properties, properties.rules()
	o.Notify, o.Behind = feed.Warnings(s.notify), feed.Lags(s.notify)
	o.Cases = runner.Cases{MaxOpen: int(i.MaxOpenCases), OpenEnded: live.OpenEnded || properties.Endless, InOrder: live.Lateness != nil, RewindClock: live.RewindClock}
	if live.Lateness != nil {
		o.Lateness = time.Duration(*live.Lateness)
	}
	if live.EndAfter != nil {
		o.EndAfter = time.Duration(*live.EndAfter)
		if o.EndAfter == 0 {
			return nil, errors.New("--end-after takes a time of more than 0, such as 30m")
		}
	}
	o.EndWhen, err = spec.EndWhen("--end-when", i.EndWhen)
	if err != nil {
		return nil, err
	}
	input, err := s.input(i.logFlags, spec, i.Trace, from.Files)
	if err != nil {
		return nil, err
	}
	input.Options.Activities, input.Options.Follow = spec.Activities(o.EndWhen), live.Follow
	j := &job{Options: o, spec: spec, input: input, choices: i.choices()}
	j.Merged = input.Options.Merged
	if live.Follow && s.sources {
		return nil, errors.New("--follow takes one file, as it never gets to the end of the first")
	}
	return j, nil
}

// complete adds the flags of the specs that the command line leaves open, and returns them all.
func (f *logFlags) complete(specs *spec.Spec, endWhen string) spec.Flags {
	all := specs.Complete(spec.Flags{Reading: f.Reading, Where: f.Where, EndWhen: endWhen})
	f.Reading, f.Where = all.Reading, all.Where
	return all
}

// input returns the traces and files of a command line, or else standard input. --where sees the lets of the spec.
func (s *session) input(f logFlags, lets *spec.Spec, traces, files []string) (feed.Input, error) {
	where, err := lets.Where("--where", f.Where...)
	if err != nil {
		return feed.Input{}, err
	}
	s.accepted, err = warning.Parse(f.Accept)
	if err != nil {
		return feed.Input{}, err
	}
	if f.Merge && len(traces) > 0 {
		return feed.Input{}, errors.New("--merge joins files, and a --trace is a whole case; leave one of them out")
	}
	files, err = feed.Files(files, s.notify)
	if err != nil {
		return feed.Input{}, err
	}
	in := feed.Input{Watch: s.watch, Options: reader.Options{Reading: f.Reading, Where: where, ReadAhead: true, Notify: s.notify}}
	for _, trace := range traces {
		in.Sources = append(in.Sources, feed.Inline("--trace", trace))
	}
	for _, path := range files {
		in.Sources = append(in.Sources, feed.Source{Name: path})
	}
	s.reads, s.strict, s.sources = append(s.reads, files...), f.Strict, len(in.Sources) > 1
	if f.Merge && s.sources {
		in.Options.Merged = in.Names()
	}
	if len(in.Sources) == 0 {
		in.Sources = []feed.Source{{Name: "-"}}
	}
	return in, nil
}

// noteTerminal tells someone who has forgotten the file why nothing happens.
func (s *session) noteTerminal(in feed.Input) {
	if in.Sources[0].Name == "-" && stdinIsTerminal() {
		s.notify(warning.Notef("reading events from the terminal; end with Ctrl-D, or name a file"))
	}
}

// feed pours a job's input into a runner or a walker.
func (s *session) feed(j *job, target feed.Target) error {
	s.noteTerminal(j.input)
	if len(j.input.Sources) >= manyInputs {
		defer s.groupNotices()()
	}
	err := j.input.Into(s.ctx, target)
	if err == nil && j.ended != nil {
		err = j.ended()
	}
	return err
}

func (s *session) lintWatch(j *job) *lint.Watch {
	return lint.NewWatch(j.spec, j.Rules.Semantics == translate.Endless, s.notify)
}

// run feeds a job's input to a runner. The summary is nil if it fails for any reason but a signal.
func (s *session) run(j *job, observing observers.Set) (summary *runner.Summary, err error) {
	watch := s.lintWatch(j)
	j.input.Surveyor = watch.Survey
	r, err := observing.With(watch.Survey).Start(j.Options)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, r.Close()) }()
	if s.keeper != nil {
		s.keeper.Attach(r, &j.input)
	}
	if j.meter != nil {
		j.meter.attach(r, &j.input)
	}
	err = s.feed(j, r)
	s.violated = s.violated || r.Violated()
	if fault := (*reader.Error)(nil); s.keeper != nil && errors.As(err, &fault) {
		return nil, errors.Join(err, s.keeper.Salvage())
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		return nil, err
	}
	summary, failure := r.Summary()
	if failure != nil || err != nil && !summary.Interrupted {
		return nil, cmp.Or(failure, err)
	}
	watch.Finish(summary)
	if s.keeper != nil {
		if failure := s.keeper.Stop(); failure != nil {
			return nil, failure
		}
	}
	return summary, err
}

// report runs a job, and delivers its results as the given report.
func (s *session) report(j *job, to destination, kind func(report.Sheet) report.Report) error {
	return s.deliver(to, j.Properties, func(sheet report.Sheet) error {
		observing, err := j.wants.NewSet()
		if err != nil {
			return err
		}
		sheet.Violators, sheet.Breakdown = observing.Violators, observing.Breakdown
		sheet.Throttled, sheet.Grouped, sheet.Summed = j.wants.Throttle > 0, j.wants.Patterns, j.summed
		sheet.Changes, sheet.FailFast, sheet.All = j.Changes, j.FailFast, j.wants.All
		sheet.Deadlines = j.HasClock() || j.OpenEnded || j.Durable
		sheet.Merged, sheet.Gate = j.Merged != nil, j.gate
		r := kind(sheet)
		if err := sheet.Out.EndHeading(); err != nil {
			return err
		}
		j.Result, j.input.Pause = r.Result, sheet.Out.Pause
		summary, err := s.run(j, observing)
		if j.gate != nil {
			s.violated = j.gate.Fails(summary)
		}
		if summary == nil {
			return err
		}
		s.noteGate(j, sheet, summary)
		s.noteWithheld(summary)
		s.noteBreakdown(observing.Breakdown)
		if summary.Interrupted {
			err = errInterrupted
		}
		return cmp.Or(r.Finish(summary), err)
	})
}

// eachEvent shows the events of a job's input, with what its properties need of them and some
// more fields, and judges none.
func (s *session) eachEvent(j *job, more []event.Field, show func(c *route.Case, schema *event.Schema, b *event.Batch, i int) error) error {
	needs := event.NewIndex(event.Schema{Fields: more})
	for _, p := range j.Properties {
		needs.Add(p.Needs())
	}
	var schema event.Schema
	walker, err := j.walker(needs.Schema, func(c *route.Case, g *engine.Segment, b *event.Batch) (err error) {
		for i := g.From; i < g.To && err == nil; i++ {
			err = show(c, &schema, b, i)
		}
		return err
	})
	if err != nil {
		return err
	}
	schema = walker.Schema()
	return s.feed(j, walker)
}

// walker returns a walker that cuts the job's input into cases as its runner would.
func (j *job) walker(needs event.Schema, show route.Show) (*route.Walker, error) {
	needs.Merged = j.Merged
	return route.NewWalker(j.Routing(), needs, j.Notify, show)
}
