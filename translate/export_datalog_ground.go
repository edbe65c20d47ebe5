package translate

import (
	"fmt"
	"slices"
	"strings"
)

// A datalogSystem has a predicate for each fact. With one predicate for all,
// clingo would match every atom against every rule.
type datalogSystem struct {
	*shortSystem
	prefix string
}

func (s datalogSystem) atom(f Fact, run string) string {
	if f >= FirstObservation && int(f-FirstObservation) < len(s.Observations) {
		return s.prefix + s.names[f] + "(C,N)"
	}
	return s.prefix + s.names[f] + "(C,N," + run + ")"
}

// next is the atom that puts f in the state after the given cell.
func (s datalogSystem) next(f Fact, cell string) string {
	return s.prefix + "next_" + s.names[f] + "(C," + cell + ")"
}

// ground writes the property with the given number, from 1.
func (e datalogExporter) ground(number int, p Rules) {
	s := datalogSystem{shorten(p.Ground), e.predicate(fmt.Sprintf("p%d_", number))}
	e.propertySection(number, "cells, observations and outcomes")
	e.datalogFrame(s, p.Name)
	e.propertySection(number, "evaluation rules")
	e.datalogRules(s, s.evaluation, "R", func(f Fact) string { return s.atom(f, "R") })
	e.propertySection(number, "reactivation rules")
	e.datalogRules(s, s.reactivation, "continues", func(f Fact) string { return s.next(f, "N") })
	e.propertySection(number, "the state")
	e.datalogState(s)
}

func (e datalogExporter) datalogFrame(s datalogSystem, name string) {
	e.printf("\n%scell(C,N) :- %s(C,N).\n", s.prefix, e.predicate("rr_cell"))
	e.printf("%srun(C,N,R) :- %[1]scell(C,N), %s(R).\n", s.prefix, e.predicate("rr_run"))
	e.printf("%s :- %scell(C,N).\n", s.atom(End, "ends"), s.prefix)
	for i, o := range s.Observations {
		e.printf("%s :- %s(C,N,%s).\n", s.atom(FirstObservation+Fact(i), ""), e.predicate("rr_seen"), datalogName(o.Label()))
	}
	for _, f := range []Fact{Success, Failure} {
		e.printf("%s(%s,C,N,R,%s) :- %s.\n", e.predicate("outcome"), datalogName(name), s.names[f], s.atom(f, "R"))
	}
}

func (e datalogExporter) datalogRules(s datalogSystem, rules []shortRule, run string, head func(Fact) string) {
	for _, r := range rules {
		e.introduce("", r.heading, r.notation)
		body := spell(r.Body, func(f Fact) string { return s.atom(f, run) })
		if !slices.ContainsFunc(body, func(atom string) bool { return strings.HasSuffix(atom, ","+run+")") }) {
			body = append(body, s.prefix+"run(C,N,"+run+")") // observations alone do not bind the run
		}
		body = append(body, spell(r.Unobserved, func(f Fact) string { return "not " + s.atom(f, run) })...)
		for _, f := range r.Head {
			e.printf("%s :- %s.\n", head(f), wrapped(body, "    "))
		}
	}
}

// datalogState starts each case, and carries its state from cell to cell.
func (e datalogExporter) datalogState(s datalogSystem) {
	carried, derived := s.carried(), make([]bool, len(s.names))
	e.text("\n")
	for _, f := range s.Initial {
		e.printf("%s :- %scell(C,1).\n", s.next(f, "0"), s.prefix)
	}
	for _, r := range s.evaluation {
		derived[r.Head[0]] = true
	}
	e.text("\n")
	for f := Success; int(f) < len(s.names); f++ {
		switch {
		case carried[f]:
			e.printf("%s :- %s, %srun(C,N,R).\n", s.atom(f, "R"), s.next(f, "N-1"), s.prefix)
		case !derived[f]:
			if name, found := strings.CutSuffix(s.atom(f, "R"), "(C,N,R)"); found {
				e.printf("#defined %s/3.\n", name)
			}
		}
	}
}
