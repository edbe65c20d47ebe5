package grammar

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp/syntax"
	"slices"
)

// maxHeight keeps every pass over a tree well within the stack. It is far over
// maxNesting, as one level of a text may be a template of many.
const maxHeight = 100_000

// Check reports what is wrong with a tree that was built by hand, or returns
// nil. Every tree that this package reads passes. A shared subtree is looked at
// once.
func (f *Formula) Check() error {
	if f == nil {
		return errors.New("the formula is nil; make one with Parse or New")
	}
	c := checker{}
	s, err := c.check(f, 0)
	if err != nil || !s.comparesSelf {
		return err
	}
	if mistake := findSelfComparison(f, true, nil); mistake != nil {
		return faultIn(f, mistake.fault())
	}
	return nil
}

// A checker has the summary of each node that it has entered.
type checker map[*Formula]summary

// A summary is what the operators around a subtree need to know of it. The zero
// value is that of a node whose operands are still being checked.
type summary struct {
	height       int
	future       *Formula // the first future operator in it, if any
	comparesSelf bool     // it has a comparison such as id == $id
}

func (c checker) check(f *Formula, depth int) (summary, error) {
	s, entered := c[f]
	switch {
	case entered && s.height == 0:
		return s, faultIn(f, "the formula contains itself; an operand must be complete before it is used")
	case depth+s.height > maxHeight:
		return s, faultIn(f, fmt.Sprintf("nesting is deeper than the limit of %d levels; give And and Or all their operands at once", maxHeight))
	case entered:
		return s, nil
	}
	if fault := f.fault(); fault != "" {
		return s, faultIn(f, fault)
	}
	s.comparesSelf = f.selfCompared() != ""
	if f.Op.isFuture() {
		s.future = f
	}
	if len(f.Args) > 0 {
		c[f] = summary{}
	}
	for _, arg := range f.Args {
		inner, err := c.check(arg, depth+1)
		if err != nil {
			return s, err
		}
		s.height = max(s.height, inner.height)
		s.comparesSelf = s.comparesSelf || inner.comparesSelf
		if s.future == nil {
			s.future = inner.future
		}
	}
	if f.Op.isPast() && s.future != nil {
		return s, faultIn(f, futureInPast(s.future.Op.spelling(), f.Op.spelling()))
	}
	s.height++
	// A plain name is checked sooner than it is looked up.
	if len(f.Args) > 0 || f.Observation.Comparator != "" {
		c[f] = s
	}
	return s, nil
}

func faultIn(f *Formula, fault string) error {
	text, whole := f.Excerpt(60)
	if !whole {
		text += "…"
	}
	return fmt.Errorf("in %s: %s", text, fault)
}

func futureInPast(future, past string) string {
	return fmt.Sprintf("%s looks into the future, inside the past operator %s; move it outside", shown(future), past)
}

// fault says what is wrong with the node f itself, or returns "".
func (f *Formula) fault() string {
	switch {
	case !f.Op.isKnown():
		return "there is no such operator; use one of the constants of type Op"
	case !f.hasItsOperands():
		wanted := [...]string{"no operand", "one operand", "two operands"}[f.Op.arity()]
		if f.Op == And || f.Op == Or {
			wanted += " or more"
		}
		return fmt.Sprintf("%s takes %s, not %d", f.Op.spelling(), wanted, len(f.Args))
	case slices.Contains(f.Args, nil):
		return "an operand is nil; make one with Parse or New"
	case f.Op != With && len(f.Fields) > 0:
		return "only with takes Fields; put a With node around this one"
	case f.Op == With && (len(f.Fields) == 0 || slices.Contains(f.Fields, "")):
		return "with needs the name of each field that it freezes in Fields"
	case f.Op != Count && f.Threshold != nil:
		return "only count takes a Threshold; leave it nil"
	case f.Op == Count && (f.Threshold == nil || !f.Threshold.Comparator.isRelational() || f.Threshold.N < 0 || f.Threshold.N > maxCells):
		return fmt.Sprintf("count needs a Threshold: one of == != < <= > >=, and a number from 0 to %d", maxCells)
	case f.Bound != nil || f.Period != nil:
		return f.boundFault()
	case f.Op == Compare || f.Op == Observe && (f.Observation.Left != nil || f.Observation.Right != nil):
		if fault := f.termsFault(); fault != nil {
			return fault.message
		}
	case f.Op == Observe:
		return f.Observation.fault()
	}
	return ""
}

func (f *Formula) boundFault() string {
	const empty = "the range is empty; Low must not be over High, nor be infinite"
	switch b, p := f.Bound, f.Period; {
	case b != nil && p != nil:
		return "a bound is in cells or in time; set Bound or Period, not both"
	case !f.Op.takesRange() && !f.Op.isStep():
		return takesNoBound(f.Op.spelling())
	case b != nil && b.Low < 0 || p != nil && p.Low < 0:
		return "a bound cannot be negative; the past operators look back"
	case p != nil:
		if p.Low > p.High || p.Low == Forever {
			return empty
		}
	case b.Low > b.High || b.Low == Inf:
		return empty
	case b.Low > maxCells || b.High > maxCells && b.High != Inf:
		return fmt.Sprintf("a bound is over the limit of %d cells; for no end, use Inf", maxCells)
	case f.Op.isStep() && f.Op.isPast():
		return f.Op.spelling() + " takes no bound in cells; use O or H"
	case f.Op.isStep() && b.Low != b.High:
		return f.Op.spelling() + " takes one number of cells, as both Low and High; for a range, use F or G"
	}
	return ""
}

func takesNoBound(operator string) string {
	return shown(operator) + " takes no bound; X, WX, F, G, U, R, Y, Z, O, H, S, count and the other aggregates do"
}

func (o Observation) fault() string {
	isList := o.Comparator.takesList()
	switch {
	case o.Name == "":
		return "a name cannot be empty"
	case o.Comparator == "" && len(o.Values) == 0:
		return ""
	case o.Comparator == Exists && len(o.Values) == 0:
		return ""
	case o.Comparator == Exists:
		return "exists takes no value; leave Values empty"
	case !isList && o.Comparator != Has && o.Comparator != HasMatch && !isComparator(string(o.Comparator)):
		return "a comparison needs one of the constants of type Comparator"
	case len(o.Values) == 0:
		return string(o.Comparator) + " needs a value to compare with"
	case len(o.Values) > 1 && !isList:
		return string(o.Comparator) + ` takes one value; for a list, use "in"`
	}
	for _, v := range o.Values {
		if fault := v.fault(o.Comparator); fault != "" {
			return fault
		}
	}
	return ""
}

// fault says what is wrong with comparing with v, or returns "".
func (v Value) fault(c Comparator) string {
	switch {
	case v.Kind > Time:
		return "a value needs one of the constants of type Kind"
	case v.Kind == Number && (v.Text == "" || digitCount(v.Text) < len(v.Text) && numberPattern().FindString(v.Text) != v.Text):
		return shown(v.Text) + " is not a number such as 500, -1.5 or 2e3"
	case v.Kind == Time && !isTime(v.Text):
		return shown(v.Text) + " is not a time that exists; write one as 2024-06-30, 2024-06-30T14:05 or 2024-06-30T14:05:06+02:00"
	case v.Kind == Boolean && v.Text != "true" && v.Text != "false":
		return "a Boolean is true or false, not " + shown(v.Text)
	case v.Kind == Frozen && v.Text == "":
		return "a name cannot be empty"
	case v.Kind == Frozen && !c.isRelational():
		return fmt.Sprintf("%s takes no frozen value; compare with one by == != < <= > or >=", shown(string(c)))
	case c.isTextTest() && v.Kind != Text:
		return fmt.Sprintf(`%[1]s takes a text in quotes, as in msg %[1]s "500"`, c)
	case c.isAddressTest():
		return v.rangeFault()
	case c.takesRegexp():
		if v.Kind != Text {
			return string(c) + ` takes a regular expression in quotes, such as "time ?out"`
		}
		_, err := syntax.Parse(v.Text, syntax.Perl)
		if fault := (*syntax.Error)(nil); errors.As(err, &fault) {
			return "bad regular expression (RE2 syntax): " + fault.Code.String() + " in " + shown(fault.Expr)
		}
	case v.Kind == Boolean && c.isRelational() && c != Equal && c != NotEqual:
		return "true and false have no order; compare them with == or !="
	}
	return ""
}

// rangeFault says why v is no range of addresses, or returns "".
func (v Value) rangeFault() string {
	if _, err := netip.ParsePrefix(v.Text); err == nil && v.Kind == Text {
		return ""
	}
	if address, err := netip.ParseAddr(v.Text); err == nil && address.Zone() == "" {
		return fmt.Sprintf(`a range needs its length; for this one address, write "%s/%d"`, address, address.BitLen())
	}
	return shown(v.Text) + ` is not a range of addresses such as "10.0.0.0/8" or "fd00::/8"`
}
