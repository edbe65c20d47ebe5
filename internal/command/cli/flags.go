package cli

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/alecthomas/kong"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

type propertyFlags struct {
	Formula         []string `short:"f" sep:"none" placeholder:"FORMULA" help:"A property, or a Declare constraint. May be repeated."`
	Spec            []string `sep:"none" placeholder:"FILE" help:"A spec file, or a Declare model (.decl). May be repeated."`
	Property        []string `sep:"none" placeholder:"NAME" help:"Keep only the property with this name, number or start of a name. May be repeated."`
	SkipUnsupported bool     `help:"Leave out, and list, the Declare constraints that no formula can express."`
	MaxRules        positive `default:"${rules}" placeholder:"N" help:"The most ground rules that a property may take; past that it gets linear ones (default ${default})."`
	Linear          bool     `help:"Give every property linear rules."`
	Earliest        bool     `help:"Make a verdict certain at the first event after which all continuations agree."`
	Endless         bool     `help:"As --earliest, for cases that never end: LTL3 and RV-LTL. Implies --open-ended."`
	// native is set by a command that runs them on the native engine, and does not show them.
	native bool
	// linting is set by lint, which gives no verdicts.
	linting bool
}

func (f propertyFlags) given() bool { return len(f.Formula)+len(f.Spec) > 0 }

func (f propertyFlags) rules() property.Options {
	return property.Options{MaxRules: int(f.MaxRules), Linear: f.Linear, Native: f.native, Semantics: spec.Semantics(f.Earliest, f.Endless)}
}

func (f propertyFlags) load(s *session) (*spec.Spec, error) {
	s.reads = append(s.reads, f.Spec...)
	loaded, err := spec.Load(spec.Options{
		Formulas: f.Formula, Files: f.Spec, Only: f.Property, SkipUnsupported: f.SkipUnsupported, Rules: f.rules(),
		Warn: s.leaveOut,
	})
	if err == nil && (f.Earliest || f.Endless) && !f.linting {
		s.noteLate(loaded.Properties)
	}
	if err == nil {
		s.about.Specs, s.about.Numbers, s.about.Total = f.Spec, loaded.Numbers, loaded.Total
		s.descriptions = loaded.Descriptions
	}
	return loaded, err
}

func (s *session) noteLate(properties []*property.Property) {
	late := slices.DeleteFunc(slices.Clone(properties), func(p *property.Property) bool { return !p.MayBeLate() })
	if len(late) == 0 {
		return
	}
	others := ""
	if len(late) > 1 {
		others = fmt.Sprintf(" (the first of %d such properties)", len(late))
	}
	s.notify(warning.Notef("'%s'%s has time or values, or is too large, so its verdicts may be certain later than they could be", printable.Excerpt(late[0].Name, 60), others))
}

// logFlags say how to read a log, whatever is done with its events.
type logFlags struct {
	option.Reading `embed:""`
	Where          []string `sep:"none" placeholder:"FORMULA" help:"Keep only the records where this holds. No temporal operators. Of several, all must hold."`
	Merge          bool     `help:"Read the files as one log: by time if they have it, else in the order given."`
	Strict         bool     `help:"Treat any warning as an error, unless it is accepted."`
	Accept         []string `placeholder:"KIND" help:"Make a note of the warnings that end in [KIND]."`
}

type inputFlags struct {
	Trace []string `sep:"none" placeholder:"TRACE" help:"A trace in the paper's notation, such as '[c - a - b,d]'."`
	logFlags
	EndWhen      string   `placeholder:"FORMULA" help:"End a case at the cell where this holds, and free its memory."`
	MaxOpenCases positive `default:"${open}" placeholder:"N" help:"The most cases that may be open at once (default ${default})."`
}

// source is what the commands that read logs have in common.
type source struct {
	Input inputFlags `embed:"" group:"input"`
	Files []string   `arg:"" optional:"" name:"file" help:"A log, or a folder of logs. With - or none, standard input."`
}

func (f source) given() bool { return len(f.Files)+len(f.Input.Trace) > 0 }

type liveFlags struct {
	Follow    bool    `help:"Keep reading as the file grows, also across rotation."`
	OpenEnded bool    `help:"The input stops, but its cases have not ended: what is still open stays \"presumably\"."`
	Lateness  *period `placeholder:"TIME" help:"All events come in order of time, give or take this. A deadline is then reported when it passes."`
	EndAfter  *period `placeholder:"TIME" help:"End a case that has been silent for longer. Implies --lateness, of 0s unless given."`

	RewindClock bool `help:"Set a saved clock back if the events go on far behind it, and keep the cases."`
}

type engineFlags struct {
	EnginePath    string        `placeholder:"FILE" help:"The external engine's executable, if it is not on the PATH."`
	EngineTimeout time.Duration `default:"1m" placeholder:"TIME" help:"How long an external engine may stay silent (default ${default})."`
}

func (f engineFlags) backend(name string) (backends.Backend, error) {
	return backends.New(name, backends.Options{Path: f.EnginePath, Timeout: f.EngineTimeout})
}

type destination struct {
	Out string `short:"o" placeholder:"FILE" help:"Write to this file, which is replaced only when all is written."`
}

// A positive is a whole number from 1.
type positive int

func (p *positive) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(string(text))
	*p = positive(n)
	if err != nil || n < 1 {
		return fmt.Errorf("expected a whole number from 1, not %q", text)
	}
	return nil
}

// A period is a length of time, spelt as in a formula.
type period time.Duration

func (p *period) UnmarshalText(text []byte) error {
	d, fault := duration.Parse(string(text))
	*p = period(d)
	if fault != "" && string(text) != "0" || len(text) == 0 {
		return fmt.Errorf("expected a time such as 0s, 500ms or 1h30m, not %q", text)
	}
	return nil
}

// noteRepeats tells of each flag that has one value and was given several.
func (s *session) noteRepeats(k *kong.Context) {
	given := map[*kong.Flag]int{}
	for _, step := range k.Path {
		if flag := step.Flag; flag != nil && !flag.IsCumulative() && !flag.IsBool() {
			given[flag]++
			if given[flag] == 2 {
				s.notify(warning.Notef("--%s takes one value and is given more than once, so the last is taken", flag.Name))
			}
		}
	}
}
