package translate

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// An owingTable is [System.Owed] as data, for an export that has only its own state to go by.
// It leaves past operators as they are, since they still speak of the whole trace.
type owingTable struct {
	owings, breaches []export.Owing
	debts            map[*instance]export.Debt
	parts            int
	// bodies has the bodies of the evaluation rules that derive each fact.
	bodies map[Fact][][]Fact
	blamed map[*instance]bool
}

func (s *System) owingTable() *owingTable {
	t := &owingTable{debts: map[*instance]export.Debt{}, bodies: map[Fact][][]Fact{}, blamed: map[*instance]bool{}}
	t.add(0, []Fact{Failure}, nil, formulaDebt(constant(false)))
	t.add(0, []Fact{Success}, nil, formulaDebt(constant(true)))
	t.add(0, nil, []Fact{Success, Failure}, t.debt(s.root))
	for _, r := range s.Evaluation {
		t.bodies[r.Head[0]] = append(t.bodies[r.Head[0]], r.Body)
	}
	t.blame(s.root, nil, nil, nil)
	return t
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
		c := n.clauses[i]
		var stricter []Fact
		for _, j := range c.stricter {
			stricter = append(stricter, n.clauses[j].active)
		}
		t.add(whole.Inner, []Fact{c.active}, stricter, clauseDebt(c, n.negated))
	}
	return whole
}

func clauseDebt(c clauseFacts, isNegated bool) export.Debt {
	debt := export.Debt{Any: !isNegated}
	for _, o := range c.obligations {
		if isNegated {
			o = o.Negation
		}
		debt.Formulas = append(debt.Formulas, o.Formula)
	}
	return debt
}

// blame adds the breaches within an instance. It counts only if the disjunctions above it fail
// too, and if its parent watches it: that is, with all of when and none of unless.
func (t *owingTable) blame(in *instance, disjunctions, when, unless []Fact) {
	fails, canFail := find(in.evaluations, "F")
	if !canFail || t.blamed[in] && !in.Instant {
		return
	}
	t.blamed[in] = true
	own := []Fact{fails}
	switch mirrors := qualified(in, "M"); {
	case in.clauses != nil && !in.clauses.negated:
		t.blameClauses(in.clauses, disjunctions)
	case in.Instant || in.clauses != nil || !in.IsJunction() && mirrors == nil:
		t.addBreach(slices.Concat(disjunctions, when, own), unless, t.debt(in))
	case in.IsJunction():
		if in.Op == grammar.Or {
			disjunctions = slices.Concat(disjunctions, own)
		}
		t.blame(in.first, disjunctions, own, qualified(in, "R"))
		t.blame(in.second, disjunctions, own, qualified(in, "L"))
	default:
		t.blame(in.first, disjunctions, mirrors, nil)
	}
}

// blameClauses adds a breach for each edge into the empty clause. Its rule starts with the clause that it leaves.
func (t *owingTable) blameClauses(n *clauseNode, disjunctions []Fact) {
	byActive := map[Fact]clauseFacts{}
	for _, c := range n.clauses[startClause:] {
		byActive[c.active] = c
	}
	for _, body := range t.bodies[n.clauses[emptyClause].open] {
		t.addBreach(slices.Concat(disjunctions, body), nil, clauseDebt(byActive[body[0]], false))
	}
}

func (t *owingTable) addBreach(when, unless []Fact, debt export.Debt) {
	t.breaches = append(t.breaches, export.Owing{When: factsForExport(when), Unless: factsForExport(unless), Debt: debt})
}
