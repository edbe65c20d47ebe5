package translate

import (
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"
)

//go:embed export_usage.lp
var datalogUsage string

// WriteDatalog writes the properties as Datalog for clingo, with each fact
// indexed by case and cell. It derives verdict/3 from the facts that a
// [FactWriter] writes, as its header explains.
func (x Export) WriteDatalog(w io.Writer) error {
	e, err := newExporter(w, x)
	if err != nil {
		return err
	}
	for _, p := range e.properties {
		if p.Ground == nil {
			return fmt.Errorf("%q has linear rules, which cannot be exported", p.Name)
		}
	}
	e.header("Datalog", datalogUsage)
	for i, p := range e.properties {
		s := datalogSystem{shorten(p.Ground), fmt.Sprintf("p%d_", i+1)}
		e.propertySection(i+1, "cells, observations and outcomes")
		e.datalogFrame(s, p.Name)
		e.propertySection(i+1, "evaluation rules")
		e.datalogRules(s, s.evaluation, "R", func(f Fact) string { return s.atom(f, "R") })
		e.propertySection(i+1, "reactivation rules")
		e.datalogRules(s, s.reactivation, "continues", func(f Fact) string { return s.next(f, "N") })
		e.propertySection(i+1, "the state")
		e.datalogState(s)
	}
	return e.Flush()
}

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

func (e *exporter) datalogFrame(s datalogSystem, name string) {
	e.printf("\n%scell(C,N) :- cell(C,N).\n", s.prefix)
	e.printf("%srun(C,N,R) :- %[1]scell(C,N), rr_run(R).\n", s.prefix)
	e.printf("%s :- %scell(C,N).\n", s.atom(End, "ends"), s.prefix)
	for i, o := range s.Observations {
		e.printf("%s :- observed(C,N,%s).\n", s.atom(FirstObservation+Fact(i), ""), datalogName(o.Label()))
	}
	for _, f := range []Fact{Success, Failure} {
		e.printf("outcome(%s,C,N,R,%s) :- %s.\n", datalogName(name), s.names[f], s.atom(f, "R"))
	}
}

func (e *exporter) datalogRules(s datalogSystem, rules []shortRule, run string, head func(Fact) string) {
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
func (e *exporter) datalogState(s datalogSystem) {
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
