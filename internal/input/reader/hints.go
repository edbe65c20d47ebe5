package reader

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/derive"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A format knows no property. Some inputs can be read in two ways, though, and what is
// asked of them shows which is meant. This file is the one place where that steers the reading.

func hintsFor(plan *observe.Plan, derived *derive.Plan, o *format.Options) format.Hints {
	hints := format.Hints{Fields: map[string]bool{}, Names: map[string]bool{}, Within: map[string][]string{}}
	for i := range plan.Wanted {
		f := &plan.Wanted[i]
		if f.IsUsedAsField() {
			hints.Fields[value.Fold(f.Name)] = true
			addNested(&hints, f.Name)
		}
		if len(f.Flags) > 0 {
			hints.Names[value.Fold(f.Name)] = true
		}
	}
	if plan.Packed { // every field is asked for
		return hints
	}
	hints.SearchesLines = slices.ContainsFunc(plan.Observations, func(o grammar.Observation) bool {
		return o.Name == record.LineField && expr.Searches(o.Comparator)
	})
	own := o.LineFields()
	hints.LineFieldsOnly = len(o.Columns) == 0 && !plan.AsksBeyond(own) && !plan.SeeksTimeBeyond(own)
	hints.AsksBeyond = asksBeyond(plan, hints.Fields[record.LineField])
	if !plan.Details {
		hints.Needs = func(name string) (whole, within bool) {
			isWanted := func(f observe.Field) bool { return value.Fold(f.Name) == value.Fold(name) }
			return slices.ContainsFunc(plan.Wanted, isWanted) || slices.Contains(derived.Sources(), value.Fold(name)), plan.WantsWithin([]byte(name))
		}
	}
	hints.NoFields = !plan.AsksBeyond(nil)
	return hints
}

// asksBeyond returns [format.Hints].AsksBeyond. Where whole lines are tested, a plain name is
// no reason to look for a layout, which would change what those tests see.
func asksBeyond(plan *observe.Plan, testsLines bool) func([]string) bool {
	var plain []string
	for i := range plan.Wanted {
		if f := &plan.Wanted[i]; testsLines && f.Asked() && !f.IsUsedAsField() {
			plain = append(plain, f.Name)
		}
	}
	return func(names []string) bool { return plan.AsksBeyond(slices.Concat(names, plain)) }
}

func addNested(hints *format.Hints, name string) {
	if list, _, found := strings.Cut(name, record.IntoList); found {
		hints.Fields[value.Fold(list)] = true
		name = list
	}
	for i := range len(name) {
		if name[i] == '.' {
			outer := value.Fold(name[:i])
			hints.Within[outer] = append(hints.Within[outer], name)
		}
	}
}

func derivedFor(plan *observe.Plan) *derive.Plan {
	var asked []string
	for i := range plan.Wanted {
		if f := &plan.Wanted[i]; f.IsUsedAsField() && !slices.Contains(asked, f.Name) {
			asked = append(asked, f.Name)
		}
	}
	return derive.NewPlan(asked, plan.Event, plan.Packed)
}

// noteSteering tells where the hints have made a difference to a file.
func noteSteering(start *format.Start, opened *format.Opened) (notes []warning.Notice) {
	if start.Guessed {
		options, unsteered := *start.Options, *start
		options.Hints = format.Hints{}
		unsteered.Options = &options
		if other := format.Formats.Guess(&unsteered); other != nil && other.Name != start.Format {
			notes = append(notes, warning.Notef("it is read as %s, and not as %s, because of the names that are asked for", start.Format, other.Name))
		}
	}
	if format.HidesFields(opened, start) && len(start.Pattern) == 0 && !start.NoCase {
		notes = append(notes, warning.Notef("only whole lines are asked for, so the fields within them are not read, and all lines make one trace; %s names a field that splits them", option.Case))
	}
	return notes
}
