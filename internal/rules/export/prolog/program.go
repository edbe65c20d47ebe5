package prolog

import (
	"embed"
	"io"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

//go:embed text
var texts embed.FS

// text returns a file of the folder text.
func text(name string) string {
	content, err := texts.ReadFile("text/" + name + ".pl")
	if err != nil {
		panic(err) // the names are constants
	}
	return string(content)
}

// A program is a file that is being written. The rules go out at once. All else is offered,
// and the file gets the predicates that the rules and the public predicates lead to.
type program struct {
	*export.File
	out     *export.Writer
	grounds []*export.Numbered
	systems []*linearSystem
	fields  fieldUses
	// features decide which lines of the texts apply.
	features map[string]bool

	// initial has each property's clause of rr_initial/2, and the others the clauses of rr_owing/5 and rr_breach/4.
	initial, owings, breaches []string
	// written is the code so far that may call what is offered.
	written, offered strings.Builder
}

func newProgram(w io.Writer, file *export.File) *program {
	p := &program{
		File: file, out: newWriter(w, file.Module), systems: linearSystems(file), fields: fieldUsesOf(file),
		initial: make([]string, len(file.Properties)),
	}
	for _, property := range file.Properties {
		if property.Ground != nil {
			p.grounds = append(p.grounds, property)
		}
	}
	p.features = p.findFeatures()
	return p
}

func (p *program) findFeatures() map[string]bool {
	features := map[string]bool{
		"ground":      len(p.grounds) > 0,
		"linear":      len(p.systems) > 0,
		"tests":       len(p.fields.compared) > 0,
		"demands":     len(p.fields.demands) > 0,
		"comparisons": len(p.comparisonClauses()) > 0,
	}
	for _, s := range p.systems {
		for name, has := range s.features() {
			features[name] = features[name] || has
		}
	}
	features["witnesses"] = features["counts"] || features["aggregates"]
	features["operators"] = features["witnesses"] || features["settled"]
	features["past"] = features["operators"] || features["lag"]
	return features
}

func (s *linearSystem) features() map[string]bool {
	return map[string]bool{
		"timed":      s.Timed,
		"negated":    s.Negated,
		"lag":        s.Lag > 0,
		"fields":     len(s.Fields) > 0,
		"numbers":    slices.ContainsFunc(s.Fields, func(f linear.Field) bool { return f.Number }),
		"wide":       s.hasNode(s.widens),
		"counts":     s.hasNode(func(_ int, n *linear.Node) bool { return n.Op == grammar.Since }),
		"breaks":     s.hasNode(func(_ int, n *linear.Node) bool { return n.Op == grammar.Since && n.Left != linear.None }),
		"aggregates": s.hasNode(func(_ int, n *linear.Node) bool { return n.Op == grammar.Count }),
		"settled":    s.hasNode(func(node int, _ *linear.Node) bool { return s.settled[node] }),
		"conditions": s.hasNode(func(node int, _ *linear.Node) bool { return s.conditional[node] }),
		"counted": s.hasNode(func(_ int, n *linear.Node) bool {
			return !n.Window.Timed && (n.HasWitnesses() || !n.Instant && n.Window.Bounded())
		}),
	}
}

// featureMark matches "% if FEATURE" or "% unless FEATURE" at the end of a line.
var featureMark = lazy.Regexp(` *% (if|unless) (\w+)\n$`)

// text returns the lines of a text that apply to the program. A mark after a line is for that
// line. A mark on a line of its own is for all up to the next such mark, or the next blank line.
func (p *program) text(name string) string {
	var kept strings.Builder
	blockApplies := true
	for line := range strings.Lines(text(name)) {
		mark := featureMark().FindStringSubmatch(line)
		applies := mark == nil || p.features[mark[2]] == (mark[1] == "if")
		switch {
		case line == "\n":
			blockApplies = true
			kept.WriteString(line)
		case mark != nil && mark[0] == line:
			blockApplies = applies
		case blockApplies && applies:
			kept.WriteString(featureMark().ReplaceAllString(line, "\n"))
		}
	}
	return kept.String()
}

// write puts code in the file.
func (p *program) write(code string) {
	p.out.Print(code)
	p.written.WriteString(code)
}

// offer adds parts of an [export.Library].
func (p *program) offer(parts string) { p.offered.WriteString(parts + "\n") }

func (p *program) offerHeading(title string) { p.offer("% " + export.Heading(title) + "\n") }

func (p *program) offerTable(head, purpose string, clauses []string) {
	p.offer(table(head, purpose, clauses))
}

// table returns a predicate, whose head has a variable for each argument. It leaves out a
// clause that came before.
func table(head, purpose string, clauses []string) string {
	var part strings.Builder
	part.WriteString("% " + head + ": " + purpose + "\n")
	if len(clauses) == 0 {
		part.WriteString(clause(head, "fail"))
	}
	seen := map[string]bool{}
	for _, c := range clauses {
		if !seen[c] {
			part.WriteString(c)
			seen[c] = true
		}
	}
	return part.String()
}

// finish offers what both languages share, and writes what is needed.
func (p *program) finish() error {
	p.offerLinearTables()
	p.offerPropertyTables()
	for _, name := range []string{
		"interface", "read_cell", "comparisons", "linear_cell", "clauses", "past", "conditions", "index",
		"obligations", "values", "arithmetic", "helpers",
	} {
		p.offer(p.text(name))
	}
	p.out.Print(export.Library(p.offered.String()).Needed(p.written.String() + strings.Join(publicPredicates, " ")))
	return p.out.Flush()
}
