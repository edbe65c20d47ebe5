package rulerunner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
	"github.com/rulerunner/rulerunner/translate"
)

// A Spec is named properties, translated. It is safe for concurrent use.
type Spec struct {
	spec *spec.Spec
	// others is a pointer, so that a Spec can be compared.
	others *translations
}

// translations are those for Options.Earliest and Options.Endless, which are made when they are first needed.
type translations map[translate.Semantics]func() (*spec.Spec, error)

// LoadSpec reads a spec file or, if its name ends in .decl, a Declare model.
func LoadSpec(path string) (*Spec, error) {
	text, err := spec.Read(path)
	if err != nil {
		return nil, err
	}
	return ParseSpec(path, text)
}

// ParseSpec is [LoadSpec] for the text of a file, which may be a single formula.
// A fault in the text is a [*grammar.Error].
func ParseSpec(name, text string) (*Spec, error) { return newSpec(spec.Parse(name, text)) }

// MustParseSpec is [ParseSpec] for a spec file that is known to be right. It panics if not.
func MustParseSpec(text string) *Spec {
	s, err := ParseSpec("spec", text)
	if err != nil {
		panic(err)
	}
	return s
}

// NewSpec translates parsed formulas. One without a name is named by its text.
func NewSpec(properties ...grammar.Property) (*Spec, error) {
	if len(properties) == 0 {
		return nil, errors.New("a spec needs at least one property")
	}
	return newSpec(spec.Of(properties))
}

func newSpec(s *spec.Spec, err error) (*Spec, error) {
	if err != nil {
		return nil, err
	}
	others := translations{}
	for _, semantics := range []translate.Semantics{translate.Earliest, translate.Endless} {
		others[semantics] = sync.OnceValues(func() (*spec.Spec, error) { return s.For(semantics) })
	}
	return &Spec{s, &others}, nil
}

// translated returns the rules that the options ask for.
func (s *Spec) translated(o Options) (*spec.Spec, error) {
	if other := (*s.others)[spec.Semantics(o.Earliest, o.Endless)]; other != nil {
		return other()
	}
	return s.spec, nil
}

// Check reads a whole log, in any format of the command, and returns the result
// of each property on each case, as "check --output jsonl" does for a file. If
// the log cannot be read to its end, there are no results.
func (s *Spec) Check(ctx context.Context, log io.Reader, o Options) (results []Result, err error) {
	input, running, err := s.input(log, o)
	if err != nil {
		return nil, err
	}
	watch := lint.NewWatch(s.spec, o.Endless, input.Options.Notify)
	input.Surveyor = watch.Survey
	r, err := s.newRunner(o, running, func(r Result) { results = append(results, r) }, watch.Survey)
	if err != nil {
		return nil, err
	}
	if err := input.Into(ctx, r); err != nil {
		_ = r.Close() // the first error is the one to tell
		return nil, reword(err)
	}
	summary, err := r.Summary()
	if err := cmp.Or(err, r.Close()); err != nil {
		return nil, reword(err)
	}
	if o.Warn != nil {
		watch.Finish(summary)
	}
	return results, nil
}

// input returns a log with those that are merged into it, and the options of a run that reads it.
func (s *Spec) input(log io.Reader, o Options) (input feed.Input, running runner.Options, err error) {
	notify, err := o.notifier(o.Warn)
	if err != nil {
		return input, running, err
	}
	input.Sources = []feed.Source{{Name: cmp.Or(o.Source, "log"), Stream: log}}
	for i, more := range o.Merge {
		if more.Reader == nil {
			return input, running, errors.New("each log of Options.Merge needs a Reader")
		}
		input.Sources = append(input.Sources, feed.Source{Name: cmp.Or(more.Source, fmt.Sprint("log ", i+2)), Stream: more.Reader})
	}
	running, err = s.running(o, notify)
	if err != nil {
		return input, running, err
	}
	if len(o.Merge) > 0 {
		running.Merged = input.Names()
	}
	input.Options, err = s.reading(o, running.EndWhen, notify)
	return input, running, err
}

func (s *Spec) running(o Options, notify func(warning.Notice)) (runner.Options, error) {
	if o.Lateness < 0 || o.EndAfter < 0 || o.MaxOpenCases < 0 {
		return runner.Options{}, errors.New("none of Options.Lateness, Options.EndAfter and Options.MaxOpenCases can be negative")
	}
	flags := s.flags(o)
	o.EndWhen, o.OpenEnded = flags.EndWhen, flags.OpenEnded
	if o.Endless && (o.EndWhen != "" || o.EndAfter > 0) {
		return runner.Options{}, errors.New("with Options.Endless no case ends, so it cannot have Options.EndWhen or Options.EndAfter")
	}
	rules, err := s.translated(o)
	if err != nil {
		return runner.Options{}, err
	}
	endWhen, err := s.spec.EndWhen("Options.EndWhen", o.EndWhen)
	return runner.Options{
		Properties: rules.Properties, Results: runner.AllResults, Vacuity: true, Notify: feed.Warnings(notify), Behind: feed.Lags(notify),
		Cases: runner.Cases{EndWhen: endWhen, EndAfter: o.EndAfter, OpenEnded: o.OpenEnded || o.Endless, MaxOpen: o.MaxOpenCases, Lateness: o.Lateness, RewindClock: o.RewindClock},
	}, err
}

func (s *Spec) newRunner(o Options, running runner.Options, report func(Result), more ...runner.Observer) (*runner.Runner, error) {
	running.Result = func(r *runner.Result) { report(s.result(r, o.Explain)) }
	// With All, each failure has a result of its own, which is its explanation too.
	wants := observers.Wants{All: o.All, Names: o.Explain, Texts: o.Explain}
	if o.Explain && !o.All {
		wants.Explain = observers.ExplainViolations
	}
	set, err := wants.NewSet()
	if err != nil {
		return nil, err
	}
	return set.With(more...).Start(running)
}
