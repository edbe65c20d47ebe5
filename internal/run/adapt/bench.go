package adapt

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// A question is what a search wants to know of some drafts. The answer is written into them.
type question struct {
	kind   questionKind
	drafts []*draft
}

// A questionKind is a way to read the log. The later kinds are the rarer, so they wait
// until no search has a question of an earlier kind, and one reading serves many.
type questionKind int

const (
	counting questionKind = iota
	linting
	surveying
)

// A bench answers the questions of all searches.
type bench struct {
	Options
	ctx context.Context
}

// A pausedSearch waits for the answer to its question, which is nil once the search has ended.
type pausedSearch struct {
	asked  *question
	resume func() (*question, bool)
}

// answerAll runs the searches to their ends.
func (b *bench) answerAll(searches []func(ask func(*question) bool)) error {
	var paused []*pausedSearch
	for _, s := range searches {
		resume, stop := iter.Pull(s)
		defer stop()
		asked, _ := resume()
		paused = append(paused, &pausedSearch{asked, resume})
	}
	for {
		paused = keep(paused, func(p *pausedSearch) bool { return p.asked != nil })
		if len(paused) == 0 {
			return nil
		}
		kind := slices.MinFunc(paused, func(p, q *pausedSearch) int { return int(p.asked.kind - q.asked.kind) }).asked.kind
		served := keep(paused, func(p *pausedSearch) bool { return p.asked.kind == kind })
		var drafts []*draft
		for _, p := range served {
			drafts = append(drafts, p.asked.drafts...)
		}
		if err := b.answer(kind, drafts); err != nil {
			return err
		}
		for _, p := range served {
			p.asked, _ = p.resume()
		}
	}
}

// Every open case has a state for each property of a run. These limits on one run bound the memory.
const (
	mostStates                       = 5_000_000
	fewestProperties, mostProperties = 4, 1000
)

func (b *bench) answer(kind questionKind, drafts []*draft) error {
	read := [...]func([]*draft, runner.Options) error{counting: b.count, linting: b.lint, surveying: b.survey}[kind]
	if kind == linting {
		drafts = keep(drafts, func(d *draft) bool { return !d.linted })
	}
	size := min(max(mostStates/int(b.Checked.Cases+1), fewestProperties), mostProperties)
	for some := range slices.Chunk(drafts, size) {
		o := runner.Options{Rules: b.Run.Rules, Cases: b.Run.Cases, Merged: b.Run.Merged, Vacuity: true}
		var runnable []*draft
		for _, d := range some {
			if p, err := property.Compile(d.Text, d.formula, o.Rules); err == nil {
				runnable, o.Properties = append(runnable, d), append(o.Properties, p)
			}
		}
		if len(runnable) == 0 {
			continue
		}
		if err := read(runnable, o); err != nil {
			return err
		}
	}
	return nil
}

// run reads the whole log, and returns the names of the fields that have a role in it.
func (b *bench) run(o runner.Options, observers ...runner.Observer) (summary *runner.Summary, roles [record.Roles]string, err error) {
	r, err := runner.New(o, observers...)
	if err != nil {
		return nil, roles, err
	}
	defer func() { err = cmp.Or(err, r.Close()) }()
	in := b.input()
	watch := in.Watch
	in.Watch = func(log feed.Log) func() {
		done := watch(log)
		return func() {
			done()
			roles = log.Overview().Fields
		}
	}
	err = in.Into(b.ctx, r)
	if err != nil {
		return nil, roles, err
	}
	summary, err = r.Summary()
	return summary, roles, err
}

func (b *bench) count(drafts []*draft, o runner.Options) error {
	summary, _, err := b.run(o)
	if err != nil {
		return err
	}
	if summary.Events != b.Checked.Events {
		return errors.New("the log has changed while it was read, and adapt reads it several times; give it a copy, or pipe the log in")
	}
	for i, d := range drafts {
		counts := &summary.Tallies[i].Counts
		d.Violated, d.Activated, d.counted = counts.Violated(), counts.Activated(), true
	}
	return nil
}

func (b *bench) survey(drafts []*draft, o runner.Options) error {
	c := newCensus(drafts)
	_, roles, err := b.run(o, c)
	for i, d := range drafts {
		d.clues = c.clues(i, roles[:], b.Tolerance)
	}
	return err
}

func (b *bench) lint(drafts []*draft, o runner.Options) error {
	s := &spec.Spec{Properties: o.Properties}
	for _, d := range drafts {
		s.Places = append(s.Places, spec.Place{Declared: d.declared})
	}
	options := lint.Options{Ending: b.Ending, Apart: true}
	var err error
	options.Log, err = lint.Read(b.ctx, b.input(), o)
	if err != nil {
		return err
	}
	report, err := lint.Run(b.ctx, s, options)
	if err != nil {
		return err
	}
	for i, d := range drafts {
		d.linted, d.canFail = true, report.Assessments[i].Fail.Answer
		if d.Violated > 0 {
			d.canFail = sat.Yes
		}
	}
	for _, f := range report.Findings {
		d := drafts[f.Property]
		if !f.Note {
			d.flaws = append(d.flaws, f.Kind)
		}
		if f.Kind == lint.CannotFail { // if only while events have their fields, or only in a part
			d.canFail = sat.No
		}
	}
	return nil
}

// input returns the log at its start, without the warnings that the first reading has given.
func (b *bench) input() feed.Input {
	in := b.Log.Input()
	in.Options.Notify = func(warning.Notice) {}
	if in.Watch == nil {
		in.Watch = func(feed.Log) func() { return func() {} }
	}
	return in
}
