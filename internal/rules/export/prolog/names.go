package prolog

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A nameTable is a predicate whose first argument is a name of the user's.
type nameTable struct {
	// head is the predicate with a variable for each argument.
	head    string
	clauses []string
}

func (t *nameTable) add(name, otherArguments string) {
	var names speller
	predicate, _, _ := strings.Cut(t.head, "(")
	head := compound(predicate, names.term(name), otherArguments)
	t.clauses = append(t.clauses, names.clause(head))
}

// write leaves out a clause that was added before.
func (t *nameTable) write(out *export.Writer) {
	out.Printf("\n%% %s\n", t.head)
	if len(t.clauses) == 0 {
		out.Print(clause(t.head, "fail"))
	}
	written := map[string]bool{}
	for _, text := range t.clauses {
		if !written[text] {
			out.Print(text)
			written[text] = true
		}
	}
}

// writeNameTables leads from the user's names to numbers. Fields are numbered
// from 1 in each property.
func writeNameTables(out *export.Writer, file *export.File) {
	var (
		properties   = &nameTable{head: "rr_property(Name, Property)"}
		observations = &nameTable{head: "rr_observation(Name, Property, Observations)"}
		fields       = &nameTable{head: "rr_field(Name, Property, Place)"}
		tested       = &nameTable{head: "rr_tested(Field, Property)"}
		comparisons  = &nameTable{head: "rr_comparison(Name, Maker)"}
	)
	for _, p := range file.Properties {
		number := strconv.Itoa(p.Number)
		properties.add(p.Name, number)
		addObservations(observations, p)
		for _, o := range p.Observations() {
			if o.Comparator == "" {
				tested.add(o.Name, number)
				continue
			}
			for _, field := range o.Fields() {
				tested.add(field, number)
			}
			comparisons.add(o.Label(), "caller")
		}
		if p.Linear == nil {
			continue
		}
		for i, f := range p.Linear.Fields {
			fields.add(f.Name, fmt.Sprintf("%d, %d", p.Number, i+1))
		}
		for _, label := range frozenComparisons(p.Linear) {
			comparisons.add(label, "export")
		}
	}
	out.Section("Names")
	for _, t := range []*nameTable{properties, observations, fields, tested, comparisons} {
		t.write(out)
	}
}

// addObservations gives each label a list of numbers, as a quoted name can have
// the same label as a comparison.
func addObservations(t *nameTable, p *export.Numbered) {
	var labels []string
	numbers := map[string][]string{}
	for i, o := range p.Observations() {
		label := o.Label()
		if numbers[label] == nil {
			labels = append(labels, label)
		}
		numbers[label] = append(numbers[label], strconv.Itoa(p.FirstObservation+i))
	}
	for _, label := range labels {
		t.add(label, fmt.Sprintf("%d, [%s]", p.Number, strings.Join(numbers[label], ", ")))
	}
}

// frozenComparisons returns the label of each comparison with a frozen value or an aggregate.
func frozenComparisons(s *linear.System) (labels []string) {
	for i := range s.Nodes {
		n := &s.Nodes[i]
		if n.Comparator != "" {
			labels = append(labels, n.Formula.String())
		}
	}
	return labels
}
