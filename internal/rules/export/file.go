// Package export has what the exporters share: the properties of a file, the
// events of a log, and a writer of commented program text.
//
// Each language is a package below this one, with a function that is a [Target].
// A method of translate.Export makes that function public.
package export

import (
	"errors"
	"fmt"
	"io"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Target writes a file in one language.
type Target func(io.Writer, *File) error

// A File is the properties that are exported together.
type File struct {
	Properties []*Numbered
	// Module, if not empty, keeps the file's names apart from the names of other exports.
	Module string
	// SWI says that a Prolog export declares a module of SWI-Prolog's.
	SWI bool
}

// A Property is a named formula with either ground or linear rules.
type Property struct {
	Name string
	// Formula may be nil. The header then shows the formula of the rules.
	Formula *grammar.Formula
	Ground  *Ground
	Linear  *linear.System
}

// Numbered is a property in its place in a file.
type Numbered struct {
	Property
	// Number counts the file's properties from 1.
	Number int
	// FirstObservation is the number of the property's first observation. The
	// observations are numbered from 1 through the whole file.
	FirstObservation int
	// Text words its linear rules, with their fields as the formula has them.
	Text lower.Text
	// Computed lists the computed fields of its linear rules.
	Computed []Computed
	// NodeIdentifiers names each node of its linear rules. No other node in the file has
	// that name, and it is the same in every language.
	NodeIdentifiers []string
}

// moduleName matches what needs no quotes in Prolog or in clingo.
var moduleName = lazy.Regexp(`^[a-z][A-Za-z0-9_]{0,63}$`)

// NewFile numbers the properties. It fails if no target could write them.
func NewFile(properties []Property, module string) (*File, error) {
	if err := check(properties, module); err != nil {
		return nil, err
	}
	file := &File{Module: module}
	observations, taken := 0, mnemonic.Taken{}
	for i, p := range properties {
		file.Properties = append(file.Properties, &Numbered{Property: p, Number: i + 1, FirstObservation: observations + 1})
		observations += len(p.Observations())
		if p.Linear != nil {
			if err := file.Properties[i].nameFields(); err != nil {
				return nil, err
			}
			file.Properties[i].NodeIdentifiers = mnemonic.Nodes(file.Properties[i].Linear, taken)
		}
	}
	return file, file.checkFieldNames()
}

func check(properties []Property, module string) error {
	if len(properties) == 0 {
		return errors.New("there is no property to export")
	}
	if module != "" && !moduleName().MatchString(module) {
		return fmt.Errorf("%q cannot name a module; use a lower-case letter, and then up to 63 letters, digits and underscores", printable.Excerpt(module, LineWidth))
	}
	taken := map[string]bool{}
	for _, p := range properties {
		if (p.Ground == nil) == (p.Linear == nil) {
			return fmt.Errorf("%q must have either ground or linear rules", printable.Excerpt(p.Name, LineWidth))
		}
		if taken[p.Name] {
			return fmt.Errorf("two properties are named %q", printable.Excerpt(p.Name, LineWidth))
		}
		taken[p.Name] = true
	}
	return nil
}

// Prefix returns what a module puts before the name of a predicate. It is empty for no module.
func Prefix(module string) string {
	if module == "" {
		return ""
	}
	return module + "_"
}

// Observations returns the observations that the property's rules read.
func (p *Property) Observations() []grammar.Observation {
	if p.Ground != nil {
		return p.Ground.Observations
	}
	return p.Linear.Observations
}

func (p *Property) shownFormula() *grammar.Formula {
	switch {
	case p.Formula != nil:
		return p.Formula
	case p.Ground != nil:
		return p.Ground.Formula
	}
	root := &p.Linear.Nodes[p.Linear.Roots[0]]
	if p.Linear.Negated {
		return root.Negation
	}
	return root.Formula
}
