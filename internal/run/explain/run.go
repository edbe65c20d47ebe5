package explain

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/project"
	"github.com/rulerunner/rulerunner/internal/run/spec"
	"github.com/rulerunner/rulerunner/translate"
)

// A Subject is the case and the property that an explanation is about.
type Subject struct {
	Source, Case string
	Property     int
}

// Options describe a run.
type Options struct {
	Properties []translate.Named
	Input      cases.Input
	// OnlyCase, if not empty, is the one case to explain.
	OnlyCase string
	All      bool
	MaxRules int
	// Report gets each explanation when its case ends or, from a live source, as
	// soon as it is complete.
	Report func(Subject, Explanation)
	// Batch is called after each batch's explanations.
	Batch func(*cases.Stream) error
}

// Run explains each property on each case. If ctx is cancelled, it reports the
// open cases as they stand and returns the context's error.
func Run(ctx context.Context, o Options) error {
	observations := spec.Observations(o.Properties)
	index := project.NewIndex(observations)
	r := runner{Options: o, filter: newCaseFilter(o.OnlyCase), open: map[int][]*Tracker{}}
	for _, p := range o.Properties {
		e, err := New(p, index, o.MaxRules, o.All)
		if err != nil {
			return err
		}
		r.explainers = append(r.explainers, e)
	}
	o.Input.Options.Details = true
	if err := o.Input.Read(ctx, observations, r.batch, r.interrupt); err != nil {
		return err
	}
	return r.filter.check()
}

type runner struct {
	Options
	explainers []*Explainer
	filter     caseFilter
	// open has the trackers of each slot; nil for one that has been reported.
	open map[int][]*Tracker
}

func (r *runner) batch(s *cases.Stream) error {
	for _, g := range s.Segments {
		if g.First() && r.filter.admits(s.Case(g.Slot).ID) {
			for _, e := range r.explainers {
				r.open[g.Slot] = append(r.open[g.Slot], e.NewTracker())
			}
		}
		for p, t := range r.open[g.Slot] {
			for i := g.From; i < g.To && t != nil && !t.Done(); i++ {
				t.Step(Event{g.Cell(i), s.Line(i), s.Batch.Details[i].Text}, s.Observed(i, i+1))
			}
			if t != nil && (g.Last || s.Live && t.Done()) {
				r.report(s, g.Slot, p, g.Last)
			}
		}
		if g.Last {
			delete(r.open, g.Slot)
		}
	}
	return r.Batch(s)
}

func (r *runner) report(s *cases.Stream, slot, property int, ended bool) {
	r.Report(Subject{s.Source, s.Case(slot).ID, property}, r.open[slot][property].Explain(ended))
	r.open[slot][property] = nil
}

func (r *runner) interrupt(s *cases.Stream) error {
	for _, slot := range s.Open() {
		for p, t := range r.open[slot] {
			if t != nil {
				r.report(s, slot, p, false)
			}
		}
	}
	return nil
}

// A caseFilter admits the case that was asked for, or all if none was.
type caseFilter struct {
	want    string
	found   bool
	nearest string
}

func newCaseFilter(id string) caseFilter {
	return caseFilter{want: norm.NFC.String(strings.TrimSpace(id))}
}

func (f *caseFilter) admits(id string) bool {
	if f.want == "" || id == f.want {
		f.found = true
		return true
	}
	if !f.found && id != "" {
		f.nearest = nearest.Name(f.want, []string{f.nearest, id})
	}
	return false
}

func (f *caseFilter) check() error {
	switch {
	case f.found:
		return nil
	case f.nearest == "":
		return errors.New("--only-case was given, but the input is a single trace; name the field of case ids with --case")
	}
	return fmt.Errorf("there is no case %q; the nearest is %q", f.want, f.nearest)
}
