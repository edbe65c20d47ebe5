package reference

import "github.com/rulerunner/rulerunner/grammar"

// A freeze is a list of fields, each with the cell that it was frozen in. The
// innermost comes first, and nil is the empty list.
type freeze struct {
	field string
	cell  int
	outer *freeze
}

const notFrozen = -1

func (z *freeze) cellOf(field string) int {
	for ; z != nil; z = z.outer {
		if z.field == field {
			return z.cell
		}
	}
	return notFrozen
}

// frozenFields lists the f of each $f in a comparison.
func frozenFields(o grammar.Observation) (fields []string) {
	if len(o.Values) == 1 && o.Values[0].Kind == grammar.Frozen {
		return []string{o.Values[0].Text}
	}
	for _, t := range nodesOf(o.Left, o.Right) {
		if t.Op == grammar.FrozenTerm {
			fields = append(fields, t.Text)
		}
	}
	return fields
}

// related reports whether the values of two fields stand in a relation.
func related(left string, c grammar.Comparator, right string) bool {
	switch {
	case left == "" || right == "":
		return false
	case c == grammar.Equal:
		return left == right
	case c == grammar.NotEqual:
		return left != right
	}
	x, y := parseNumber(left), parseNumber(right)
	return x != nil && y != nil && ordered(x.compare(y), c)
}

// ordered reports whether two numbers, whose difference has that sign, stand in a relation.
func ordered(sign int, c grammar.Comparator) bool {
	switch c {
	case grammar.Equal:
		return sign == 0
	case grammar.NotEqual:
		return sign != 0
	case grammar.Less:
		return sign < 0
	case grammar.LessOrEqual:
		return sign <= 0
	case grammar.Greater:
		return sign > 0
	case grammar.GreaterOrEqual:
		return sign >= 0
	}
	panic("reference: " + string(c) + " does not compare numbers")
}
