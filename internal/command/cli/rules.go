package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/spec"
	"github.com/rulerunner/rulerunner/translate"
)

type rulesCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	Formulas   bool          `help:"Print only each property's formula, with its templates and lets written out."`
	destination
}

func (*rulesCommand) Help() string {
	return "Examples:\n\n\trulerunner rules -f 'a | F b'\n\trulerunner rules --spec model.decl --formulas"
}

func (c *rulesCommand) Run(s *session) error {
	properties, err := c.Properties.load(s)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, properties, func(sheet report.Sheet) error {
		sheet.Rules(c.Formulas)
		return nil
	})
}

type exportCommand struct {
	To         string        `required:"" enum:"prolog,chr,datalog" placeholder:"LANGUAGE" help:"prolog, chr or datalog."`
	Properties propertyFlags `embed:"" group:"properties"`
	source
	destination
}

func (*exportCommand) Help() string {
	return `With --to datalog, the events of a log or of --trace follow the rules as facts.

Examples:

	rulerunner export --to prolog -f 'G(request -> F response)' -o monitor.pl
	rulerunner export --to datalog -f 'a | F b' --trace '[c - a - b]' | clingo`
}

var exports = map[string]func(io.Writer, []translate.Named) error{
	"prolog": translate.WriteProlog, "chr": translate.WriteCHR, "datalog": translate.WriteDatalog,
}

func (c *exportCommand) Run(s *session) error {
	if c.given() && c.To != "datalog" {
		return errors.New("only --to datalog exports a trace; to name the file to write, use -o")
	}
	properties, err := c.Properties.load(s)
	if err != nil {
		return err
	}
	properties = withoutRepeats(properties)
	var input cases.Input
	if c.given() {
		if input, err = c.open(s, false); err != nil {
			return err
		}
	}
	return s.deliver(c.destination, properties, func(sheet report.Sheet) error {
		if err := exports[c.To](sheet.Out, properties); err != nil || !c.given() {
			return err
		}
		facts := translate.NewFactWriter(sheet.Out)
		names := caseNames{}
		err := input.Read(s.ctx, spec.Observations(properties), func(stream *cases.Stream) error {
			for _, g := range stream.Segments {
				name := names.of(stream.Case(g.Slot))
				for i := g.From; i < g.To; i++ {
					if err := facts.Cell(name, stream.Labels(i)); err != nil {
						return err
					}
				}
			}
			return nil
		}, nil)
		return cmp.Or(err, facts.Flush())
	})
}

// withoutRepeats drops a constraint that a model states twice, as an export
// reaches each property by its name.
func withoutRepeats(properties []translate.Named) []translate.Named {
	seen := map[[2]string]bool{}
	return slices.DeleteFunc(properties, func(p translate.Named) bool {
		key := [2]string{p.Name, p.System.Formula.String()}
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// caseNames has the serial of the first case with each id.
type caseNames map[string]int64

// of keeps cases apart that have the same id, as those of two files may.
func (n caseNames) of(c *cases.Case) string {
	if n[c.ID] == 0 {
		n[c.ID] = c.Serial
	}
	if n[c.ID] == c.Serial {
		return c.ID
	}
	return fmt.Sprintf("%s #%d", c.ID, c.Serial)
}
