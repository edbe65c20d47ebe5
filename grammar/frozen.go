package grammar

import (
	"fmt"
	"slices"
)

// freeFields remembers, for each node, the fields whose frozen values it uses
// with no With of its own for them. The lists are sorted, and shared.
type freeFields map[*Formula][]string

func (known freeFields) of(f *Formula) []string {
	if len(f.Args) == 0 {
		return f.Observation.FrozenFields()
	}
	fields, ok := known[f]
	if ok {
		return fields
	}
	fields = f.Observation.FrozenFields()
	for _, arg := range f.Args {
		fields = append(fields, known.of(arg)...)
	}
	slices.Sort(fields)
	fields = slices.Compact(fields)
	if f.Op == With {
		frozen := setOf(f.Fields)
		fields = slices.DeleteFunc(fields, func(field string) bool { return frozen[field] })
	}
	known[f] = fields
	return fields
}

func setOf(fields []string) map[string]bool {
	set := make(map[string]bool, len(fields))
	for _, field := range fields {
		set[field] = true
	}
	return set
}

// freeze returns f with all its free fields frozen in the cell where it stands.
func (known freeFields) freeze(f *Formula) *Formula { return with(known.of(f), f) }

// among returns those of fields that are free in f.
func (known freeFields) among(fields []string, f *Formula) []string {
	free := setOf(known.of(f))
	return slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return !free[field] })
}

func with(fields []string, f *Formula) *Formula {
	if len(fields) == 0 {
		return f
	}
	return &Formula{Op: With, Fields: fields, Args: []*Formula{f}}
}

// A selfComparison is one such as id == $id. It is a mistake in the cell that
// froze the field, where it compares a value with itself.
type selfComparison struct {
	formula *Formula
	field   string
	offset  int // where to report it
}

// selfCompared returns the field if f compares it, and no other, with its own frozen value.
func (f *Formula) selfCompared() (field string) {
	if f.Op != Observe {
		return ""
	}
	if frozen := f.Observation.FrozenFields(); len(frozen) == 1 && slices.Equal(frozen, f.Observation.Fields()) {
		return frozen[0]
	}
	return ""
}

func (c *selfComparison) fault() string {
	text, _ := c.formula.Spelled(80)
	return fmt.Sprintf("%s compares a value with itself, as this is the cell that froze it; "+
		"put it under an operator that looks at other cells, as in always WX(seq == $seq + 1) or G(a -> F(b & id == $id)), or in a template's target", text)
}

// selfComparisons are those of a subtree that are still free, one for a field.
// Any that are deeper than these are right wherever the subtree stands.
type selfComparisons struct {
	here  []selfComparison // under no temporal operator
	below []selfComparison // under just one
}

// A selfFinder looks for a self-comparison in the cell that froze its field.
type selfFinder struct {
	offsets map[*Formula]int // of the comparisons and lets in the text, if there is one
	known   map[*Formula]selfComparisons
	found   *selfComparison
}

// findSelfComparison returns the first mistake, or nil. If f is not whole, it
// will stand in another formula, which decides where its free fields are frozen.
func findSelfComparison(f *Formula, whole bool, offsets map[*Formula]int) *selfComparison {
	s := selfFinder{offsets: offsets, known: map[*Formula]selfComparisons{}}
	top := s.visit(f)
	if free := slices.Concat(top.here, top.below); s.found == nil && whole && len(free) > 0 {
		return &free[0]
	}
	return s.found
}

func (s *selfFinder) visit(f *Formula) selfComparisons {
	c, ok := s.known[f]
	if ok {
		return c
	}
	if field := f.selfCompared(); field != "" {
		c.here = []selfComparison{{formula: f, field: field}}
	}
	for _, arg := range f.Args {
		inner := s.visit(arg)
		c.here, c.below = append(c.here, inner.here...), append(c.below, inner.below...)
	}
	if f.Op.isFuture() || f.Op.isPast() {
		c.here, c.below = nil, c.here
	}
	c.here, c.below = s.place(f, c.here), s.place(f, c.below)
	if f.Op == With {
		frozen := setOf(f.Fields)
		isFrozen := func(one selfComparison) bool { return frozen[one.field] }
		if i := slices.IndexFunc(c.here, isFrozen); i >= 0 && s.found == nil {
			s.found = &c.here[i]
		}
		c.below = slices.DeleteFunc(c.below, isFrozen)
	}
	s.known[f] = c
	return c
}

// place keeps the first comparison of each field, and gives it the offset of f
// if that has one. So a mistake that comes with a let is shown at the let's use.
func (s *selfFinder) place(f *Formula, list []selfComparison) []selfComparison {
	kept, seen := list[:0], map[string]bool{}
	for _, c := range list {
		if offset, ok := s.offsets[f]; ok {
			c.offset = offset
		}
		if !seen[c.field] {
			seen[c.field] = true
			kept = append(kept, c)
		}
	}
	return kept
}
