package datalog

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// A Log writes events as the facts that the exported rules read.
type Log struct {
	out   *export.Writer
	namer export.Namer
	// cells counts the events of each case so far.
	cells map[string]int
}

// NewLog returns a Log that buffers its output until Flush.
func NewLog(w io.Writer) *Log { return &Log{out: export.NewWriter(w), cells: map[string]int{}} }

// Add writes the next event of its case. It writes nothing of an event with a bad value.
func (l *Log) Add(e export.Event) error {
	e, err := l.namer.Rename(e)
	if err != nil {
		return err
	}
	terms, err := valueTerms(&e)
	if err != nil {
		return err
	}
	number := l.cells[e.Case] + 1
	l.cells[strings.Clone(e.Case)] = number // the name may be a slice of a large buffer
	cell := nameTerm(e.Case) + "," + strconv.Itoa(number)
	l.out.Printf("cell(%s).", cell)
	for _, label := range e.Observed {
		l.out.Printf(" observed(%s,%s).", cell, nameTerm(label))
	}
	if e.Timed {
		l.out.Printf(" time(%s,%s).", cell, timeTerm(e.Time))
	}
	for i, term := range terms {
		if term != "" {
			l.out.Printf(" field(%s,%s,%s).", cell, nameTerm(e.Fields[i].Name), term)
		}
	}
	l.out.Print("\n")
	return l.out.Err()
}

// Tick writes that a case has no further event before the given time.
func (l *Log) Tick(caseName string, time int64) error {
	l.out.Printf("tick(%s,%d,%s).\n", nameTerm(caseName), l.cells[caseName], timeTerm(time))
	return l.out.Err()
}

// Flush writes what is still buffered.
func (l *Log) Flush() error { return l.out.Flush() }

// valueTerms returns a term for each field. The term of a missing field is empty, unless it is computed.
func valueTerms(e *export.Event) ([]string, error) {
	terms := make([]string, len(e.Values))
	for i, field := range e.Fields {
		switch value := e.Values[i]; {
		case value != "" && field.Number:
			term, ok := numberTerm(value)
			if !ok {
				return nil, fmt.Errorf("the value %q of the field %q is not a decimal number", printable.Excerpt(value, export.LineWidth), field.Name)
			}
			terms[i] = term
		case field.Computed != 0 && field.Number:
			terms[i] = "nan"
		case value != "" || field.Computed != 0:
			terms[i] = nameTerm(value)
		case field.Number:
			// The rules take text with no number for a mistake, unless they are told that it has none.
			text, _ := e.Text(field.Name)
			if text != "" {
				terms[i] = "nan"
			}
		}
	}
	return terms, nil
}
