package spec

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// FirstCellNote says which properties read like rules for every cell but judge
// only the first, or is empty.
func (s *Spec) FirstCellNote() string {
	var names []string
	for i, p := range s.Properties {
		if !s.declared[i] && lacksAlways(p.Formula) {
			names = append(names, p.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	others := ""
	if len(names) > 1 {
		others = fmt.Sprintf(" (the first of %d such properties)", len(names))
	}
	return fmt.Sprintf("%q%s judges only the first cell, and may lack its G; for a rule about every cell, write G(..) around it",
		printable.Excerpt(names[0], 60), others)
}

// lacksAlways reports whether f asks for something only if the first cell meets a condition.
func lacksAlways(f *grammar.Formula) bool {
	switch f.Op {
	case grammar.And, grammar.With:
		return slices.ContainsFunc(f.Args, lacksAlways)
	case grammar.Implies:
		return f.Args[0].IsInstant()
	}
	return false
}
