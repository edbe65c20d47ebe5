package observe

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/nearest"
	"github.com/rulerunner/rulerunner/trace/internal/value"
)

// LineField is the field that holds a whole line of a text log.
const LineField = "line"

// These bound the names that are kept to suggest in place of a misspelt one.
const (
	maxCandidates    = 2000
	longestCandidate = 256
)

// news is what a sink met for the first time in a block.
type news struct {
	events, fields []string
	had            []slot
	odd            []oddValue
}

// An oddValue is a value, in quotes, of a field that should have been Boolean.
type oddValue struct {
	slot slot
	text string
}

// A Ledger adds up the blocks of one input, in order.
type Ledger struct {
	// Events counts the events.
	Events int64
	// Tallies are in the order of their first lines.
	Tallies []Tally

	plan           *Plan
	shown          []uint64
	had            map[slot]bool
	odd            map[slot]string
	events, fields map[string]bool
}

// NewLedger returns an empty ledger.
func NewLedger(plan *Plan) *Ledger {
	return &Ledger{
		plan: plan, shown: make([]uint64, plan.Words),
		had: map[slot]bool{}, odd: map[slot]string{}, events: map[string]bool{}, fields: map[string]bool{},
	}
}

// Add takes in the next block, and completes the message of its problem.
func (l *Ledger) Add(b *Block) {
	l.Events += int64(len(b.Lines))
	for i, shown := range b.shown {
		l.shown[i] |= shown
	}
	keep(l.events, b.news.events)
	keep(l.fields, b.news.fields)
	for _, at := range b.news.had {
		l.had[at] = true
	}
	for _, odd := range b.news.odd {
		if l.odd[odd.slot] == "" {
			l.odd[odd.slot] = odd.text
		}
	}
	for _, t := range b.Tallies {
		if i := slices.IndexFunc(l.Tallies, func(old Tally) bool { return old.What == t.What }); i >= 0 {
			l.Tallies[i].Count += t.Count
		} else {
			l.Tallies = append(l.Tallies, t)
		}
	}
	var lack *lackError
	if b.Problem != nil && errors.As(b.Problem.Err, &lack) && !l.had[lack.slot] {
		lack.what += suggest(l.plan.fields[lack.slot].name, slices.Collect(maps.Keys(l.fields)))
	}
}

func keep(set map[string]bool, names []string) {
	for _, name := range names {
		if len(set) < maxCandidates && name != "" && len(name) <= longestCandidate {
			set[name] = true
		}
	}
}

// CheckNamed fails if an option names a field that no record has had.
func (l *Ledger) CheckNamed() error {
	return l.plan.checkNamed(func(at slot) bool { return l.had[at] }, slices.Collect(maps.Keys(l.fields)))
}

func (p *Plan) checkNamed(had func(slot) bool, names []string) error {
	event := []slot{p.given[eventRole]}
	if len(p.eventParts) > 0 && !had(event[0]) {
		event = p.eventParts
	}
	for _, option := range []struct {
		flag  string
		slots []slot
	}{{"--event", event}, {"--case", []slot{p.given[caseRole]}}, {"--sort-by", []slot{p.sortBy}}} {
		for _, at := range option.slots {
			if name := p.fields[at].name; at != 0 && !had(at) {
				return fmt.Errorf("%s names the field %q, which the input does not have%s", option.flag, name, suggest(name, names))
			}
		}
	}
	return nil
}

func suggest(name string, candidates []string) string {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c string) bool { return c == "" || c == name })
	if near := nearest.Name(name, candidates); near != "" {
		return fmt.Sprintf(" (the nearest name is %s)", Quote([]byte(near)))
	}
	return ""
}

// Unseen describes each observation that none of the inputs gave a chance to
// hold.
func Unseen(ledgers []*Ledger) []string {
	var asked []grammar.Observation
	settled, odd := map[subject]bool{}, map[string]string{}
	events, fields := map[string]bool{}, map[string]bool{}
	anyFlag := false
	for _, l := range ledgers {
		maps.Copy(events, l.events)
		maps.Copy(fields, l.fields)
		for bit, o := range l.plan.Observations {
			asked = append(asked, o)
			at, plain := l.plan.exact[value.CleanString(o.Name)], o.Comparator == ""
			anyFlag = anyFlag || plain && l.had[at]
			if plain && odd[o.Name] == "" {
				odd[o.Name] = l.odd[at]
			}
			if l.shown[bit>>6]>>(bit&63)&1 != 0 || l.had[at] && (!plain || l.odd[at] == "") {
				settled[subject{o.Name, plain}] = true
			}
		}
	}
	fieldNames := slices.Collect(maps.Keys(fields))
	allNames := slices.AppendSeq(slices.Clone(fieldNames), maps.Keys(events))
	var warnings []string
	for _, o := range asked {
		s := subject{o.Name, o.Comparator == ""}
		switch {
		case settled[s]:
			continue
		case !s.plain:
			warnings = append(warnings, fmt.Sprintf("no record has the field %q, so every comparison on it is false%s", o.Name, suggest(o.Name, fieldNames)))
		case odd[o.Name] != "":
			warnings = append(warnings, fmt.Sprintf("%q is never observed: the field of that name has values such as %s, and never true, 1 or yes; compare it with == instead", o.Name, odd[o.Name]))
		case len(events) == 0 && len(fields) == 1 && fields[LineField]:
			warnings = append(warnings, fmt.Sprintf("%q is never observed: a text log has no event names; write line =~ %[1]q, or give --pattern a group named event", o.Name))
		case len(events) == 0 && len(fields) > 0 && !anyFlag:
			warnings = append(warnings, fmt.Sprintf("%q is never observed%s; no event field was found, and --event names one", o.Name, suggest(o.Name, allNames)))
		default:
			warnings = append(warnings, fmt.Sprintf("%q is never observed%s", o.Name, suggest(o.Name, allNames)))
		}
		settled[s] = true
	}
	return warnings
}

// A subject is a name in one of its two uses.
type subject struct {
	name  string
	plain bool
}
