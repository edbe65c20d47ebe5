package translate

import (
	"io"

	"github.com/rulerunner/rulerunner/grammar"
)

// An Export is what is written as one file of Prolog, CHR or Datalog.
type Export struct {
	Properties []Rules
	// Module, if not empty, keeps the file's predicates apart from those of other
	// exports. It is a lower-case letter, and then letters, digits and underscores.
	Module string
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

// formula falls back on that of the rules, as a caller may leave Formula out.
func (r Rules) formula() *grammar.Formula {
	switch {
	case r.Formula != nil:
		return r.Formula
	case r.Ground != nil:
		return r.Ground.Formula
	}
	root := &r.Linear.Nodes[r.Linear.Roots[0]]
	if r.Linear.Negated {
		return root.Negation
	}
	return root.Formula
}

func (r Rules) observations() []grammar.Observation {
	if r.Ground != nil {
		return r.Ground.Observations
	}
	return r.Linear.Observations
}
