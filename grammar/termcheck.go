package grammar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

var (
	hexPattern       = lazy.Regexp(`^0[xX][\da-fA-F]+$`)
	timeOfDayPattern = lazy.Regexp(`^(([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?|24:00(:00)?)$`)
)

var tooManyTerms = fmt.Sprintf("a comparison has more operands and operators than the limit of %d; split it", maxTerms)

// A termFault is what is wrong with a comparison of terms, and in which term.
type termFault struct {
	term    *Term
	message string
}

func faultAt(t *Term, format string, args ...any) *termFault {
	return &termFault{t, fmt.Sprintf(format, args...)}
}

// termsFault says what is wrong with the comparison of terms f, or returns nil.
func (f *Formula) termsFault() *termFault {
	o := f.Observation
	if o.Left == nil {
		return faultAt(o.Right, "a comparison of terms needs a Left")
	}
	// The nodes come first, as all else takes their shape for granted.
	n := 0
	for t := range o.Terms() {
		n++
		if n > maxTerms {
			return faultAt(t, "%s", tooManyTerms)
		}
		if message := t.fault(); message != "" {
			return faultAt(t, "%s", message)
		}
	}
	if fault := f.aggregatesFault(); fault != nil {
		return fault
	}
	if fault := o.sidesFault(); fault != nil {
		return fault
	}
	if fault := o.Left.readingFault(o.Reading()); fault != nil || o.Right == nil {
		return fault
	}
	return o.Right.readingFault(o.Reading())
}

// fault says what is wrong with the node t itself, or returns "".
func (t *Term) fault() string {
	switch {
	case int(t.Op) >= len(termOperators):
		return "there is no such operator; use one of the constants of type TermOp"
	case t.Op == Aggregate && !slices.Contains(reducers, t.Reducer):
		return "an aggregate needs one of the constants of type Reducer"
	case !t.hasItsOperands() || slices.Contains(t.Args, nil):
		return termOperators[t.Op].spelling + " has the wrong number of operands"
	case t.Op != Aggregate && (t.Reducer != "" || t.Bound != nil || t.Period != nil):
		return "only an aggregate takes a Reducer or a bound"
	case t.Bound != nil || t.Period != nil:
		return (&Formula{Op: Count, Bound: t.Bound, Period: t.Period}).boundFault()
	case t.isField() && t.Text == "":
		return "a name cannot be empty"
	case (t.Op == Len || t.Op == Weekday || t.Op == Lower) && !t.Args[0].isField():
		return termOperators[t.Op].spelling + " takes the name of one field, as in " + usages[termOperators[t.Op].spelling]
	}
	return t.constantFault()
}

// usages has an example of each function and aggregate.
var usages = map[string]string{
	"abs":      "abs(v - $v) <= 5",
	"len":      "len(name) <= 20",
	"weekday":  "weekday(time) <= 5",
	"lower":    `lower(user) == "root"`,
	"count":    "count[0,1m](failed) >= 5",
	"distinct": "distinct[0,10m](user, failed) < 5",
	"sum":      "sum[0,1h](bytes, upload) <= 1000",
	"min":      "min[0,1m](free) > 100",
	"max":      "max[0,1m](took) < 2",
	"avg":      "avg[0,1m](took) < 0.3",
}

func (t *Term) constantFault() string {
	switch {
	case t.Op == NumberTerm && !hexPattern().MatchString(t.Text):
		return Value{Number, t.Text}.fault(Equal)
	case t.Op == TimeTerm:
		return Value{Time, t.Text}.fault(Equal)
	case t.Op == TimeOfDayTerm && !timeOfDayPattern().MatchString(t.Text):
		return shown(t.Text) + " is not a time of day; write one with two digits in each part, as 08:00 or 17:30:05"
	case t.Op == DurationTerm && t.Text == "":
		return "a duration needs its Text, such as 250ms"
	case t.Op == DurationTerm:
		if _, fault := duration.Parse(t.Text); fault != "" {
			return durationFault(t.Text, fault)
		}
	}
	return ""
}

// aggregatesFault checks what the aggregates of f reduce, and that their conditions are its operands.
func (f *Formula) aggregatesFault() *termFault {
	used := map[int]bool{}
	for t := range f.Observation.Terms() {
		switch {
		case t.Op != Aggregate:
			continue
		case f.Op != Compare:
			return faultAt(t, "a comparison with an aggregate has the operator Compare")
		case t.Condition < 0 || t.Condition >= len(f.Args):
			return faultAt(t, "the Condition of an aggregate is a place in the Args of its formula")
		case t.Reducer == CountOf:
		case t.Args[0].Has(Aggregate):
			return faultAt(t.Args[0], "%s cannot take another aggregate as its term; one may stand in its condition", t.Reducer)
		case t.Args[0].Has(FrozenTerm):
			return faultAt(t.Args[0], "a frozen value may stand in the condition of %[1]s, as in %[1]s(amount, account == $account), but not in its term", t.Reducer)
		}
		used[t.Condition] = true
	}
	if f.Op == Compare && (len(used) == 0 || len(used) < len(f.Args)) {
		return faultAt(f.Observation.Left, "Compare needs an aggregate, and each of its Args is the Condition of one")
	}
	return nil
}

const weekdayUsage = "weekday is a number, from 1 for Monday to 7 for Sunday; compare it as in weekday(time) <= 5"

const lowerUsage = `lower gives text, for ==, !=, in and distinct, as in lower(user) == "root"; like ignores letter case by itself`

// sidesFault checks that the comparator fits what stands on its two sides.
func (o Observation) sidesFault() *termFault {
	isEquality := o.Comparator == Equal || o.Comparator == NotEqual
	switch {
	case o.Name != "" || (o.Right == nil) == (len(o.Values) == 0):
		return faultAt(o.Left, "a comparison of terms has no Name, and either Right or Values")
	case o.Reading() == AsText && !isEquality && !o.Comparator.isMembership():
		return faultAt(o.Left, lowerUsage)
	case o.Right == nil && o.Left.Op == Weekday:
		return faultAt(o.Left, weekdayUsage)
	case o.Right == nil && o.Left.Op != Lower:
		return faultAt(o.Left, "%s is a number or a time; compare it with another by one of == != < <= > >=", shown(o.Left.String()))
	case o.Right == nil:
		return o.textsFault()
	case !o.Comparator.isRelational():
		return faultAt(o.Right, "%s takes no term; compare with one by == != < <= > or >=", shown(string(o.Comparator)))
	case o.Left.Op == FieldTerm && o.Right.isValue():
		return faultAt(o.Left, "a lone field that is compared with a number, a time or a frozen value has Name and Values, not Left and Right")
	case o.Right.Op == FieldTerm && (o.Left.Op == FieldTerm || o.Left.Op == Lower):
		return faultAt(o.Right, takesOneValue, o.Comparator)
	case o.Left.isField() && o.Right.isField() && isEquality:
		return faultAt(o.Left, misplacedFrozen)
	}
	return nil
}

// isValue reports whether t can be written as a [Value].
func (t *Term) isValue() bool {
	return t.Op == FrozenTerm || t.Op == TimeTerm || t.Op == NumberTerm && !hexPattern().MatchString(t.Text)
}

func (o Observation) textsFault() *termFault {
	if slices.ContainsFunc(o.Values, func(v Value) bool { return v.Kind != Text }) {
		return faultAt(o.Left, lowerUsage)
	}
	if len(o.Values) > 1 && !o.Comparator.isMembership() {
		return faultAt(o.Left, `%s takes one value; for a list, use "in"`, o.Comparator)
	}
	return nil
}

// readingFault finds a term in t that cannot be what its place asks for.
func (t *Term) readingFault(r Reading) *termFault {
	switch {
	case r == AsText && t.Op != Lower && !t.isField(), r != AsText && t.Op == Lower:
		return faultAt(t, lowerUsage)
	case r == AsNumber && t.reading() != AsNumber:
		return faultAt(t, "two times cannot be multiplied; divide one by its unit first, as in took / 1s")
	case r == AsNumber:
	case r == AsTimeOfDay && t.Op == TimeTerm:
		return faultAt(t, "a date cannot meet a time of day; write them as one time, as in 2024-06-30T08:00")
	case r == AsTimeOfDay && t.Op == NumberTerm:
		return faultAt(t, "%s meets a time of day; write it as one, such as 08:00, or give it a unit, as in 30m", shown(t.Text))
	case t.Op == NumberTerm && strings.Trim(t.Text, "0.") != "":
		return faultAt(t, "%s needs a unit, as in 5s or 250ms, since it meets a time or a duration", shown(t.Text))
	case t.Op != NumberTerm && t.isPureNumber():
		return faultAt(t, "this is a plain number, but it meets a time or a duration; leave out that unit, or multiply this by one, as in n * 1s")
	case t.Op == Multiply && t.reading() == AsNumber && t.Args[0].mayHaveUnit() && t.Args[1].mayHaveUnit():
		return faultAt(t, "either factor may be the duration; show which by adding 0s to it, as in n * (took + 0s)")
	}
	for i, arg := range t.Args {
		if fault := arg.readingFault(t.ArgReading(i, r)); fault != nil {
			return fault
		}
	}
	return nil
}
