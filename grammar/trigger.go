package grammar

// Trigger returns the formula that has to hold in some cell before f asks for
// anything: p for G(p -> q), the activation for a Declare template. A trace
// that satisfies f and never meets the trigger satisfies it vacuously. Trigger
// returns nil if f has none.
//
// The trigger stands alone: a With in it freezes each value that it uses. So
// there is none if p uses a value that was frozen outside the G.
func (f *Formula) Trigger() *Formula {
	t := triggerFinder{freeFields{}}
	if trigger := t.trigger(f); trigger != nil {
		return t.free.freeze(trigger)
	}
	return nil
}

type triggerFinder struct{ free freeFields }

func (t triggerFinder) trigger(f *Formula) *Formula {
	switch {
	case f.activation != nil:
		return f.activation
	case f.Op == Always && f.Bound == nil && f.Period == nil:
		return f.Args[0].either(t.antecedent)
	case f.Op == And:
		return f.either(t.trigger)
	case f.Op == With:
		if p := t.trigger(f.Args[0]); p != nil && len(t.free.among(f.Fields, p)) == 0 {
			return p
		}
	}
	return nil
}

func (t triggerFinder) antecedent(f *Formula) *Formula {
	switch f.Op {
	case Implies:
		return f.Args[0]
	case With:
		if p := f.Args[0].either(t.antecedent); p != nil {
			return with(t.free.among(f.Fields, p), p)
		}
	}
	return nil
}

// either returns the disjunction of part over the conjuncts of f, or nil if
// one of them has no such part.
func (f *Formula) either(part func(*Formula) *Formula) *Formula {
	if f.Op != And || f.activation != nil {
		return part(f)
	}
	parts := make([]*Formula, len(f.Args))
	for i, arg := range f.Args {
		parts[i] = arg.either(part)
		if parts[i] == nil {
			return nil
		}
	}
	return New(Or, parts...)
}
