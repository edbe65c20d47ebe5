package cli

import "github.com/rulerunner/rulerunner/internal/command/report"

type rulesCommand struct {
	Properties propertyFlags `embed:"" group:"properties"`
	Formulas   bool          `help:"Print only each property's formula, with its templates and lets written out."`
	destination
}

func (*rulesCommand) Help() string {
	return "Examples:\n\n\trulerunner rules -f 'a | F b'\n\trulerunner rules --spec model.decl --formulas"
}

func (c *rulesCommand) Run(s *session) error {
	spec, err := c.Properties.load(s)
	if err != nil {
		return err
	}
	return s.deliver(c.destination, spec.Properties, func(sheet report.Sheet) error {
		sheet.Rules(c.Formulas)
		return nil
	})
}
