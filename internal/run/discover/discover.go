// Package discover finds the rules that a log obeys, and picks a page of them.
//
//	reading.go    the flags that read the log, from its profile
//	keys.go       the ids that tie events together, if it has no cases
//	tokens.go     such ids within the messages of a text log
//	load.go       the log, into memory
//	log.go        its cases, and where each kind of event occurs
//	families.go   the kinds that share cases
//	cuts.go       whether the log starts or stops in the middle of cases
//	template.go   the forms that a rule can have
//	rule.go       a rule, and its formula
//	count.go      the cases that activate and violate a rule
//	miner.go      the candidates, with those of branches.go and values.go
//	deadline.go   the deadline of a response
//	evidence.go   whether a rule is likely to hold on another day
//	page.go       the most telling rules that others do not imply, with chains.go and joins.go
//
// Running each candidate as a property would take too long, so count.go works on the places of
// the events. Tests hold its counts against the runner's.
package discover

import (
	"context"
	"slices"
	"sync"

	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// DefaultTop is how many rules make a page.
const DefaultTop = 40

// Options say what to look for.
type Options struct {
	// Flags are those that the user has given. The rest are found out.
	Flags spec.Flags
	// Templates is empty for the usual ones.
	Templates []*Template
	// Tolerance is a share of the cases that activate a rule.
	Tolerance share.Share
	// MinActivations is zero for a number that suits each rule.
	MinActivations int
	KeepImplied    bool
	// Top is zero for a page, or with KeepImplied for all rules.
	Top int
	// Writable, if set, says whether the output can express a rule.
	Writable func(*Rule) bool
}

// A Model is what was found in a log.
type Model struct {
	Reading
	// MayBeCut says that the log cuts no case short, but that this may be luck. If it does, Flags has OpenEnded.
	MayBeCut bool
	// Sources names the logs.
	Sources       []string
	Merged        bool
	Tolerance     share.Share
	Cases, Events int
	// Kinds has those that were searched, in the order in which they come in a case.
	// MoreKinds counts the rarer ones that there was no room for.
	Kinds     []*Kind
	MoreKinds int
	// Rules has the most telling first.
	Rules []*Rule
	// Near has a few rules that would hold with some tolerance, if none was given. One fault in a log would else hide a rule.
	Near []*Rule
	// Dropped counts the other rules that hold.
	Dropped [Reasons]int
}

// A Reason is why a rule that holds is left out.
type Reason uint8

// The reasons, and how many there are.
const (
	kept Reason = iota
	Implied
	CannotFail
	LittleEvidence
	Chance
	Conflicting
	Unwritable
	NoRoom
	Reasons
)

// Run reads an input, several times, and returns its model. The input's options about reading are replaced.
func Run(ctx context.Context, in feed.Input, o Options) (*Model, error) {
	replay, err := feed.NewReplay(ctx, in)
	if err != nil {
		return nil, err
	}
	defer replay.Close()
	reading, log, err := read(ctx, replay, o.Flags)
	if err != nil {
		return nil, err
	}
	log.findCuts(o.Flags.OpenEnded)
	reading.Flags.OpenEnded = log.isCut
	for _, t := range o.Templates {
		if log.isCut && t.needsWholeCases() {
			in.Options.Notify(warning.Notef("%s is not tried, as it needs whole cases, and the log may start or stop in the middle of one", t.Name))
		}
	}
	model := &Model{
		Reading: reading, MayBeCut: log.mayBeCut, Sources: replay.Input().Names(), Merged: in.Options.Merged != nil, Tolerance: o.Tolerance,
		Cases: len(log.cases), Events: len(log.caseOf), Kinds: log.kinds, MoreKinds: log.moreKinds,
	}
	var near []*Rule
	var mining sync.WaitGroup
	if o.isUsual() && o.Tolerance.IsZero() {
		mining.Go(func() { near = newMiner(ctx, log, o.forNearRules(), new([Reasons]int)).mine() })
	}
	e := newEditor(ctx, log, o, &model.Dropped)
	model.Rules = e.page(newMiner(ctx, log, o, &model.Dropped).mine())
	mining.Wait()
	model.Near = e.nearRules(near, model.Rules)
	log.timePrecedences(slices.Concat(model.Near, model.Rules))
	return model, ctx.Err()
}

// isUsual reports whether the page is for a person who wants an overview.
func (o Options) isUsual() bool { return len(o.Templates) == 0 && !o.KeepImplied && o.Writable == nil }

// NearTolerance is that of [Model].Near.
var NearTolerance, _ = share.Parse("10%")

func (o Options) forNearRules() Options {
	o.Tolerance = NearTolerance
	for _, t := range templates {
		if slices.Contains([]string{"init", "response", "precedence"}, t.Name) {
			o.Templates = append(o.Templates, t)
		}
	}
	return o
}
