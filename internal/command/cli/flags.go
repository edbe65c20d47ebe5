package cli

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/base/duration"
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
	// native is set by a command that runs them on the native engine, and does not show them.
	native bool
}

func (f propertyFlags) given() bool { return len(f.Formula)+len(f.Spec) > 0 }

func (f propertyFlags) rules() property.Options {
	return property.Options{MaxRules: int(f.MaxRules), Linear: f.Linear, Native: f.native}
}

func (f propertyFlags) load(s *session) (*spec.Spec, error) {
	s.reads = append(s.reads, f.Spec...)
	loaded, err := spec.Load(spec.Options{
		Formulas: f.Formula, Files: f.Spec, Only: f.Property, SkipUnsupported: f.SkipUnsupported, Rules: f.rules(),
		Warn: s.leaveOut,
	})
	if err == nil {
		s.about.Specs, s.about.Numbers, s.about.Total = f.Spec, loaded.Numbers, loaded.Total
	}
	return loaded, err
}

type inputFlags struct {
	Trace        []string `sep:"none" placeholder:"TRACE" help:"A trace in the paper's notation, such as '[c - a - b,d]'."`
	Format       string   `placeholder:"KIND" help:"trace, jsonl, json, csv, tsv, xes or log, in place of the guess."`
	Encoding     string   `placeholder:"NAME" help:"The text encoding, such as shift_jis, in place of the guess."`
	Event        string   `placeholder:"FIELD" help:"The field that names an event. Join several with +."`
	Case         string   `placeholder:"FIELD" xor:"case" help:"The field that names an event's case: a+b joins two, a,b takes the first present, a[] each of a list."`
	NoCase       bool     `xor:"case" help:"Read the whole input as one trace."`
	Where        string   `placeholder:"FORMULA" help:"Keep only the records where this holds. No temporal operators."`
	Merge        bool     `help:"Read the files as one log: by time if they have it, else in the order given."`
	Pattern      string   `placeholder:"REGEX" help:"For a text log: the lines to read. Named groups become fields."`
	Multiline    bool     `help:"A line that does not match --pattern belongs to the record above."`
	Records      string   `placeholder:"PATH" help:"For JSON: the array that holds the records, such as data.items."`
	Columns      []string `placeholder:"NAME" help:"For a table without a header: the names of its columns."`
	Time         string   `placeholder:"FIELD" help:"The field that has an event's time, or Date+Time."`
	TimeFormat   string   `placeholder:"LAYOUT" help:"How times are written, as for strftime: %Y%m%d-%H%M%S."`
	TimeUnit     string   `placeholder:"s|ms|us|ns" help:"The unit of a time that is a number."`
	SortBy       string   `placeholder:"FIELD" help:"Order the events by this field, or by Date+Time, not by their place in the file."`
	DateOrder    string   `placeholder:"dmy|mdy|ymd" help:"How to read 01/02/03."`
	Decimal      string   `placeholder:"point|comma" help:"How to read 1,234."`
	EndWhen      string   `placeholder:"FORMULA" help:"End a case at the cell where this holds, and free its memory."`
	Lenient      bool     `help:"Only warn of malformed lines, of records without a case id or a time, and of non-numbers in comparisons."`
	Strict       bool     `help:"Treat any warning as an error, unless it is accepted."`
	Accept       []string `placeholder:"KIND" help:"Make a note of the warnings that end in [KIND]."`
	MaxOpenCases positive `default:"${open}" placeholder:"N" help:"The most cases that may be open at once (default ${default})."`
	MaxRecord    size     `default:"16MiB" placeholder:"SIZE" help:"The longest line, record or XML token (default ${default})."`
}

// source is what the commands that read logs have in common.
type source struct {
	Input inputFlags `embed:"" group:"input"`
	Files []string   `arg:"" optional:"" name:"file" help:"A log. With - or none, standard input."`
}

func (f source) given() bool { return len(f.Files)+len(f.Input.Trace) > 0 }

type liveFlags struct {
	Follow    bool    `help:"Keep reading as the file grows, also across rotation."`
	OpenEnded bool    `help:"The input stops, but its cases have not ended: what is still open stays \"presumably\"."`
	Lateness  *period `placeholder:"TIME" help:"All events come in order of time, give or take this. A deadline is then reported when it passes."`
	EndAfter  *period `placeholder:"TIME" help:"End a case that has been silent for longer. Implies --lateness, of 0s unless given."`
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

// A size is a number of bytes, such as 65536 or 64MiB.
type size int

func (z *size) UnmarshalText(text []byte) error {
	const most = 1 << 30
	if m := regexp.MustCompile(`^(\d{1,10}) ?(?:([kmg])i?)?b?$`).FindStringSubmatch(strings.ToLower(string(text))); m != nil {
		n, _ := strconv.ParseInt(m[1], 10, 64)
		if shift := map[string]int{"k": 10, "m": 20, "g": 30}[m[2]]; n > 0 && n <= most>>shift {
			*z = size(n << shift)
			return nil
		}
	}
	return fmt.Errorf("expected a size up to 1GiB, such as 65536 or 64MiB, not %q", text)
}
