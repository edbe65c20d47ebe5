package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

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
	job, err := s.prepare(c.Properties, c.source, liveFlags{}, runner.Options{})
	if err != nil {
		return err
	}
	properties, err := exportable(job.Properties)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, nil, func(sheet report.Sheet) error {
		if err := exports[c.To](sheet.Out, properties); err != nil || !c.given() {
			return err
		}
		facts, names := translate.NewFactWriter(sheet.Out), caseNames{}
		err := s.eachEvent(job, func(c *runner.Case, schema *event.Schema, b *event.Batch, i int) error {
			return facts.Cell(names.of(c), schema.Labels(b, i))
		})
		return cmp.Or(err, facts.Flush())
	})
}

// exportable drops a constraint that a model states twice, as an export reaches
// each property by its name.
func exportable(properties []*property.Property) (named []translate.Named, err error) {
	seen := map[[2]string]bool{}
	for _, p := range properties {
		if p.Ground == nil {
			return nil, fmt.Errorf("%q has linear rules, which cannot be exported; if the formula is only large, raise --max-rules", p.Name)
		}
		if key := [2]string{p.Name, p.Formula.String()}; !seen[key] {
			seen[key], named = true, append(named, translate.Named{Name: p.Name, System: p.Ground})
		}
	}
	return named, nil
}

// caseNames has the serial of the first case with each id.
type caseNames map[string]int64

// of keeps cases apart that have the same id, as those of two files may.
func (n caseNames) of(c *runner.Case) string {
	if n[c.ID] == 0 {
		n[c.ID] = c.Serial
	}
	if n[c.ID] == c.Serial {
		return c.ID
	}
	return fmt.Sprintf("%s #%d", c.ID, c.Serial)
}
