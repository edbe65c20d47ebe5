package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

func (o Options) parseModel(path, text string) ([]grammar.Property, error) {
	properties, unsupported, err := grammar.ParseDeclare(path, text)
	if err != nil {
		return nil, err
	}
	properties = slices.DeleteFunc(properties, func(p grammar.Property) bool {
		err := inseparable(p.Formula)
		if err != nil {
			unsupported = append(unsupported, &grammar.Error{File: path, Line: p.Line, Column: 1, Message: err.Error()})
		}
		return err != nil
	})
	slices.SortFunc(unsupported, func(a, b *grammar.Error) int { return cmp.Compare(a.Line, b.Line) })
	if len(unsupported) > 0 && o.Warn == nil { // there is no way to list them
		return nil, unsupported[0]
	}
	if len(unsupported) > 0 && !o.SkipUnsupported {
		return nil, fmt.Errorf("%w\n--skip-unsupported leaves out the constraints like this one (%d of %d) and checks the rest",
			unsupported[0], len(unsupported), len(unsupported)+len(properties))
	}
	lines := strings.Split(text, "\n")
	for _, u := range unsupported {
		o.Warn(fmt.Sprintf("%s:%d: left out, as %s: %s",
			printable.Line(path), u.Line, u.Message, printable.Excerpt(strings.TrimSpace(lines[u.Line-1]), 600)))
	}
	return properties, nil
}

// inseparable says why arithmetic between the two events of a constraint cannot be monitored, or returns nil.
func inseparable(constraint *grammar.Formula) (err error) {
	normal.Has(constraint, func(f *grammar.Formula) bool {
		if f.Op == grammar.Observe && f.Observation.Left != nil && f.Observation.IsFrozen() {
			_, err = normal.Separate(f)
		}
		return err != nil
	})
	return err
}
