package translate

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Named is a property to export.
type Named struct {
	Name   string
	System *System
}

const (
	lineWidth = 96
	// longestComment is where the text of a rule or a formula is cut.
	longestComment = 2000
	// longestRule bounds a body and a head. GNU Prolog cannot compile a rule of
	// hundreds of facts, and clingo's work grows with the square of a body.
	longestRule = 16
)

// moduleName matches what needs no quotes in Prolog or in clingo.
var moduleName = lazy.Regexp(`^[a-z][A-Za-z0-9_]{0,63}$`)

// An exporter writes one file. A failed write is reported by Flush.
type exporter struct {
	*bufio.Writer
	properties []Rules
	module     string
}

func newExporter(w io.Writer, x Export) (*exporter, error) {
	if len(x.Properties) == 0 {
		return nil, errors.New("there is no property to export")
	}
	if x.Module != "" && !moduleName().MatchString(x.Module) {
		return nil, fmt.Errorf("%q cannot name a module; use a lower-case letter, and then up to 63 letters, digits and underscores", printable.Excerpt(x.Module, lineWidth))
	}
	taken := map[string]bool{}
	for _, p := range x.Properties {
		if (p.Ground == nil) == (p.Linear == nil) {
			return nil, fmt.Errorf("%q must have either ground or linear rules", printable.Excerpt(p.Name, lineWidth))
		}
		if taken[p.Name] {
			return nil, fmt.Errorf("two properties are named %q", printable.Excerpt(p.Name, lineWidth))
		}
		taken[p.Name] = true
	}
	return &exporter{bufio.NewWriter(w), x.Properties, x.Module}, nil
}

func (e *exporter) text(text string) { _, _ = e.WriteString(text) }

func (e *exporter) printf(format string, args ...any) { fmt.Fprintf(e, format, args...) }

// comment writes any text as one line of comment. The space after the percent
// sign keeps clingo from reading the start of a block comment.
func (e *exporter) comment(indent, text string) {
	e.printf("%s%% %s\n", indent, asciiLine(printable.Excerpt(text, longestComment)))
}

// asciiLine escapes all but ASCII: outside a UTF-8 locale, SWI-Prolog warns of
// other bytes even in a comment.
func asciiLine(text string) string {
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

// header says what the file checks, and then how to run it.
func (e *exporter) header(language, usage string) {
	e.printf("%% A RuleRunner monitor in %s.\n", language)
	for i, p := range e.properties {
		e.printf("%%\n")
		e.comment("", fmt.Sprintf("Property %d: %s", i+1, p.Name))
		formula, whole := p.formula().Excerpt(longestComment)
		if !whole {
			formula += "…"
		}
		e.comment("", "  formula: "+formula)
		for _, o := range p.observations() {
			if o.Comparator == "" {
				e.comment("", "  observation: "+o.Label())
			} else {
				e.comment("", "  comparison, which the caller makes and supplies as the observation: "+o.Label())
			}
		}
		if p.Linear != nil {
			e.linearNeeds(p.Linear)
		}
	}
	e.text("%\n" + usage)
}

func (e *exporter) linearNeeds(s *linear.System) {
	if s.Timed {
		e.comment("", "  time: every cell needs one")
	}
	for _, f := range s.Fields {
		if f.Number {
			e.comment("", "  field, as a number: "+f.Name)
		} else {
			e.comment("", "  field: "+f.Name)
		}
	}
}

func (e *exporter) section(title string) {
	e.printf("\n%% %s\n", strings.Repeat("=", lineWidth-2))
	e.comment("", title)
}

// propertySection opens a stage of the property with the given number, from 1.
func (e *exporter) propertySection(number int, stage string) {
	e.section(fmt.Sprintf("Property %d (%s): %s", number, printable.Excerpt(e.properties[number-1].Name, lineWidth/2), stage))
}

// wrapped joins items with commas, and breaks the line before it gets long.
func wrapped(items []string, indent string) string {
	var b strings.Builder
	column := 2 * len(indent)
	for i, item := range items {
		switch {
		case i == 0:
		case column+len(item) > lineWidth:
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

// A shortRule is a Rule, or a piece of a long one.
type shortRule struct {
	Rule
	// heading names the subformula, on the first of its rules.
	heading string
	// notation is the whole rule, on the first of its pieces.
	notation string
}

// A shortSystem is a System in which no rule exceeds longestRule.
type shortSystem struct {
	*System
	evaluation, reactivation []shortRule
	// names has an identifier for each fact, and then one for each part of a
	// long body, which is a fact of its own here.
	names []string
}

func shorten(system *System) *shortSystem {
	s := &shortSystem{System: system, names: mnemonic.Names(system.Facts, system.FactName)}
	s.addRules(&s.evaluation, system.Evaluation)
	s.addRules(&s.reactivation, system.Reactivation)
	return s
}

func (s *shortSystem) addRules(list *[]shortRule, rules []Rule) {
	for i, r := range rules {
		heading, notation := s.heading(rules, i), s.RuleText(r)
		for len(r.Body) > longestRule {
			part := []Fact{Fact(len(s.names))}
			s.names = append(s.names, fmt.Sprintf("part_%d", len(s.names)-s.Facts+1))
			s.evaluation = append(s.evaluation, shortRule{Rule{Body: r.Body[:longestRule], Head: part}, heading, notation})
			r.Body = slices.Concat(part, r.Body[longestRule:])
			heading, notation = "", ""
		}
		for head := range slices.Chunk(r.Head, longestRule) {
			*list = append(*list, shortRule{Rule{Body: r.Body, Unobserved: r.Unobserved, Head: head}, heading, notation})
			heading, notation = "", ""
		}
	}
}

// carried says of each fact whether a state can hold it.
func (s *shortSystem) carried() []bool {
	carried := make([]bool, len(s.names))
	for _, f := range s.Initial {
		carried[f] = true
	}
	for _, r := range s.Reactivation {
		for _, f := range r.Head {
			carried[f] = true
		}
	}
	return carried
}

// heading is empty unless rules[i] is the first rule of its subformula.
func (s *System) heading(rules []Rule, i int) string {
	if i > 0 && rules[i-1].Node == rules[i].Node {
		return ""
	}
	return "--- " + s.NodeName(rules[i].Node)
}

// introduce writes the comments that stand above a rule.
func (e *exporter) introduce(indent, heading, notation string) {
	if heading != "" {
		e.text("\n")
		e.comment(indent, heading)
	}
	if notation != "" {
		e.comment(indent, notation)
	}
}
