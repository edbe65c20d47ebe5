package grammar

import "slices"

// A Reading says what the value of a term is, and so how a field in its place is read.
// It starts as [Observation.Reading] for both sides of a comparison, and
// [Term.ArgReading] hands it down to the fields.
type Reading uint8

// The readings. Where two meet in a sum or a comparison, the later one holds for both.
const (
	AsNumber Reading = iota
	// AsTime is a time or a duration. Only a field's value tells which, as in t <= $t + 1h.
	AsTime
	AsTimeOfDay
	AsText
)

// Reading returns how both sides of a comparison of terms are read.
func (o Observation) Reading() Reading { return max(o.Left.reading(), o.Right.reading()) }

// reading returns what t is, whatever stands around it. That is AsNumber if only
// its surroundings can tell.
func (t *Term) reading() Reading {
	switch {
	case t == nil:
		return AsNumber
	case t.Op == DurationTerm || t.Op == TimeTerm:
		return AsTime
	case t.Op == TimeOfDayTerm:
		return AsTimeOfDay
	case t.Op == Lower:
		return AsText
	case t.isPureNumber():
		return AsNumber
	case t.Op == Divide:
		return t.Args[0].reading()
	}
	r := AsNumber
	for _, arg := range t.Args {
		r = max(r, arg.reading())
	}
	return r
}

// isPureNumber reports whether the operator of t gives a number without a unit.
func (t *Term) isPureNumber() bool {
	switch t.Op {
	case NumberTerm, Len, Weekday:
		return true
	case Aggregate:
		return t.Reducer == CountOf || t.Reducer == DistinctOf
	case Divide:
		return t.Args[1].reading() != AsNumber
	}
	return false
}

// ArgReading returns how t.Args[i] is read where t itself is read as r. In
// 2 * took < 1s the product and took are read AsTime, and 2 AsNumber. In
// took / 1s > 2 the quotient is read AsNumber, and both its operands AsTime.
func (t *Term) ArgReading(i int, r Reading) Reading {
	switch {
	case t.Op == Weekday:
		return AsTime
	case t.Op == Len || t.Op == Lower:
		return AsText
	case t.Op == Aggregate && t.Reducer == DistinctOf && t.Args[0].isField():
		return AsText
	case t.isPureNumber():
		return max(t.Args[0].reading(), t.Args[len(t.Args)-1].reading())
	case t.Op == Divide && i == 1, t.Op == Multiply && i != t.factorWithUnit():
		return AsNumber
	}
	return r
}

// factorWithUnit returns the operand that is a duration if the product t is one.
func (t *Term) factorWithUnit() int {
	left, right := t.Args[0], t.Args[1]
	if left.reading() != AsNumber || right.reading() == AsNumber && left.mayHaveUnit() {
		return 0
	}
	return 1
}

// mayHaveUnit reports whether a field in t would be read as a duration if t were.
func (t *Term) mayHaveUnit() bool {
	switch {
	case t.isField():
		return true
	case t.isPureNumber():
		return false
	case t.Op == Divide:
		return t.Args[0].mayHaveUnit()
	}
	return slices.ContainsFunc(t.Args, (*Term).mayHaveUnit)
}
