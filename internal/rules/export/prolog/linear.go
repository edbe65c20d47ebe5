package prolog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A linearSystem spells the linear rules of one property as Prolog terms.
type linearSystem struct {
	*linear.System
	property *export.Numbered
	// used says of each node whether the root leads to it.
	used []bool
	// settled says of each node whether its truth is found once in each cell, and kept.
	settled []bool
	// conditional says of each node whether a witness keeps a condition for it.
	conditional []bool
	// awaited has the nodes of which a state can have a goal that starts in the next cell.
	awaited map[int]bool
	// variables has a name for the frozen value of each field.
	variables []string
	// fields has the term by which the rules ask a cell for each field.
	fields []string
	// observations names each observation.
	observations []string
}

// linearSystems returns a system for each property that has linear rules.
func linearSystems(file *export.File) (systems []*linearSystem) {
	for _, p := range file.Properties {
		if p.Linear == nil {
			continue
		}
		used := usedNodes(p.Linear)
		s := &linearSystem{
			System:       p.Linear,
			property:     p,
			used:         used,
			settled:      settledNodes(p.Linear),
			conditional:  conditionalNodes(p.Linear, used),
			variables:    variableNames(p.Linear.Fields),
			fields:       fieldTerms(p.Linear.Fields),
			observations: mnemonic.Observations(p.Linear.Observations),
		}
		s.awaited = s.awaitedNodes()
		systems = append(systems, s)
	}
	return systems
}

// hasNode reports whether the root leads to a node that passes the test.
func (s *linearSystem) hasNode(test func(node int, n *linear.Node) bool) bool {
	for node, used := range s.used {
		if used && test(node, &s.Nodes[node]) {
			return true
		}
	}
	return false
}

func usedNodes(s *linear.System) []bool {
	used := make([]bool, len(s.Nodes))
	used[s.Roots[0]] = true
	for i := len(s.Nodes) - 1; i >= 0; i-- {
		if !used[i] {
			continue
		}
		for _, operand := range s.Nodes[i].Operands() {
			used[operand] = true
		}
	}
	return used
}

// largestTree is the size beyond which a subformula without variables is settled
// once in each cell. A subformula with several parents would else take exponential time.
const largestTree = 32

func settledNodes(s *linear.System) []bool {
	settled := make([]bool, len(s.Nodes))
	sizes := make([]int, len(s.Nodes))
	for i := range s.Nodes {
		n := &s.Nodes[i]
		sizes[i] = 1
		if n.Instant && !n.HasWitnesses() {
			for _, operand := range n.Operands() {
				sizes[i] += sizes[operand]
			}
		}
		if sizes[i] > largestTree && len(n.Free) == 0 {
			settled[i] = true
			sizes[i] = 1
		}
	}
	return settled
}

// conditionalNodes finds the nodes that a witness reaches with a variable which is
// not a key. The value of such a variable is unknown when the witness is made.
func conditionalNodes(s *linear.System, used []bool) []bool {
	conditional := make([]bool, len(s.Nodes))
	unknownAbove := make([][]int, len(s.Nodes))
	for i := len(s.Nodes) - 1; i >= 0; i-- {
		n := &s.Nodes[i]
		unknown := slices.Clone(n.Free)
		if n.HasWitnesses() {
			unknown = slices.DeleteFunc(unknown, func(v int) bool { return isKey(n, v) })
		} else {
			unknown = slices.DeleteFunc(unknown, func(v int) bool { return !slices.Contains(unknownAbove[i], v) })
			conditional[i] = len(unknown) > 0
		}
		if !used[i] {
			continue
		}
		for _, operand := range n.Operands() {
			unknownAbove[operand] = append(unknownAbove[operand], unknown...)
		}
	}
	return conditional
}

func isKey(n *linear.Node, variable int) bool {
	return slices.ContainsFunc(n.Keys, func(k linear.Key) bool { return k.Variable == variable })
}

// reservedVariable matches the variables that the rules have besides frozen values.
var reservedVariable = lazy.Regexp(`^([A-Z]\d*|Age|Before\d*|Cell|Condition|More|Name\d+|Value)$`)

func variableNames(fields []linear.Field) (names []string) {
	for i, f := range fields {
		name := strings.TrimLeft(mnemonic.Word(f.Name), "0123456789")
		if name == "" {
			name = "field"
		}
		name = capitalized(name)
		if f.Number {
			name += "Number"
		}
		if reservedVariable().MatchString(name) || slices.Contains(names, name) {
			name += "_" + strconv.Itoa(i+1)
		}
		names = append(names, name)
	}
	return names
}

func fieldTerms(fields []linear.Field) (terms []string) {
	texts, numbers := mnemonic.Taken{}, mnemonic.Taken{}
	for _, f := range fields {
		if f.Number {
			terms = append(terms, compound("number", numbers.Unique(mnemonic.Field(f))))
		} else {
			terms = append(terms, compound("text", texts.Unique(mnemonic.Field(f))))
		}
	}
	return terms
}
