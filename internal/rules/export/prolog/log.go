package prolog

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Log writes events as clauses, to follow the rules in a file of Prolog or CHR.
type Log struct {
	out    *export.Writer
	module string
	// compared has the fields of the comparisons that the rules' file can make.
	compared map[string]bool
	namer    export.Namer
	// cases has the names of the cases in order, and caseNumbers counts them from 1.
	cases       []string
	caseNumbers map[string]int
	// spells says that some name or value had to be spelled out.
	spells bool
}

// NewLog returns a Log whose output is complete only after Finish. It follows rules with those observations.
func NewLog(w io.Writer, module string, observations []grammar.Observation) *Log {
	l := &Log{out: newWriter(w, module), module: module, compared: comparedFields(observations), caseNumbers: map[string]int{}}
	l.out.Section("The log")
	l.out.Print(text("log"))
	return l
}

// Add writes the next event of its case.
func (l *Log) Add(e export.Event) error {
	e, err := l.namer.Rename(e)
	if err != nil {
		return err
	}
	names := speller{infix: logInfix}
	var items []string
	for _, label := range e.Observed {
		items = append(items, names.term(label))
	}
	if e.Timed {
		items = append(items, "at("+timeTerm(e.Time)+")")
	}
	for i, f := range e.Fields {
		value := e.Values[i]
		text, isReadAsText := e.Text(f.Name)
		switch {
		case f.Number && isReadAsText:
			// The log may write its numbers otherwise than the export reads them.
			if value != text {
				items = append(items, "number("+names.term(f.Name)+") = "+names.term(value))
			}
		case value != "" || f.Computed != 0:
			items = append(items, names.term(f.Name)+" = "+names.term(value))
		}
	}
	// Whoever read the log has made the comparisons, and knows more ways to write a number.
	if slices.ContainsFunc(e.Fields, func(f linear.Field) bool { return l.compared[f.Name] }) {
		items = append(items, "comparisons(given)")
	}
	l.out.Print(l.fact(&names, fmt.Sprintf("rr_event(%d, [%s])", l.caseNumber(e.Case), strings.Join(items, ", "))))
	return l.out.Err()
}

// logInfix names a log's own copy of the predicates that spell, as its rules may not have needed them.
const logInfix = "log_"

func (l *Log) fact(names *speller, head string) string {
	l.spells = l.spells || len(names.goals) > 0
	return names.fact(head)
}

func (l *Log) caseNumber(name string) int {
	if l.caseNumbers[name] == 0 {
		kept := strings.Clone(name) // the name may be a slice of a large buffer
		l.cases = append(l.cases, kept)
		l.caseNumbers[kept] = len(l.cases)
	}
	return l.caseNumbers[name]
}

// timeTerm returns whole seconds, or else seconds with nanoseconds that are never negative.
func timeTerm(nanoseconds int64) string {
	seconds, rest := nanoseconds/1e9, nanoseconds%1e9
	if rest == 0 {
		return fmt.Sprint(seconds)
	}
	if rest < 0 {
		seconds--
		rest += 1e9
	}
	return fmt.Sprintf("time(%d, %d)", seconds, rest)
}

// Finish ends the log with the names of its cases. If the file declares its module to
// SWI-Prolog, the log has to export its predicates.
func (l *Log) Finish(isDeclared bool) error {
	if len(l.cases) == 0 {
		l.out.Print("rr_event(_, _) :- fail.\n")
	}
	var cases []string
	for i, name := range l.cases {
		names := speller{infix: logInfix}
		cases = append(cases, l.fact(&names, compound("rr_case", names.term(name), strconv.Itoa(i+1))))
	}
	l.out.Print("\n" + table("rr_case(Name, Case)", "the number of each case.", cases))
	if l.spells {
		l.out.Print(strings.ReplaceAll(export.Library(text("helpers")).Needed("rr_spelled"), "rr_", "rr_"+logInfix))
	}
	if isDeclared && l.module != "" {
		l.out.Print("\n:- export(logged/2), export(verdict/3).\n")
	}
	return l.out.Flush()
}
