package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A calculator reads the operands of a termPlan from a record, and evaluates its terms.
type calculator struct {
	*draft
	values  *valueTable
	numbers *numberReader
	moments *momentReader

	// These have the operands that were last read: a number is in operands, and a text in texts.
	operands []expr.Number
	texts    [][]byte

	value   expr.Value // a field, since a local variable would escape to the heap
	encoded []byte
}

var overLimit = warning.Number.Cause("number", "taken as missing for having over %d digits", expr.MaxDigits)

// clear makes all the operands of a plan missing.
func (c *calculator) clear(p *termPlan) {
	for len(c.operands) < len(p.operands) {
		c.operands, c.texts = append(c.operands, expr.Number{}), append(c.texts, nil)
	}
	for i := range p.operands {
		c.operands[i], c.texts[i] = expr.Number{}, c.texts[i][:0]
	}
}

// test reads the operands of the record at hand, and marks the comparisons that hold.
func (c *calculator) test(p *termPlan, r *record.Record, observed expr.Bits) {
	c.clear(p)
	for i := range p.operands {
		o := &p.operands[i]
		switch d := c.values.get(o.at); {
		case d == nil && r.HasTime && isTemporal(o.Reading) && c.plan.NamesGivenTime(o.at):
			c.operands[i] = c.moments.ofNanos(o, r.Time, r.East)
		case d == nil:
		case d.Kind == record.NaN:
			c.numbers.countNaN(o.at, d)
		default:
			c.read(i, o, d)
		}
	}
	for i := range p.comparisons {
		if comparison := &p.comparisons[i]; !c.mark(comparison, observed) {
			c.refuseLong(comparison.source)
		}
	}
}

func (c *calculator) read(i int, o *operand, d *datum) {
	switch text := d.clean(); {
	case o.Op == grammar.Len:
		c.operands[i] = c.measure(o, d)
	case len(text) == 0:
	case o.number == nil:
		c.takeText(i, o, text)
	case isTemporal(o.Reading):
		c.operands[i] = c.moments.read(o, d)
	default:
		c.value.Number = c.numbers.amount(o.at, d, whole)
		if c.value.Number == nil {
			c.numbers.object(o.at, d)
			return
		}
		c.operands[i] = o.number(&c.value)
	}
}

// readCertain is the fast path of read. It is false for a text that settles something or earns a warning.
func (c *calculator) readCertain(i int, o *operand, raw, clean []byte, kind record.Kind, isTimeField bool) bool {
	switch {
	case o.Op == grammar.Len:
		c.value = expr.Value{Text: clean}
		if len(clean) > 0 {
			c.operands[i] = o.number(&c.value)
		}
		return len(raw) == 0 || bytes.Equal(raw, clean) && clean[0] != '['
	case len(clean) == 0:
		return true
	case o.number == nil:
		c.takeText(i, o, clean)
		return true
	case isTemporal(o.Reading):
		c.operands[i] = c.moments.certain(o, clean, isTimeField)
	default:
		c.value.Number = c.numbers.certain(o.at, clean, kind, whole)
		if c.value.Number != nil {
			c.operands[i] = o.number(&c.value)
		}
	}
	return c.operands[i].IsKnown()
}

func (c *calculator) takeText(i int, o *operand, text []byte) {
	if o.Op == grammar.Lower {
		c.texts[i] = expr.AppendLower(c.texts[i], text)
	} else {
		c.texts[i] = append(c.texts[i], text...)
	}
}

// measure returns the length of a text or a list. A string of JSON or XES is a text, even if it looks like a list.
func (c *calculator) measure(o *operand, d *datum) expr.Number {
	c.value = expr.TextValue(d.clean(), d.Text, d.Kind == record.Exact)
	if d.Item || d.Kind != record.Exact && record.IsList(d.clean()) {
		c.value.IsList, c.value.Items = true, int32(len(c.values.items(d)))
	} else if len(c.value.Text) == 0 {
		return expr.Number{}
	}
	return o.number(&c.value)
}

// mark sets the bit of a comparison if the comparison holds. It is false if a number is too long.
func (c *calculator) mark(comparison *comparison, observed expr.Bits) bool {
	var holds bool
	var err error
	if left, right := comparison.left, comparison.right; left.term == nil {
		holds = comparison.relation.Between(c.texts[left.text], c.texts[right.text])
	} else {
		holds, err = comparison.relation.Relates(left.term.Eval(c.operands), right.term.Eval(c.operands))
	}
	if holds {
		observed.Set(comparison.bit)
	}
	return err == nil
}

// compute returns the value of one of Schema.Fields, which is valid until the next call. It is
// false if a number is too long.
func (c *calculator) compute(field int) ([]byte, bool) {
	s := c.plan.terms.computed[field]
	if s.term == nil {
		return c.texts[s.text], true
	}
	n := s.term.Eval(c.operands)
	c.encoded = n.Append(c.encoded[:0])
	return c.encoded, !n.IsTooLong()
}

// refuseLong warns or fails, because a term has met a number that is too long.
func (c *calculator) refuseLong(term string) {
	if c.lenient {
		c.count(overLimit, 0, []byte(term))
		return
	}
	c.failf("a number in %s is too long or infinite: %v; round it, or give %s to take it as missing", record.Excerpt([]byte(term)), expr.ErrTooLong, option.Lenient)
}
