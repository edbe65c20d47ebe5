package translate

import (
	"bufio"
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/translate/linear"
)

//go:embed export_log.pl
var prologLog string

// A LogWriter writes traces to follow the rules of [Export.WriteProlog] or
// [Export.WriteCHR] in their file. It defines logged/2 and verdict/3.
type LogWriter struct {
	// Timed and Fields say what Event writes besides the observations.
	Timed  bool
	Fields []linear.Field
	// CHR says that the rules are CHR, whose Module has to export the two predicates.
	CHR bool

	e       exporter
	cases   []string
	numbers map[string]int
}

// NewLogWriter returns a LogWriter whose output is complete only after Flush.
func (x Export) NewLogWriter(w io.Writer) *LogWriter {
	l := &LogWriter{e: exporter{Writer: bufio.NewWriter(prefixed(w, x.Module)), module: x.Module}, numbers: map[string]int{}}
	l.e.section("The log")
	l.e.text(prologLog)
	return l
}

// Event writes the next cell of a case, as [FactWriter.Event] does.
func (l *LogWriter) Event(caseName string, observed []string, time int64, values []string) error {
	if len(values) != len(l.Fields) {
		return fmt.Errorf("an event has %d values for %d fields", len(values), len(l.Fields))
	}
	if l.numbers[caseName] == 0 {
		l.cases = append(l.cases, strings.Clone(caseName))
		l.numbers[l.cases[len(l.cases)-1]] = len(l.cases)
	}
	var names spelling
	var items []string
	for _, label := range observed {
		items = append(items, names.term(label))
	}
	if l.Timed {
		items = append(items, "at("+timeTerm(time)+")")
	}
	for i, f := range l.Fields {
		text := slices.Index(l.Fields, linear.Field{Name: f.Name})
		switch value := values[i]; {
		case f.Number && text >= 0:
			// The log may write its numbers otherwise than the export reads them.
			if value != values[text] {
				items = append(items, "number("+names.term(f.Name)+") = "+names.term(value))
			}
		case value != "":
			items = append(items, names.term(f.Name)+" = "+names.term(value))
		}
	}
	_, err := l.e.WriteString(names.clause(fmt.Sprintf("rr_event(%d, [%s])", l.numbers[caseName], strings.Join(items, ", "))))
	return err
}

func timeTerm(nanoseconds int64) string {
	seconds, rest := nanoseconds/1e9, nanoseconds%1e9
	switch {
	case rest == 0:
		return fmt.Sprint(seconds)
	case rest < 0:
		seconds, rest = seconds-1, rest+1e9
	}
	return fmt.Sprintf("time(%d, %d)", seconds, rest)
}

// Flush ends the log with the names of its cases.
func (l *LogWriter) Flush() error {
	if len(l.cases) == 0 {
		l.e.text("rr_event(_, _) :- fail.\n")
	}
	cases := nameTable{head: "rr_case(Name, Case)"}
	for i, name := range l.cases {
		cases.add(name, i+1)
	}
	l.e.nameTable(cases)
	if l.CHR && l.e.module != "" {
		l.e.text("\n:- export(logged/2), export(verdict/3).\n")
	}
	return l.e.Flush()
}
