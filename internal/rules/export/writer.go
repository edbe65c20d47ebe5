package export

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// LineWidth is the column at which a line is broken, where it can be.
const LineWidth = 96

// longestComment is where the text of a rule or a formula is cut.
const longestComment = 2000

// A Writer writes a program whose comments start with a percent sign. It keeps
// its first error for Err and Flush.
type Writer struct {
	buffer *bufio.Writer
	err    error
}

// NewWriter returns a Writer that buffers its output until Flush.
func NewWriter(w io.Writer) *Writer { return &Writer{buffer: bufio.NewWriter(w)} }

// Print writes text as it is.
func (w *Writer) Print(text string) { _, w.err = w.buffer.WriteString(text) }

// Printf writes formatted text.
func (w *Writer) Printf(format string, args ...any) {
	_, w.err = fmt.Fprintf(w.buffer, format, args...)
}

// Err returns the error of the first write that failed.
func (w *Writer) Err() error { return w.err }

// Flush writes what is still buffered.
func (w *Writer) Flush() error { return w.buffer.Flush() }

// Comment writes any text as one line of comment.
func (w *Writer) Comment(text string) { w.indentedComment("", text) }

// The space after the percent sign keeps clingo from reading the start of a block comment.
func (w *Writer) indentedComment(indent, text string) {
	w.Printf("%s%% %s\n", indent, ASCIILine(printable.Excerpt(text, longestComment)))
}

// Skills says what the files of a language work out from the fields of a cell. The rest is the caller's.
type Skills interface {
	Compares(grammar.Observation) bool
	Computes(Computed) bool
}

// Header says what the file checks. Then comes usage, a comment on how to run it. Skills may be nil.
func (w *Writer) Header(file *File, language string, skills Skills, usage string) {
	w.Printf("%% A RuleRunner monitor in %s.\n", language)
	for _, p := range file.Properties {
		w.Print("%\n")
		w.describe(p, skills)
	}
	w.Print("%\n" + usage)
}

func (w *Writer) describe(p *Numbered, skills Skills) {
	w.Comment(fmt.Sprintf("Property %d: %s", p.Number, p.Name))
	formula, whole := p.shownFormula().Spelled(longestComment)
	if !whole {
		formula += "…"
	}
	w.Comment("  formula: " + formula)
	for _, o := range p.Observations() {
		switch {
		case o.Comparator == "":
			w.Comment("  observation: " + o.Label())
		case skills != nil && skills.Compares(o):
			w.Comment("  comparison, which the file makes from the cell's fields: " + o.Label())
		default:
			w.Comment("  comparison, which the caller makes and supplies as the observation: " + o.Label())
		}
	}
	if p.Linear != nil {
		w.describeTimeAndFields(p, skills)
	}
}

func (w *Writer) describeTimeAndFields(p *Numbered, skills Skills) {
	s := p.Linear
	if s.Timed {
		w.Comment("  time: every cell needs one")
	}
	for i, f := range s.Fields {
		switch {
		case slices.Contains(s.Fields[:i], f):
		case skills != nil && skills.Computes(p.ComputedAs(f)):
			w.Comment("  computed field, which the file works out from the cell's fields: " + f.Name)
		case f.Computed != 0 && f.Number:
			w.Comment("  computed field, which the caller supplies as a number: " + f.Name)
		case f.Computed != 0:
			w.Comment("  computed field, which the caller supplies as text: " + f.Name)
		case f.Number:
			w.Comment("  field, as a number: " + f.Name)
		default:
			w.Comment("  field: " + f.Name)
		}
	}
}

var sectionRule = "\n% " + strings.Repeat("=", LineWidth-len("% ")) + "\n"

// Section starts a section of the file.
func (w *Writer) Section(title string) {
	w.Print(sectionRule)
	w.Comment(title)
}

// PropertySection starts a section that belongs to one property.
func (w *Writer) PropertySection(p *Numbered, title string) {
	w.Section(fmt.Sprintf("Property %d (%s): %s", p.Number, printable.Excerpt(p.Name, LineWidth/2), title))
}

// Introduce writes the comments that stand above a rule. Either may be empty.
func (w *Writer) Introduce(indent, subformula, notation string) {
	if subformula != "" {
		w.Print("\n")
		w.indentedComment(indent, Heading(subformula))
	}
	if notation != "" {
		w.indentedComment(indent, notation)
	}
}

// Heading returns the comment that stands above the rules of a subformula.
func Heading(subformula string) string { return strings.Repeat("-", 3) + " " + subformula }

// ASCIILine escapes all but printable ASCII. Outside a UTF-8 locale, SWI-Prolog
// warns of other bytes even in a comment.
func ASCIILine(text string) string {
	var b strings.Builder
	for _, r := range printable.Line(text) {
		switch {
		case r <= unicode.MaxASCII:
			b.WriteRune(r)
		case r == '…':
			b.WriteString("...")
		default:
			b.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		}
	}
	return b.String()
}

// Wrap joins items with commas, and breaks the line before it gets long.
func Wrap(items []string, indent string) string {
	var b strings.Builder
	column := 2 * len(indent) // leaves room for what precedes the first item
	for i, item := range items {
		switch {
		case i == 0:
		case column+len(item) > LineWidth:
			b.WriteString(",\n" + indent)
			column = len(indent)
		default:
			b.WriteString(", ")
		}
		b.WriteString(item)
		column += len(item) + len(", ")
	}
	return b.String()
}
