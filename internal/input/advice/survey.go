package advice

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Only the wanted fields are read, so nobody would see that the names of a property are
// the values of another field, such as msg. If the start of an input shows none of those
// names, it is read a second time with all its fields. So it is if a phrase is not found there,
// as a search for near misses would slow the whole input.

const (
	surveyedLines     = 1000
	mostNamesAsValues = 100
)

// A nameAsValue says that a field has had the name of a plain observation as its value.
type nameAsValue struct{ name, field string }

// Survey reads an early chunk again with all its fields, if the chunk has shown none of the names
// that are asked for, or lacks a phrase. Call it after Finish. The chunk must have the state that its first parser
// started from, and b is the block that the chunk has filled.
func (w *Watcher) Survey(reader format.Reader, chunk format.Chunk, b *observe.Block) {
	lastLine := int64(surveyedLines)
	if b.Problem != nil {
		lastLine = min(lastLine, b.Problem.Line-1)
	}
	if chunk.Line > lastLine {
		return
	}
	forNames := !w.hasFlags && w.needsSurvey(w.seen.shown, w.seen.syntax)
	if forNames || w.missesPhrase(w.seen.shown) {
		reader.NewParser(&surveyor{Brief: w.Brief, seen: w.seen, lastLine: lastLine, forNames: forNames})(chunk)
	}
}

// needsSurvey reports whether names are asked for, and records of fields have shown none of them.
func (b *Brief) needsSurvey(shown []uint64, syntax format.State) bool {
	return b.plan.PlainBits != nil && !b.plan.ShowsPlain(shown) && !syntax.CellLines && !syntax.CaseLines
}

// A surveyor is the [record.Consumer] that looks among the values of all fields for phrases, and for the names of plain observations.
type surveyor struct {
	*Brief
	seen           *Sightings
	lastLine       int64
	forNames, done bool
}

func (s *surveyor) Add(r *record.Record) bool {
	s.done = s.done || r.Line > s.lastLine
	if s.done {
		return false
	}
	for _, field := range r.Fields {
		s.notePhrases(field, s.seen)
		if s.forNames {
			s.noteName(field)
		}
	}
	return true
}

func (s *surveyor) noteName(field record.Field) {
	f := &s.plan.Wanted[s.plan.Find(string(value.Clean(field.Text)))]
	if p := (nameAsValue{f.Name, field.Key.Name}); len(f.Flags) > 0 && len(s.seen.namesAsValues) < mostNamesAsValues && !slices.Contains(s.seen.namesAsValues, p) {
		s.seen.namesAsValues = append(s.seen.namesAsValues, p)
	}
}

func (s *surveyor) Key(name []byte) *record.Key {
	return &record.Key{Name: string(value.Clean(name)), Needed: true}
}

func (s *surveyor) Header(h record.Header) []*record.Key {
	keys := make([]*record.Key, len(h.Names))
	for i, name := range h.Names {
		keys[i] = s.Key([]byte(name))
	}
	return keys
}

func (*surveyor) AddBlank(int64)                      {}
func (*surveyor) EndCase([]byte)                      {}
func (*surveyor) Count(*warning.Cause, int64, []byte) {}
func (s *surveyor) Fail(*record.Problem)              { s.done = true }
func (s *surveyor) Failed() bool                      { return s.done }
