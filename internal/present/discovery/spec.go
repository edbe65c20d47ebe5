// Package discovery writes the rules that were found in a log: as a spec, as a Declare model, or as rows.
package discovery

import (
	"fmt"
	"io"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/discover"
)

// A Writer writes one model. It leaves write errors to its destination.
type Writer struct {
	to       io.Writer
	model    *discover.Model
	glossary *glossary
}

// NewWriter returns a writer.
func NewWriter(to io.Writer, m *discover.Model) *Writer {
	return &Writer{to, m, newGlossary(m)}
}

func (w *Writer) printf(format string, args ...any) { _, _ = fmt.Fprintf(w.to, format, args...) }

var headings = [...]string{
	discover.Flow: "What follows what", discover.Values: "Values", discover.Frequency: "How often", discover.Exclusion: "What must not happen",
}

// Spec writes a spec file.
func (w *Writer) Spec() error {
	if err := w.head(); err != nil {
		return err
	}
	for i, k := range w.glossary.lets {
		w.printf("%slet %s = %s\n", pick(i == 0, "\n", ""), w.glossary.short[k], discover.Quoted(k))
	}
	names := w.glossary.names(w.model.Rules)
	w.body(func(i int, r *discover.Rule) string {
		name, formula := names[i], r.Formula(w.glossary.spell)
		if strings.HasPrefix(name, "let ") {
			name = `"` + name + `"`
		}
		if len(name)+len(formula) < lineWidth {
			return name + ": " + formula
		}
		return name + ":\n" + wrap("   ", formulaWords().FindAllString(formula, -1))
	})
	return nil
}

// head writes the flags, the introduction and the rules that nearly hold.
func (w *Writer) head() error {
	flags, err := w.model.Flags.Lines()
	if err != nil {
		return err
	}
	for i, line := range flags {
		w.printf("%s\n%s", line, pick(i == len(flags)-1, "\n", ""))
	}
	for i, paragraph := range w.introduction() {
		w.printf("%s", pick(i > 0, "#\n", ""))
		w.comment(paragraph)
	}
	for i, name := range w.glossary.names(w.model.Near) {
		if i == 0 {
			w.printf("\n# ---- What mostly happens (only comments; --tolerate %s makes rules of these) ----\n\n", discover.NearTolerance)
		}
		w.comment(nearly(name, w.model.Near[i]))
	}
	return nil
}

// body writes each rule under its evidence, and then the summary.
func (w *Writer) body(text func(i int, r *discover.Rule) string) {
	for i, r := range w.model.Rules {
		if i == 0 || r.Topic != w.model.Rules[i-1].Topic {
			w.printf("\n# ---- %s ----\n\n", headings[r.Topic])
		}
		w.comment(w.evidence(r))
		w.printf("%s\n", text(i, r))
	}
	w.printf("\n")
	w.comment(w.Summary())
}

const lineWidth = 118

// formulaWords does not split a quoted name.
var formulaWords = lazy.Regexp(`(?:"(?:[^"\\]|\\.)*"|[^ ])+`)

func (w *Writer) comment(text string) {
	// A line that started with "lint:" would accept a finding.
	text = strings.ReplaceAll(printable.Line(text), "lint:", "lint :")
	w.printf("%s\n", wrap("#", strings.Fields(text)))
}

// wrap fills lines that each start with a margin.
func wrap(margin string, words []string) string {
	lines := []string{margin}
	for i, word := range words {
		if i > 0 && len(lines[len(lines)-1])+len(word) >= lineWidth {
			lines = append(lines, margin)
		}
		lines[len(lines)-1] += " " + word
	}
	return strings.Join(lines, "\n")
}
