package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/rules/export/onnx"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

type exportCommand struct {
	To         string        `required:"" enum:"prolog,chr,datalog,onnx" placeholder:"LANGUAGE" help:"prolog, chr, datalog, or onnx for a neural network."`
	Module     string        `placeholder:"NAME" help:"Start the name of each predicate with NAME_, so that several exports load side by side."`
	Dialect    string        `enum:"iso,swi" default:"iso" placeholder:"NAME" help:"With swi and --module, a Prolog export is a module for use_module, and only SWI-Prolog loads it."`
	Properties propertyFlags `embed:"" group:"properties"`
	source
	destination
}

func (*exportCommand) Help() string {
	return `The events of a log or of --trace follow the rules as facts, with their times
and fields.

Examples:

	rulerunner export --to prolog -f 'G(request -> F response)' -o monitor.pl
	rulerunner export --to chr --module sla -f 'G(request -> F[0,5s] response)' log.csv -o sla.pl
	rulerunner export --to datalog -f 'a | F b' --trace '[c - a - b]' | clingo
	rulerunner export --to onnx -f 'G(request -> F[0,3] response)' -o monitor.onnx`
}

var exports = map[string]func(translate.Export, io.Writer) error{
	"prolog": translate.Export.WriteProlog, "chr": translate.Export.WriteCHR, "datalog": translate.Export.WriteDatalog,
	"onnx": func(x translate.Export, w io.Writer) error { return onnx.Write(w, x.Properties) },
}

// checkNetwork refuses what only a program in text has a place for.
func (c *exportCommand) checkNetwork(s *session) error {
	switch {
	case c.given():
		return errors.New("a network holds no events; leave out the log and --trace, and name the file to write with -o")
	case c.Module != "":
		return errors.New("a network has no predicates to name; leave out --module")
	case c.Out == "" && isTerminal(s.stdout):
		return errors.New("a network is not text; name the file to write with -o")
	}
	return nil
}

func (c *exportCommand) checkDialect() error {
	switch {
	case c.Dialect != "swi":
		return nil
	case c.To != "prolog" && c.To != "chr":
		return fmt.Errorf("--dialect swi is for Prolog; leave it out with --to %s", c.To)
	case c.Module == "":
		return errors.New("--dialect swi writes a module; name it with --module NAME")
	}
	return nil
}

func (c *exportCommand) Run(s *session) error {
	if c.To == "onnx" {
		if err := c.checkNetwork(s); err != nil {
			return err
		}
	}
	if err := c.checkDialect(); err != nil {
		return err
	}
	for _, name := range c.Files {
		if extension := filepath.Ext(name); extension == ".pl" || extension == ".lp" {
			return fmt.Errorf("%q would be read as a log; to name the file to write, use -o", name)
		}
	}
	job, err := s.prepare(c.Properties, c.source, liveFlags{}, runner.Options{})
	if err != nil {
		return err
	}
	export := translate.Export{Properties: distinctRules(job.Properties), Module: c.Module, SWI: c.Dialect == "swi"}
	needs := event.NewIndex(event.Schema{})
	for _, p := range job.Properties {
		needs.Add(p.Needs())
	}
	return s.deliver(c.destination, nil, func(sheet report.Sheet) error {
		if err := exports[c.To](export, sheet.Out); err != nil || !c.given() {
			return err
		}
		log, names := c.logWriter(export, needs.Schema, sheet.Out), caseNames{}
		err := s.eachEvent(job, nil, func(c *route.Case, schema *event.Schema, b *event.Batch, i int) error {
			var time int64
			if needs.Timed {
				time = b.Times[i]
			}
			return log.Event(names.of(c), schema.Labels(b, i), time, valueTexts(needs.Fields, schema, b, i))
		})
		return cmp.Or(err, log.Flush())
	})
}

// A logWriter writes events in the language of an export.
type logWriter interface {
	Event(caseName string, observed []string, time int64, values []string) error
	Flush() error
}

func (c *exportCommand) logWriter(export translate.Export, needs event.Schema, w io.Writer) logWriter {
	if c.To == "datalog" {
		facts := translate.NewFactWriter(w)
		facts.Timed, facts.Fields = needs.Timed, needs.Fields
		return facts
	}
	log := export.NewLogWriter(w)
	log.Timed, log.Fields, log.CHR = needs.Timed, needs.Fields, c.To == "chr"
	return log
}

// valueTexts spells the value that an event has for each of the fields.
func valueTexts(fields []event.Field, schema *event.Schema, b *event.Batch, i int) []string {
	texts := make([]string, len(fields))
	for place, f := range fields {
		value := b.Values.At(i*len(schema.Fields) + slices.Index(schema.Fields, f))
		if f.Number && len(value) > 0 {
			texts[place] = event.NumberText(value)
		} else {
			texts[place] = string(value)
		}
	}
	return texts
}

// distinctRules drops a constraint that a model states twice, as an export reaches
// each property by its name.
func distinctRules(properties []*property.Property) (rules []translate.Rules) {
	seen := map[[2]string]bool{}
	for _, p := range properties {
		if key := [2]string{p.Name, p.Formula.String()}; !seen[key] {
			seen[key], rules = true, append(rules, translate.Rules(*p))
		}
	}
	return rules
}

// caseNames has the serial of the first case with each id.
type caseNames map[string]int64

// of keeps cases apart that have the same id, as those of two files may.
func (n caseNames) of(c *route.Case) string {
	if n[c.ID] == 0 {
		n[c.ID] = c.Serial
	}
	if n[c.ID] == c.Serial {
		return c.ID
	}
	return fmt.Sprintf("%s #%d", c.ID, c.Serial)
}
