package translate

import (
	"io"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/internal/rules/export/datalog"
	"github.com/rulerunner/rulerunner/internal/rules/export/prolog"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A FactWriter writes traces as the facts that [Export.WriteDatalog]'s rules read.
type FactWriter struct {
	// Timed and Fields say what Event writes besides the observations.
	Timed  bool
	Fields []linear.Field

	log *datalog.Log
}

// NewFactWriter returns a FactWriter that buffers its output until Flush.
func NewFactWriter(w io.Writer) *FactWriter { return &FactWriter{log: datalog.NewLog(w)} }

// Cell writes the next cell of a case, given the label of each observation
// that holds in it. Cases may interleave; a single trace is the case "".
func (f *FactWriter) Cell(caseName string, observed []string) error {
	return f.log.Add(export.Event{Case: caseName, Observed: observed})
}

// Event is Cell with a time in nanoseconds since 1970, and a value for each of
// Fields. The value of a missing field is empty. A number is a decimal of any
// length, as in -12.5 and 0.1e400, or inf or -inf.
func (f *FactWriter) Event(caseName string, observed []string, time int64, values []string) error {
	return f.log.Add(export.Event{Case: caseName, Observed: observed, Timed: f.Timed, Time: time, Fields: f.Fields, Values: values})
}

// Tick writes that a case has no further cell before the given time.
func (f *FactWriter) Tick(caseName string, time int64) error { return f.log.Tick(caseName, time) }

// Flush writes what is still buffered.
func (f *FactWriter) Flush() error { return f.log.Flush() }

// A LogWriter writes traces to follow the rules of [Export.WriteProlog] or
// [Export.WriteCHR] in their file. It defines logged/2 and verdict/3.
type LogWriter struct {
	// Timed and Fields say what Event writes besides the observations.
	Timed  bool
	Fields []linear.Field
	// CHR says that the rules are CHR, whose Module has to export the two predicates.
	CHR bool

	log *prolog.Log
	swi bool
}

// NewLogWriter returns a LogWriter whose output is complete only after Flush.
func (x Export) NewLogWriter(w io.Writer) *LogWriter {
	var observations []grammar.Observation
	for _, p := range x.Properties {
		switch {
		case p.Ground != nil:
			observations = append(observations, p.Ground.Observations...)
		case p.Linear != nil:
			observations = append(observations, p.Linear.Observations...)
		}
	}
	return &LogWriter{log: prolog.NewLog(w, x.Module, observations), swi: x.SWI}
}

// Event writes the next cell of a case, as [FactWriter.Event] does.
func (l *LogWriter) Event(caseName string, observed []string, time int64, values []string) error {
	return l.log.Add(export.Event{Case: caseName, Observed: observed, Timed: l.Timed, Time: time, Fields: l.Fields, Values: values})
}

// Flush ends the log with the names of its cases.
func (l *LogWriter) Flush() error { return l.log.Finish(l.CHR || l.swi) }
