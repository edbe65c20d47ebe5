package reader

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An Overview is what a reader has found out about its input.
type Overview struct {
	// Formats has one format, unless inputs of several are merged.
	Formats []string
	// Layouts has the layout of each text log that has one.
	Layouts []string
	// Fields has the name of the field that has each role, or "".
	Fields [record.Roles]string
	// Mixed says, for each role, that merged inputs have it in different fields.
	Mixed [record.Roles]bool
	// Conventions are what the options say of times and numbers.
	Conventions observe.Conventions
	// TimeUnit is s, ms, us or ns if the times are numbers.
	TimeUnit string
	// LeftOut counts the records that Options.Where did not keep, Unmatched the lines that no
	// pattern matched, and Skipped all else that made no event.
	LeftOut, Unmatched, Skipped int64
}

// Overview describes what Next has read so far.
func (r *Reader) Overview() Overview {
	f := Overview{Conventions: r.config.Plan.Conventions, LeftOut: r.teller.ledger.LeftOut}
	for _, count := range r.teller.ledger.Counts() {
		if count.Skips && count.Kind == warning.Unmatched {
			f.Unmatched += count.N
		} else if count.Skips {
			f.Skipped += count.N
		}
	}
	if r.format == "" {
		return f
	}
	state := &r.pipeline.State().Events
	f.Formats, f.TimeUnit = []string{r.format}, state.TimeSymbol()
	f.Layouts = option.Given(r.layout)
	for role := range record.Roles {
		f.Fields[role] = state.Name(role, r.config.Plan)
	}
	return f
}

// Overview adds up the overviews of the inputs. A role has the field of the first input that has one.
func (m *Merger) Overview() Overview {
	all := m.readers[0].Overview()
	for _, r := range m.readers[1:] {
		f := r.Overview()
		all.Formats, all.Layouts = union(all.Formats, f.Formats), union(all.Layouts, f.Layouts)
		for role, field := range f.Fields {
			all.Fields[role] = cmp.Or(all.Fields[role], field)
			all.Mixed[role] = all.Mixed[role] || field != "" && field != all.Fields[role]
		}
		all.TimeUnit = cmp.Or(all.TimeUnit, f.TimeUnit)
		all.LeftOut += f.LeftOut
		all.Unmatched += f.Unmatched
		all.Skipped += f.Skipped
	}
	return all
}

func union(names, more []string) []string {
	for _, name := range more {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
