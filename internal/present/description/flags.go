package description

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/profile"
)

// This file has the flags that a description says were assumed, or suggests.

// A setting is an option with its value, which is empty for a switch.
type setting struct {
	option option.Name
	value  string
}

func (s setting) arguments() []string {
	switch flag := option.Flag(s.option); {
	case s.value == "":
		return []string{flag}
	case strings.HasPrefix(s.value, "-"):
		return []string{flag + "=" + s.value}
	default:
		return []string{flag, s.value}
	}
}

// String is for pasting into a shell.
func (s setting) String() string { return printable.Line(printable.Command(s.arguments())) }

// assumed returns what the reader has detected, as the flags that would say the same.
func assumed(p *profile.Profile, given option.Reading) (settings []setting) {
	add := func(name option.Name, given, found string) {
		if given == "" && found != "" {
			settings = append(settings, setting{name, found})
		}
	}
	roleOptions := [record.Roles]option.Name{record.EventRole: option.Event, record.CaseRole: option.Case, record.TimeRole: option.Time}
	givenRoles := [record.Roles]string{record.EventRole: given.Event, record.CaseRole: given.Case, record.TimeRole: given.Time}
	for role, field := range p.Overview.Fields {
		if !p.Mixed[role] {
			add(roleOptions[role], givenRoles[role], field)
		}
	}
	add(option.TimeUnit, given.TimeUnit, p.TimeUnit)
	return settings
}

// A suggestion is a flag that would read the log better. Its reason is safe to print.
type suggestion struct {
	setting
	reason string
}

// suggestions has each option once, for the first reason that there is.
func suggestions(p *profile.Profile, given option.Reading) (all []suggestion) {
	suggest := func(name option.Name, value, reason string, args ...any) {
		if !slices.ContainsFunc(all, func(s suggestion) bool { return s.option == name }) {
			all = append(all, suggestion{setting{name, value}, printable.Line(fmt.Sprintf(reason, args...))})
		}
	}
	if p.Names.Guessed != "" {
		suggest(option.Event, p.Names.Guessed, "the likeliest field to name the events, as above")
	}
	suggestCase(p, given, suggest)
	// Time may well run backwards between the cases that were just suggested, and not within them.
	casesStand := !slices.ContainsFunc(all, func(s suggestion) bool { return s.option == option.Case })
	suggestTime(p, given, casesStand, suggest)
	for _, f := range p.Fields {
		if d := f.DateOrder; d != nil {
			suggest(option.DateOrder, d.Choices[0], "%s", doubtReason(f, d))
		}
		if d := f.Decimal; d != nil {
			suggest(option.Decimal, d.Choices[0], "%s", doubtReason(f, d))
		}
	}
	if !given.Lenient && (p.Skipped > 0 || p.Cases.N > 0 && p.Cases.Without > 0) {
		suggest(option.Lenient, "", "so that check skips records that are malformed or lack a case id")
	}
	return all
}

type suggester func(name option.Name, value, reason string, args ...any)

func suggestCase(p *profile.Profile, given option.Reading, suggest suggester) {
	listed := slices.IndexFunc(p.Fields, func(f *profile.Field) bool {
		return f.Kind == profile.List && (f.Name == p.Overview.Fields[record.CaseRole] || p.Cases.N == 0 && record.CaseRole.IsUsual(f.Name))
	})
	switch {
	case given.NoCase:
	case listed >= 0:
		suggest(option.Case, p.Fields[listed].Name+"[]", "the field has lists; this gives an event to each id")
	case p.Cases.N > 0, len(p.IDs) == 0:
	default:
		suggest(option.Case, caseOption(p.IDs[0]), "to judge the events of each id by themselves")
		if without := p.Events - p.IDs[0].Present; without > 0 && !given.Lenient {
			suggest(option.Lenient, "", "to skip the %s without that id", prose.Plural(without, "event"))
		}
	}
}

// caseOption returns the value of --case that makes a case of each value of an id.
func caseOption(id profile.ID) string {
	if id.List {
		return id.Fields[0] + "[]"
	}
	return strings.Join(id.Fields, ",")
}

func suggestTime(p *profile.Profile, given option.Reading, casesStand bool, suggest suggester) {
	field := p.Overview.Fields[record.TimeRole]
	switch likely := strings.Join(p.Times.Likely, "+"); {
	case len(p.Times.Likely) > 1:
		suggest(option.Time, likely, "the date and the time of day are in two fields")
	case likely != "" && given.Time == "":
		suggest(option.Time, likely, "the likeliest field to have the time")
	case p.Times.Backwards.N > 0 && casesStand && len(option.Given(given.SortBy...)) == 0 && !p.Mixed[record.TimeRole]:
		suggest(option.SortBy, field, "time runs backwards at %s", counted(p.Times.Backwards, "event"))
	}
}

func doubtReason(f *profile.Field, d *profile.Doubt) string {
	if len(d.Choices) == 1 {
		return fmt.Sprintf("%s in %s can be read in two ways; this fits the other values", d.Example, printable.Excerpt(f.Name, 30))
	}
	return fmt.Sprintf("or %s: nothing in %s shows how to read %s", strings.Join(d.Choices[1:], " or "), printable.Excerpt(f.Name, 30), d.Example)
}
