package datalog

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// A groundWriter writes the ground rules of one property. Each fact gets a predicate:
// with one predicate for all facts, clingo would match every atom against every rule.
type groundWriter struct {
	out    *export.Writer
	names  namespace
	ground *export.Ground
	short  *export.Short
	// prefix keeps the predicates of this property apart from other properties'.
	prefix string
}

func writeGround(out *export.Writer, names namespace, p *export.Numbered) {
	w := groundWriter{
		out: out, names: names, ground: p.Ground, short: export.Shorten(p.Ground),
		prefix: names.predicate(fmt.Sprintf("p%d_", p.Number)),
	}
	out.PropertySection(p, "cells, observations and outcomes")
	w.writeInterface(p.Name)
	out.PropertySection(p, "evaluation rules")
	w.writeRules(w.short.Evaluation, "R", func(f export.Fact) string { return w.atom(f, "R") })
	out.PropertySection(p, "reactivation rules")
	w.writeRules(w.short.Reactivation, "continues", func(f export.Fact) string { return w.nextAtom(f, "N") })
	out.PropertySection(p, "the state")
	w.writeState()
}

// atom says that a fact holds in a run. An observation is the same in both runs, so its atom names none.
func (w groundWriter) atom(f export.Fact, run string) string {
	if w.ground.IsObservation(f) {
		return w.prefix + w.short.Identifiers[f] + "(C,N)"
	}
	return w.prefix + w.short.Identifiers[f] + "(C,N," + run + ")"
}

// nextAtom says that a fact is in the state after the given cell.
func (w groundWriter) nextAtom(f export.Fact, cell string) string {
	return w.prefix + "next_" + w.short.Identifiers[f] + "(C," + cell + ")"
}

// writeInterface ties the property to the common rules, which read the log and give the verdicts.
func (w groundWriter) writeInterface(property string) {
	w.out.Printf("\n%scell(C,N) :- %s(C,N).\n", w.prefix, w.names.predicate("rr_cell"))
	w.out.Printf("%srun(C,N,R) :- %[1]scell(C,N), %s(R).\n", w.prefix, w.names.predicate("rr_run"))
	w.out.Printf("%s :- %scell(C,N).\n", w.atom(export.End, "ends"), w.prefix)
	for i, o := range w.ground.Observations {
		f := export.FirstObservation + export.Fact(i)
		w.out.Printf("%s :- %s(C,N,%s).\n", w.atom(f, ""), w.names.predicate("rr_seen"), nameTerm(o.Label()))
	}
	for _, f := range []export.Fact{export.Success, export.Failure} {
		w.out.Printf("%s(%s,C,N,R,%s) :- %s.\n", w.names.predicate("outcome"), nameTerm(property), w.short.Identifiers[f], w.atom(f, "R"))
	}
}

func (w groundWriter) writeRules(rules []export.ShortRule, run string, headAtom func(export.Fact) string) {
	bindsRun := func(f export.Fact) bool { return !w.ground.IsObservation(f) }
	for _, r := range rules {
		w.out.Introduce("", r.Subformula, r.Notation)
		body := export.Spell(r.Body, func(f export.Fact) string { return w.atom(f, run) })
		if !slices.ContainsFunc(r.Body, bindsRun) {
			body = append(body, w.prefix+"run(C,N,"+run+")")
		}
		for _, f := range r.Unobserved {
			body = append(body, "not "+w.atom(f, run))
		}
		for _, f := range r.Head {
			w.out.Printf("%s :- %s.\n", headAtom(f), export.Wrap(body, indent))
		}
	}
}

// writeState starts each case, and carries its state from cell to cell.
func (w groundWriter) writeState() {
	w.out.Print("\n")
	for _, f := range w.ground.Initial {
		w.out.Printf("%s :- %scell(C,1).\n", w.nextAtom(f, "0"), w.prefix)
	}
	derived := make([]bool, len(w.short.Identifiers))
	for _, r := range w.short.Evaluation {
		derived[r.Head[0]] = true
	}
	w.out.Print("\n")
	for f := export.Success; int(f) < len(derived); f++ {
		switch {
		case w.short.InState[f]:
			w.out.Printf("%s :- %s, %srun(C,N,R).\n", w.atom(f, "R"), w.nextAtom(f, "N-1"), w.prefix)
		case !derived[f] && !w.ground.IsObservation(f): // clingo warns of a predicate that is in no head
			w.out.Printf("#defined %s%s/3.\n", w.prefix, w.short.Identifiers[f])
		}
	}
}
