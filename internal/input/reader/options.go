package reader

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// Options say what to read and how.
type Options struct {
	event.Schema
	option.Reading
	// Where and Activities are as in [observe.Settings].
	Where      *grammar.Formula
	Activities map[string]bool

	// Describing is for a caller that shows the input and judges nothing. A record then needs
	// no case id, and the fields that were detected are left to [Reader.Overview] to tell.
	Describing bool

	// Inputs names all that are read with these options. Some options are only for the text logs among them.
	Inputs []string

	// Follow waits for a file to grow, also across rotation and truncation.
	Follow bool
	// ReadAhead lets a blocking reader be read while the caller is busy. That is
	// faster, but a Read may then be under way at any time; see [New].
	ReadAhead bool
	// Notify, if not nil, is called from within Reader.Next.
	Notify func(warning.Notice)
	// Skips, if not nil, is told likewise how many more records were skipped for a fault.
	Skips func(int64)

	// These are for tests: plainPath turns the fast paths off, and mostRead is as in [pipeline.Config].
	plainPath bool
	mostRead  int
}

// config checks the options for the input with the given name.
func (o *Options) config(name string) (c pipeline.Config, err error) {
	reading := format.Formats.Narrow(o.Reading, name, o.Inputs)
	reading.Pattern, reading.SortBy = option.Given(reading.Pattern...), option.Given(o.SortBy...)
	reading.Columns = slices.Clone(o.Columns)
	switch {
	case o.MaxRecord < 0:
		return c, message.Errorf("%s cannot be negative", option.MaxRecord)
	case o.Follow && len(reading.SortBy) > 0:
		return c, message.Errorf("%s needs the whole input, and with %s that never comes; leave one of them out", option.SortBy, option.Follow)
	}
	c = pipeline.Config{Formats: format.Formats, Steered: noteSteering, ReadAhead: o.ReadAhead, MostRead: o.mostRead}
	c.Options, err = format.NewOptions(reading)
	if err != nil {
		return c, err
	}
	c.Plan, err = o.plan(c.Options)
	if err != nil {
		return c, err
	}
	c.Brief = advice.NewBrief(c.Plan)
	c.Derived = derivedFor(c.Plan)
	c.Options.Hints = hintsFor(c.Plan, c.Derived, c.Options)
	c.Options.Merged, c.Options.Endless, c.Options.PlainPath = o.Merged != nil, o.Follow, o.plainPath
	c.Encoding, err = textfile.Lookup(o.Encoding)
	if err != nil {
		return c, err
	}
	c.Format, err = c.Formats.Choose(c.Options, name)
	return c, err
}

func (o *Options) plan(formatting *format.Options) (*observe.Plan, error) {
	schema := o.Schema
	schema.Observations, schema.Fields = slices.Clone(o.Observations), slices.Clone(o.Fields)
	groups := formatting.LineFields()[1:]
	return observe.NewPlan(observe.Settings{
		Schema: schema, Reading: formatting.Reading, Where: o.Where, Activities: o.Activities,
		EventOptional: slices.Contains(groups, cmp.Or(o.Event, "event")),
		CaseOptional:  o.Describing,
		PlainPath:     o.plainPath,
	})
}
