package translate

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A FactWriter writes traces as the facts that [Export.WriteDatalog]'s rules read.
type FactWriter struct {
	// Timed and Fields say what Event writes besides the observations.
	Timed  bool
	Fields []linear.Field

	w     *bufio.Writer
	cells map[string]int
}

// NewFactWriter returns a FactWriter that buffers its output until Flush.
func NewFactWriter(w io.Writer) *FactWriter {
	return &FactWriter{w: bufio.NewWriter(w), cells: map[string]int{}}
}

// Cell writes the next cell of a case, given the label of each observation
// that holds in it. Cases may interleave; a single trace is the case "".
func (f *FactWriter) Cell(caseName string, observed []string) error {
	f.cell(caseName, observed)
	return f.w.WriteByte('\n')
}

// Event is Cell with a time in nanoseconds since 1970, and a value for each of
// Fields. That of a missing field is empty. A number is a decimal of any length,
// as in -12.5 and 0.1e400, or inf or -inf.
func (f *FactWriter) Event(caseName string, observed []string, time int64, values []string) error {
	terms, err := f.valueTerms(values)
	if err != nil {
		return err
	}
	place := f.cell(caseName, observed)
	if f.Timed {
		fmt.Fprintf(f.w, " time(%s,%s).", place, datalogTime(time))
	}
	for i, term := range terms {
		if term != "" {
			fmt.Fprintf(f.w, " field(%s,%s,%s).", place, datalogName(f.Fields[i].Name), term)
		}
	}
	return f.w.WriteByte('\n')
}

// Tick writes that a case has no further cell before the given time.
func (f *FactWriter) Tick(caseName string, time int64) error {
	_, err := fmt.Fprintf(f.w, "tick(%s,%d,%s).\n", datalogName(caseName), f.cells[caseName], datalogTime(time))
	return err
}

// Flush writes what is still buffered.
func (f *FactWriter) Flush() error { return f.w.Flush() }

// cell returns the arguments that name the cell which it has written.
func (f *FactWriter) cell(caseName string, observed []string) (place string) {
	number := f.cells[caseName] + 1
	f.cells[strings.Clone(caseName)] = number
	place = datalogName(caseName) + "," + strconv.Itoa(number)
	fmt.Fprintf(f.w, "cell(%s).", place)
	for _, label := range observed {
		fmt.Fprintf(f.w, " observed(%s,%s).", place, datalogName(label))
	}
	return place
}

// valueTerms has an empty term for each field that is missing.
func (f *FactWriter) valueTerms(values []string) ([]string, error) {
	if len(values) != len(f.Fields) {
		return nil, fmt.Errorf("an event has %d values for %d fields", len(values), len(f.Fields))
	}
	terms := make([]string, len(values))
	for i, field := range f.Fields {
		switch value := values[i]; {
		case value != "" && field.Number:
			var ok bool
			terms[i], ok = datalogNumber(value)
			if !ok {
				return nil, fmt.Errorf("the value %q of the field %q is not a decimal number", printable.Excerpt(value, lineWidth), field.Name)
			}
		case value != "":
			terms[i] = datalogName(value)
		case field.Number:
			// The rules take text with no number for a mistake, unless they are told that it has none.
			if text := slices.Index(f.Fields, linear.Field{Name: field.Name}); text >= 0 && values[text] != "" {
				terms[i] = "nan"
			}
		}
	}
	return terms, nil
}
