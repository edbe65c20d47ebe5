package translate

import (
	"io"

	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/internal/rules/export/datalog"
	"github.com/rulerunner/rulerunner/internal/rules/export/prolog"
)

// An Export is what is written as one file of Prolog, CHR or Datalog.
type Export struct {
	Properties []Rules
	// Module, if not empty, keeps the file's predicates apart from the predicates of
	// other exports. It is a lower-case letter, and then letters, digits and underscores.
	Module string
	// SWI has WriteProlog declare the module Module_monitor, as WriteCHR always does.
	// SWI-Prolog then hides the private predicates, and other Prologs cannot load the file.
	SWI bool
}

// WriteProlog writes the properties as an ISO Prolog program that stands alone.
// It defines check/2, check/3, start/1, start/2, step/4, tick/4, still_owed/3 and
// failed_obligation/3, as its header explains. With a Module, each name starts with the module and an underscore.
func (x Export) WriteProlog(w io.Writer) error { return x.write(w, prolog.WriteISO) }

// WriteCHR writes the properties as Constraint Handling Rules for SWI-Prolog's
// library(chr), with the same public predicates as [Export.WriteProlog]. Up to 200
// ground and 200 linear rules, each is a propagation rule. Beyond that they are
// data under one fixed rule.
func (x Export) WriteCHR(w io.Writer) error { return x.write(w, prolog.WriteCHR) }

// WriteDatalog writes the properties as Datalog for clingo, with each fact
// indexed by case and cell. It derives verdict/3 from the facts that a
// [FactWriter] writes, as its header explains. With a Module, the name of every
// other predicate starts with the module and an underscore.
func (x Export) WriteDatalog(w io.Writer) error { return x.write(w, datalog.Write) }

func (x Export) write(w io.Writer, target export.Target) error {
	properties := make([]export.Property, len(x.Properties))
	for i, p := range x.Properties {
		properties[i] = export.Property{Name: p.Name, Formula: p.Formula, Linear: p.Linear}
		if p.Ground != nil {
			properties[i].Ground = p.Ground.forExport()
		}
	}
	file, err := export.NewFile(properties, x.Module)
	if err != nil {
		return err
	}
	file.SWI = x.SWI
	return target(w, file)
}

// Named is a property to export.
type Named struct {
	Name   string
	System *System
}

// WriteProlog is [Export.WriteProlog] for ground rules.
func WriteProlog(w io.Writer, properties []Named) error {
	return groundExport(properties).WriteProlog(w)
}

// WriteCHR is [Export.WriteCHR] for ground rules.
func WriteCHR(w io.Writer, properties []Named) error { return groundExport(properties).WriteCHR(w) }

// WriteDatalog is [Export.WriteDatalog] for ground rules.
func WriteDatalog(w io.Writer, properties []Named) error {
	return groundExport(properties).WriteDatalog(w)
}

func groundExport(properties []Named) (x Export) {
	for _, p := range properties {
		x.Properties = append(x.Properties, Rules{Name: p.Name, Ground: p.System})
	}
	return x
}

// forExport copies the system into the exporters' own types. They cannot name a
// System, since this package imports them.
func (s *System) forExport() *export.Ground {
	names := make([]string, s.Facts)
	for f := range names {
		names[f] = s.FactName(Fact(f))
	}
	table := s.owingTable()
	return &export.Ground{
		Formula:      s.Formula,
		Observations: s.Observations,
		FactNames:    names,
		Evaluation:   s.rulesForExport(s.Evaluation),
		Reactivation: s.rulesForExport(s.Reactivation),
		Initial:      factsForExport(s.Initial),
		Owings:       table.owings,
		Breaches:     table.breaches,
	}
}

func (s *System) rulesForExport(rules []Rule) []export.Rule {
	copies := make([]export.Rule, len(rules))
	for i, r := range rules {
		copies[i] = export.Rule{
			Body:       factsForExport(r.Body),
			Unobserved: factsForExport(r.Unobserved),
			Head:       factsForExport(r.Head),
			Notation:   func() string { return s.RuleText(rules[i]) },
		}
		if i == 0 || rules[i-1].Node != r.Node {
			copies[i].Subformula = s.NodeName(r.Node)
		}
	}
	return copies
}

func factsForExport(facts []Fact) []export.Fact {
	copies := make([]export.Fact, len(facts))
	for i, f := range facts {
		copies[i] = export.Fact(f)
	}
	return copies
}
