package grammar

import "github.com/alecthomas/participle/v2/lexer"

// call reads a template in a formula, such as response(a, b).
func (b *builder) call(c *call) part {
	failed := part{formula: New(True)}
	t, count, _ := findTemplate(c.Template.Value) // the scanner has found it
	list := c.Args
	if last := list[len(list)-1]; t.counted != nil && len(list) == 2 && last.Formula == nil {
		count, list = b.whole(last.Count, "a count", maxCount), list[:1]
	}
	var args []part
	var formulas []*Formula
	for _, arg := range list {
		if arg.Formula != nil {
			args = append(args, b.expression(arg.Formula, c.Template))
			formulas = append(formulas, args[len(args)-1].formula)
		}
	}
	if len(args) != t.arity || len(args) != len(list) {
		b.fail(c.Template, "%s is written %s", shown(c.Template.Value), t.usage())
		return failed
	}
	result := b.enclose(t.expand(count, formulas), c.Template, args)
	result.future = c.Template
	called := &constraint{template: t, args: formulas, count: count, free: b.free}
	if result.frozen && b.fits(result.formula, c.Template) && called.needsActivation() {
		result.formula = b.related(called, c.Template, args)
	}
	result.formula = called.mark(result.formula)
	return result
}

// related returns the formula of a template that has an activation, and frozen
// values in its arguments.
func (b *builder) related(c *constraint, at lexer.Token, args []part) *Formula {
	for i, arg := range args {
		if arg.future.Value != "" && c.looksBackAt(i) {
			b.fail(arg.future, "%s looks into the future, but with a frozen value %s looks back at this argument; move it outside",
				shown(arg.future.Value), c.name)
		}
	}
	if len(c.activations()) == 2 && !c.takeRelation() {
		b.fail(at, "either event activates %s, so a comparison with a frozen value may stand only under & and |, or directly under !; "+
			"write each direction as a template of its own", c.name)
	}
	f := c.formula()
	if f == nil {
		b.fail(at, "this is %s; write each direction as a template of its own", tooManyAlternatives)
		return New(True)
	}
	return f
}

// takeRelation moves the conjuncts with frozen values from the arguments to the
// relation, so that each direction asks them of its target. It reports whether
// it could.
func (c *constraint) takeRelation() bool {
	var parts []*relation
	for event, arg := range c.args {
		r := c.free.relation(arg, event)
		if r == nil {
			return false
		}
		own, rest := r.separate(event)
		c.args[event] = New(True)
		if own != nil {
			c.args[event] = own.at(event)
		}
		if rest != nil {
			parts = append(parts, rest)
		}
	}
	c.relation = joinRelations(And, parts)
	return true
}
