package route

import (
	"errors"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// An endCondition finds the cell of each case at which a formula first holds.
type endCondition struct {
	formula string
	// engine runs one property: that the formula holds at some time.
	engine engine.Durable
}

func newEndCondition(formula *grammar.Formula, schema *event.Index) (*endCondition, error) {
	p, err := property.Compile(formula.String(), grammar.New(grammar.Eventually, formula), property.Options{})
	if err != nil {
		return nil, err
	}
	schema.Add(p.Needs())
	e, err := local.New([]*property.Property{p}, schema)
	if err != nil {
		return nil, err
	}
	return &endCondition{formula.String(), e.(engine.Durable)}, nil
}

// cut ends a segment at the cell where the formula holds, if it has such a cell.
func (e *endCondition) cut(b *event.Batch, c *Case, g *engine.Segment) error {
	if g.First() {
		e.engine.Start(g.Slot, engine.All)
	}
	cells, decided, err := e.engine.Run(g.Slot, g.From, g.To)
	if err != nil {
		return &Refusal{Notice{Trouble: Overflow, Case: c.ID, Line: b.Lines[g.From+cells]}, e.formula, errors.Unwrap(err)}
	}
	// It may also have become certain that the formula never will hold.
	if len(decided) > 0 && e.engine.Verdicts(g.Slot)[0] == translate.Satisfied {
		g.To = g.From + cells
		g.Last = true
	}
	return nil
}
