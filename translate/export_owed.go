package translate

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// An owingTable is [System.Owed] as data, for an export that has only its own state to go by.
// It leaves past operators as they are, since they still speak of the whole trace.
type owingTable struct {
	owings []export.Owing
	debts  map[*instance]export.Debt
	parts  int
}

func (s *System) owingsForExport() []export.Owing {
	t := owingTable{debts: map[*instance]export.Debt{}}
	t.add(0, []Fact{Failure}, nil, formulaDebt(constant(false)))
	t.add(0, nil, []Fact{Success, Failure}, t.debt(s.root))
	return t.owings
}

func (t *owingTable) add(part int, when, unless []Fact, debt export.Debt) {
	t.owings = append(t.owings, export.Owing{Part: part, When: factsForExport(when), Unless: factsForExport(unless), Debt: debt})
}

func (t *owingTable) newPart(isAny bool) export.Debt {
	t.parts++
	return export.Debt{Any: isAny, Inner: t.parts}
}

func formulaDebt(f *grammar.Formula) export.Debt { return export.Debt{Formulas: []*grammar.Formula{f}} }

// qualified returns the activation of an instance that has the qualifier, or nothing.
func qualified(in *instance, qualifier string) []Fact {
	if f, ok := find(in.activations, qualifier); ok {
		return []Fact{f}
	}
	return nil
}

func (t *owingTable) debt(in *instance) export.Debt {
	debt, known := t.debts[in]
	if known {
		return debt
	}
	debt = formulaDebt(in.Formula)
	switch mirrors := qualified(in, "M"); {
	case in.clauses != nil:
		debt = t.clauses(in.clauses)
	case in.Instant:
	case in.IsJunction():
		debt = t.newPart(in.Op == grammar.Or)
		t.add(debt.Inner, nil, qualified(in, "R"), t.debt(in.first))
		t.add(debt.Inner, nil, qualified(in, "L"), t.debt(in.second))
	case mirrors != nil:
		debt = t.newPart(false)
		t.add(debt.Inner, mirrors, nil, t.debt(in.first))
		t.add(debt.Inner, nil, mirrors, formulaDebt(in.Formula))
	}
	t.debts[in] = debt
	return debt
}

func (t *owingTable) clauses(n *clauseNode) export.Debt {
	whole := t.newPart(n.negated)
	// Backwards, so that the node itself comes after what it has raised.
	for i := len(n.clauses) - 1; i >= startClause; i-- {
		c, debt := n.clauses[i], export.Debt{Any: !n.negated}
		for _, o := range c.obligations {
			if n.negated {
				o = o.Negation
			}
			debt.Formulas = append(debt.Formulas, o.Formula)
		}
		var stricter []Fact
		for _, j := range c.stricter {
			stricter = append(stricter, n.clauses[j].active)
		}
		t.add(whole.Inner, []Fact{c.active}, stricter, debt)
	}
	return whole
}
