// Package report writes what the commands found: as text, JSON Lines, CSV,
// JUnit XML or an HTML page. Users' text is escaped for each.
package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/translate"
)

// A Sheet is where a report goes, and what it is about.
type Sheet struct {
	Out        *output.Output
	Properties []translate.Named
	Colour     bool
	// Sources says that there are several, so that a result has to name its own.
	Sources bool
	// Changes and FailFast are the run's.
	Changes, FailFast bool
	MaxRules          int
}

// Check returns the reporter for an --output kind of the check command.
func (s Sheet) Check(kind string) check.Reporter {
	switch kind {
	case "jsonl":
		return newJSONLines(s)
	case "csv":
		return newTable(s)
	case "junit":
		return &junit{Sheet: s}
	case "html":
		return &page{Sheet: s}
	}
	return &text{Sheet: s}
}

func (s Sheet) eager(stream *cases.Stream) bool { return stream.Live || s.Changes || s.FailFast }

// Batch lets the results of a live source out. Those of a file wait until all
// of it is known to be sound.
func (s Sheet) Batch(stream *cases.Stream) error {
	if stream.Live {
		return s.Out.Release()
	}
	_, err := s.Out.Write(nil)
	return err
}

const (
	bold   = "1"
	faint  = "2"
	red    = "31"
	green  = "32"
	yellow = "33"
	cyan   = "36"
)

var verdictColours = [...]string{
	translate.PresumablyViolated: yellow, translate.PresumablySatisfied: cyan, translate.Violated: red, translate.Satisfied: green,
}

func (s Sheet) paint(colour, text string) string {
	if !s.Colour {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

func (s Sheet) printf(format string, args ...any) { fmt.Fprintf(s.Out, format, args...) }

// number groups the thousands.
func number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func plural[N int | int64](n N, noun string) string {
	switch stem, endsInY := strings.CutSuffix(noun, "y"); {
	case n == 1:
		return "1 " + noun
	case endsInY:
		return number(n) + " " + stem + "ies"
	}
	return number(n) + " " + noun + "s"
}

// place names a cell, and its line if it has one.
func place(cell, line int64) string {
	if line == 0 {
		return fmt.Sprintf("cell %d", cell)
	}
	return fmt.Sprintf("cell %d (line %d)", cell, line)
}

// when says where a verdict was reached.
func when(v translate.Verdict, cell, line int64, atEnd bool) string {
	switch {
	case atEnd:
		return "at the end, after " + place(cell, line)
	case v.Certain():
		return "at " + place(cell, line)
	}
	return "after " + place(cell, line)
}

// The most of a formula to show to a person, and to give to a program. Shared
// subformulas can make the whole of one exponentially long.
const (
	readable = 600
	complete = 8 << 20
)

func formula(f *grammar.Formula, limit int) string { return marked(f.Excerpt(limit)) }

func marked(text string, whole bool) string {
	if !whole {
		text += "…"
	}
	return text
}
