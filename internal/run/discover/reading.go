package discover

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/profile"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// Reading says how the log was read.
type Reading struct {
	// Flags have those that check needs to read it alike. They leave out what check detects.
	Flags spec.Flags
	// CaseFound says that the case field was chosen here.
	CaseFound bool
	// WithoutCase counts the records that are left out for having no id.
	WithoutCase int64
	// Timed says that rules can have deadlines.
	Timed bool
}

// A survey is what a first reading has shown.
type survey struct {
	// Profile is that of the largest log. Names and events are of all logs.
	*profile.Profile
	names  map[string]int64
	events int64
	start  *start
}

// read settles the flags, and loads the log by them.
func read(ctx context.Context, replay *feed.Replay, given spec.Flags) (Reading, *eventLog, error) {
	r := Reading{Flags: given}
	s, err := r.surveyNames(ctx, replay)
	if err != nil {
		return r, nil, err
	}
	r.chooseCase(s)
	if likely := s.Times.Likely; given.Time == "" && len(likely) > 0 {
		r.Flags.Time = strings.Join(likely, "+")
	}
	log, err := r.loadWithTimes(ctx, replay, s)
	if err != nil {
		return r, nil, err
	}
	if len(r.Flags.Where) > len(given.Where) {
		r.WithoutCase = max(0, s.events-int64(len(log.caseOf)))
	}
	return r, log, nil
}

// prepared returns an input that reads by the flags, from its start.
func prepared(replay *feed.Replay, flags spec.Flags, notify func(warning.Notice)) (in feed.Input, err error) {
	in = replay.Input()
	in.Options.Reading, in.Options.Notify = flags.Reading, notify
	in.Options.Where, err = new(spec.Spec).Where(option.Flag(option.Where), flags.Where...)
	return in, err
}

// takeSurvey tells no notices, as the loading meets those that matter again.
func takeSurvey(ctx context.Context, replay *feed.Replay, flags spec.Flags) (*survey, error) {
	in, err := prepared(replay, flags, func(warning.Notice) {})
	if err != nil {
		return nil, err
	}
	s := &survey{names: map[string]int64{}, start: &start{}}
	in.Surveyor = s.start
	err = profile.Read(ctx, in, func(p *profile.Profile) {
		if s.Profile == nil || p.Events > s.Events {
			s.Profile = p
		}
		s.events += p.Events
		for _, name := range p.Names.Values {
			s.names[name.Text] += name.N
		}
	})
	return s, err
}

// surveyNames settles which field names the events.
func (r *Reading) surveyNames(ctx context.Context, replay *feed.Replay) (*survey, error) {
	s, err := takeSurvey(ctx, replay, r.Flags)
	if err != nil {
		return nil, err
	}
	if r.Flags.Event == "" && s.mayNeedShapes() {
		flags := r.Flags
		flags.Event = record.ShapeField
		shaped, err := takeSurvey(ctx, replay, flags)
		if err == nil && (record.IsMessage(s.Names.Guessed) || len(shaped.names) > len(s.names)) {
			r.Flags, s = flags, shaped
		}
	}
	r.Flags.Event = cmp.Or(r.Flags.Event, s.Names.Guessed)
	if len(s.names) == 0 {
		return nil, message.Errorf("%s: the events have no names, and rules are about those; give the field that has them with %s. rulerunner describe lists the fields",
			printable.Line(s.Source), option.Event)
	}
	return s, ctx.Err()
}

// mayNeedShapes reports whether the reader has no names, and there are plain lines or messages with values in them.
func (s *survey) mayNeedShapes() bool {
	if s.Overview.Fields[record.EventRole] != "" || s.Names.Guessed == record.ShapeField || s.Names.Guessed == "" && len(s.names) > 0 {
		return false
	}
	hasDigit := func(v profile.Value) bool { return strings.ContainsAny(v.Text, "0123456789") }
	return s.PlainLines > 0 || slices.ContainsFunc(s.Fields, func(f *profile.Field) bool {
		return record.IsMessage(f.Name) && slices.ContainsFunc(f.Values, hasDigit)
	})
}

// chooseCase finds a case field if there is none, and leaves out the records that have no id.
func (r *Reading) chooseCase(s *survey) {
	var fields []string
	switch field := s.Overview.Fields[record.CaseRole]; {
	case r.Flags.NoCase:
	case s.Cases.N == 0 && r.Flags.Case == "":
		for _, k := range findKeys(s, r.Flags) {
			fields = append(fields, k.fields...)
			if k.pattern != "" {
				// The second pattern takes the other lines, which would otherwise earn a warning.
				r.Flags.Pattern = []string{k.pattern, "^"}
			}
		}
		r.Flags.Case, r.CaseFound = strings.Join(fields, ","), len(fields) > 0
	case s.Cases.Without == 0 || r.Flags.Lenient:
	case s.Field(field) != nil:
		fields = []string{s.Field(field).Name}
	case !strings.ContainsAny(r.Flags.Case, "+["):
		fields = option.Given(strings.Split(r.Flags.Case, ",")...)
	}
	var tests []string
	for _, field := range fields {
		tests = append(tests, (&grammar.Formula{Observation: grammar.Observation{Name: field, Comparator: grammar.Exists}}).String())
	}
	if len(tests) > 0 {
		r.Flags.Where = append(slices.Clone(r.Flags.Where), strings.Join(tests, " or "))
	}
}

// loadWithTimes reads the times as a property with a deadline would. If they run backwards it sorts
// the events, and if they cannot be read it does without them.
func (r *Reading) loadWithTimes(ctx context.Context, replay *feed.Replay, s *survey) (*eventLog, error) {
	timeField := cmp.Or(r.Flags.Time, s.Overview.Fields[record.TimeRole])
	if timeField == "" && s.Times.Span == nil {
		return load(ctx, replay, r.Flags, s, false)
	}
	flags := r.Flags
	log, fault := load(ctx, replay, flags, s, true)
	if refusal := (*route.Refusal)(nil); errors.As(fault, &refusal) && refusal.Trouble == route.Backwards && timeField != "" && len(flags.SortBy) == 0 {
		flags.SortBy = []string{timeField}
		log, fault = load(ctx, replay, flags, s, true)
	}
	if fault == nil {
		r.Flags, r.Timed = flags, true
		return log, nil
	}
	log, err := load(ctx, replay, r.Flags, s, false)
	if err == nil {
		replay.Input().Options.Notify(warning.Time.Warnf("no rule has a deadline, as the times cannot be used: %s", fault))
	}
	return log, err
}

// hasRole reports whether a field names the events, their cases or their times, or is a whole message.
func (s *survey) hasRole(field string, flags spec.Flags) bool {
	roles := append([]string{flags.Event, flags.Time, record.LineField, record.ShapeField, "log"}, s.Overview.Fields[:]...)
	roles = append(roles, strings.Split(flags.Case, ",")...)
	return record.IsMessage(field) || slices.ContainsFunc(roles, func(role string) bool { return strings.EqualFold(role, field) })
}

// discreteFields returns the fields without a role whose values may be the same in events of different
// kinds, the commonest first.
func (s *survey) discreteFields(flags spec.Flags) (fields []*profile.Field) {
	for _, f := range s.Fields {
		isDiscrete := f.Kind == profile.Text || f.Kind == profile.Number || f.Kind == profile.Address
		isPlain := printable.Line(f.Name) == f.Name && !strings.HasPrefix(f.Name, "case:") && f.Name != "lifecycle:transition"
		if isDiscrete && isPlain && f.Distinct.N > 1 && !s.hasRole(f.Name, flags) {
			fields = append(fields, f)
		}
	}
	slices.SortStableFunc(fields, func(a, b *profile.Field) int { return cmp.Compare(b.Present, a.Present) })
	return fields
}
