package translate

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// strayBytes starts the private characters that keep bytes apart which are not UTF-8.
const strayBytes = 0x10FE00

// longestAtom keeps well within what GNU Prolog's reader takes.
const longestAtom = 1000

var (
	atomEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	// namePieces matches a run of printable ASCII, or one other character.
	namePieces = lazy.Regexp(`(?s)[ -~]{1,` + strconv.Itoa(longestAtom) + `}|.`)
)

// atom quotes printable ASCII.
func atom(text string) string {
	return "'" + atomEscapes.Replace(text) + "'"
}

func isPrintableASCII(piece string) bool { return piece[0] >= ' ' && piece[0] <= '~' }

// A nameTable is a predicate whose first argument is a name of the user's.
type nameTable struct {
	// head is the most general one.
	head    string
	clauses []string
}

func (t *nameTable) add(name string, rest any) {
	var names spelling
	predicate, _, _ := strings.Cut(t.head, "(")
	t.clauses = append(t.clauses, names.clause(fmt.Sprintf("%s(%s, %v)", predicate, names.term(name), rest)))
}

func (e *exporter) nameTable(t nameTable) {
	e.printf("\n%% %s\n", t.head)
	if len(t.clauses) == 0 {
		e.text(prologText(t.head, "fail"))
	}
	written := map[string]bool{}
	for _, clause := range t.clauses {
		if !written[clause] {
			e.text(clause)
			written[clause] = true
		}
	}
}

// nameTables numbers the observations from 1 through the whole file, and the
// fields from 1 in each property.
func (e *exporter) nameTables() {
	properties, observations := nameTable{head: "rr_property(Name, Property)"}, nameTable{head: "rr_observation(Name, Property, Observations)"}
	fields, tested := nameTable{head: "rr_field(Name, Property, Place)"}, nameTable{head: "rr_tested(Field, Property)"}
	comparisons := nameTable{head: "rr_comparison(Name, Maker)"}
	count := 0
	for i, p := range e.properties {
		properties.add(p.Name, i+1)
		var labels []string
		numbers := map[string][]string{}
		for _, o := range p.observations() {
			count++
			if numbers[o.Label()] == nil {
				labels = append(labels, o.Label())
			}
			numbers[o.Label()] = append(numbers[o.Label()], strconv.Itoa(count))
			tested.add(o.Name, i+1)
			if o.Comparator != "" {
				comparisons.add(o.Label(), "caller")
			}
		}
		for _, label := range labels {
			observations.add(label, fmt.Sprintf("%d, [%s]", i+1, strings.Join(numbers[label], ", ")))
		}
		if p.Linear == nil {
			continue
		}
		for place, f := range p.Linear.Fields {
			fields.add(f.Name, fmt.Sprintf("%d, %d", i+1, place+1))
		}
		for _, label := range frozenComparisons(p.Linear) {
			comparisons.add(label, "export")
		}
	}
	e.section("Names")
	for _, t := range []nameTable{properties, observations, fields, tested, comparisons} {
		e.nameTable(t)
	}
}

func frozenComparisons(s *linear.System) (labels []string) {
	for i := range s.Nodes {
		if n := &s.Nodes[i]; n.Comparator != "" {
			frozen := []grammar.Value{{Kind: grammar.Frozen, Text: s.Fields[n.Variable].Name}}
			labels = append(labels, grammar.Observation{Name: s.Fields[n.Field].Name, Comparator: n.Comparator, Values: frozen}.Label())
		}
	}
	return labels
}

// A spelling is the goals that make the names of one clause. No quoted atom
// beyond ASCII means the same to all Prologs, so such a name is spelled out.
type spelling []string

// term returns the name as an atom, or as a variable that a new goal binds.
func (s *spelling) term(name string) string {
	if len(name) <= longestAtom && !strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' }) {
		return atom(name)
	}
	var characters, bytes []string
	for _, piece := range namePieces().FindAllString(name, -1) {
		if isPrintableASCII(piece) {
			characters, bytes = append(characters, atom(piece)), append(bytes, atom(piece))
			continue
		}
		r, size := utf8.DecodeRuneInString(piece)
		if r == utf8.RuneError && size == 1 {
			r = strayBytes + rune(piece[0])
		}
		characters = append(characters, strconv.Itoa(int(r)))
		for _, b := range []byte(piece) {
			bytes = append(bytes, strconv.Itoa(int(b)))
		}
	}
	const indent = "        "
	variable := fmt.Sprint("Name", len(*s)+1)
	*s = append(*s, fmt.Sprintf("rr_spelled(%s,\n%s[%s],\n%[2]s[%[4]s])", variable, indent, wrapped(characters, indent), wrapped(bytes, indent)))
	return variable
}

func (s *spelling) clause(head string) string {
	if len(*s) == 0 {
		return head + ".\n"
	}
	return head + " :-\n    " + strings.Join(*s, ",\n    ") + ".\n"
}
