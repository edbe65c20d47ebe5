package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A calculator evaluates the terms of a termPlan.
type calculator struct {
	*draft
	operands operandReader

	encoded []byte
}

var overLimit = warning.Number.Cause("number", "taken as missing for having over %d digits", expr.MaxDigits)

// test reads the operands of the record at hand, and marks the comparisons that hold.
func (c *calculator) test(p *termPlan, r *record.Record, observed expr.Bits) {
	c.operands.readAll(p, r)
	for i := range p.comparisons {
		if comparison := &p.comparisons[i]; !c.mark(comparison, observed) {
			c.refuseLong(comparison.source)
		}
	}
}

// mark sets the bit of a comparison if the comparison holds. It is false if a number is too long.
func (c *calculator) mark(comparison *comparison, observed expr.Bits) bool {
	var holds bool
	var err error
	if left, right := comparison.left, comparison.right; left.term == nil {
		holds = comparison.relation.Between(c.operands.texts[left.text], c.operands.texts[right.text])
	} else {
		holds, err = comparison.relation.Relates(left.term.Eval(c.operands.amounts), right.term.Eval(c.operands.amounts))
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
		return c.operands.texts[s.text], true
	}
	n := s.term.Eval(c.operands.amounts)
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
