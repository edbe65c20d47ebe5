package grammar

import "math"

// String returns the term as a formula spells it. The condition of an aggregate is
// not a part of the term, and is written as "…"; [Formula.TermString] has it.
func (t *Term) String() string {
	p := printer{limit: math.MaxInt}
	p.term(t, nil, 0)
	return p.String()
}

// TermString returns a term of the comparison f as [Formula.String] writes it there.
func (f *Formula) TermString(t *Term) string {
	p := printer{limit: math.MaxInt}
	p.term(t, f.Args, 0)
	return p.String()
}

// TermWording is TermString as [Formula.Wording] writes it.
func (f *Formula) TermWording(t *Term) string {
	p := printer{limit: math.MaxInt, spelled: true, aliases: true}
	p.term(t, f.Args, 0)
	return p.String()
}

func (t *Term) level() int {
	if t == nil || !t.hasItsOperands() {
		return levelFactor
	}
	return termOperators[t.Op].level
}

func (p *printer) term(t *Term, conditions []*Formula, depth int) {
	operand := func(arg *Term, bracket bool) {
		p.bracketed(bracket, func() { p.term(arg, conditions, depth+1) })
	}
	switch {
	case p.Len() > p.limit:
	case t == nil || !t.hasItsOperands() || depth > maxTerms: // only in a tree that Check refuses
		p.WriteString("<bad term>")
		p.limit = min(p.limit, p.Len()+maxTerms)
	case t.Op == FieldTerm:
		p.WriteString(formatName(t.Text))
	case t.Op == FrozenTerm:
		p.WriteString("$" + formatName(t.Text))
	case t.Op == Aggregate:
		p.aggregate(t, conditions, depth)
	case len(t.Args) == 0:
		p.WriteString(t.Text)
	case t.Op == Negate:
		// Without brackets, the sign would be a part of a number.
		p.WriteByte('-')
		operand(t.Args[0], t.Args[0].level() < levelFactor || t.Args[0] != nil && t.Args[0].Op <= TimeOfDayTerm && t.Args[0].Op != DurationTerm)
	case len(t.Args) == 1:
		p.WriteString(termOperators[t.Op].spelling)
		operand(t.Args[0], true)
	default:
		operand(t.Args[0], t.Args[0].level() < t.level())
		p.WriteString(" " + termOperators[t.Op].spelling + " ")
		operand(t.Args[1], t.Args[1].level() <= t.level())
	}
}

func (p *printer) aggregate(t *Term, conditions []*Formula, depth int) {
	p.WriteString(string(t.Reducer) + formatBound(&Formula{Op: Count, Bound: t.Bound, Period: t.Period}))
	p.bracketed(true, func() { p.reduced(t, conditions, depth) })
}

// reduced writes the term and the condition of the aggregate t.
func (p *printer) reduced(t *Term, conditions []*Formula, depth int) {
	isKnown := 0 <= t.Condition && t.Condition < len(conditions) && conditions[t.Condition] != nil
	if len(t.Args) > 0 {
		p.term(t.Args[0], conditions, depth+1)
		if isKnown && conditions[t.Condition].Op == True {
			return
		}
		p.WriteString(", ")
	}
	if isKnown {
		p.formula(conditions[t.Condition])
	} else {
		p.WriteString("…")
	}
}
