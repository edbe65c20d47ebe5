package adapt

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/run/lint"
)

// A draft is a version of a rule that is being tried.
type draft struct {
	Version
	// core is the text without the exception, so that the numbers of an exception are never moved.
	core   string
	excuse *excuse // nil if there is no exception
	// excused counts the cases that the exception lets off, but that check counts as activated.
	excused  int64
	declared bool
	formula  *grammar.Formula

	// The bench fills in the counts of Version, and these. Flaws has the kinds of lint's warnings.
	counted, linted bool
	canFail         sat.Answer
	flaws           []lint.Kind
	clues           []clue
}

// derive returns a draft like d that has another core, or nil if that makes no rule.
func (s *search) derive(d *draft, core string) *draft {
	next := &draft{core: core, excuse: d.excuse, excused: d.excused, declared: d.declared}
	next.Version = Version{Text: core, Moves: slices.Clip(d.Moves), Weakenings: slices.Clip(d.Weakenings), Exception: d.Exception}
	next.formula = s.parse(core, d.declared)
	if next.formula != nil && d.excuse != nil {
		next.Text = d.excuse.addTo(core, next.formula, d.declared)
		next.formula = s.parse(next.Text, d.declared)
	}
	if next.formula == nil {
		return nil
	}
	return next
}

// parse returns nil if the text is no rule.
func (s *search) parse(text string, declared bool) *grammar.Formula {
	if !declared {
		f, _ := s.Spec.Lets.Parse(text)
		return f
	}
	constraints, _, _ := grammar.ParseDeclare("", s.declarations()+text)
	if len(constraints) != 1 {
		return nil
	}
	return constraints[0].Formula
}

// declarations has the lines of a model without which a name in the rule could be misread.
func (s *search) declarations() (lines string) {
	names, fields := topicsOf(s.old.formula, nil)
	for name := range names {
		lines += "activity " + name + "\n"
	}
	for field := range fields {
		lines += "bind event: " + field + "\n"
	}
	return lines
}

// withLetsWrittenOut returns a draft for each let that a rule uses, with the let's formula in the place of its
// name. A threshold can then move for this rule, and stay for the others that use the let.
func (s *search) withLetsWrittenOut(d *draft) (drafts []*draft) {
	if d.declared {
		return nil
	}
	for _, found := range operatorName().FindAllStringIndex(bare(d.core), mostLiterals) {
		at := span{found[0], found[1]}
		f := s.parse(at.of(d.core), false)
		if f == nil || f.Template() != nil {
			continue
		}
		if text, whole := f.Spelled(longestRule); whole && len(literalsOf(text, false)) > 0 && text != at.of(d.core) {
			drafts = append(drafts, s.derive(d, at.replace(d.core, bracketedAt(text, at, bare(d.core)))))
		}
	}
	return nonNil(drafts)
}

// count gives the drafts their counts. It passes over nil, and a draft that cannot be monitored stays uncounted.
func (s *search) count(drafts ...*draft) {
	if open := keep(drafts, func(d *draft) bool { return d != nil && !d.counted }); len(open) > 0 {
		s.ask(&question{kind: counting, drafts: open})
	}
}

// partsOf returns each subformula once, except one that is left out with all that is in it. Either formula may be nil.
func partsOf(f, leftOut *grammar.Formula) []*grammar.Formula {
	seen := map[*grammar.Formula]bool{leftOut: true, nil: true}
	var parts []*grammar.Formula
	var visit func(*grammar.Formula)
	visit = func(g *grammar.Formula) {
		if seen[g] {
			return
		}
		seen[g], parts = true, append(parts, g)
		for _, arg := range g.Args {
			visit(arg)
		}
	}
	visit(f)
	return parts
}

// topicsOf returns the names and the fields that those parts of a formula read.
func topicsOf(f, leftOut *grammar.Formula) (names, fields map[string]bool) {
	names, fields = map[string]bool{}, map[string]bool{}
	for _, part := range partsOf(f, leftOut) {
		o := part.Observation
		if part.Op == grammar.Observe && o.Comparator == "" {
			names[o.Name] = true
		}
		for _, field := range append(o.Fields(), o.FrozenFields()...) {
			fields[field] = true
		}
	}
	return names, fields
}
