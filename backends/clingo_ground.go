package backends

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate"
)

// A clingoGround is the program of all ground systems. Each run is a case whose
// cells are numbered from 2, after a state that is given as facts. The answer
// set has the outcomes of each cell, and the state after the last.
type clingoGround struct {
	clingoRunner
	program bytes.Buffer
	systems map[int]clingoSystem     // by their number in the session
	states  map[int][]translate.Fact // by slot
}

// A clingoSystem knows the private predicates of a system's export.
type clingoSystem struct {
	*translate.System
	prefix string
	names  []string
	// shows makes clingo print what is read of its answer.
	shows string
}

// newClingoGround exports those of the rules that are ground.
func newClingoGround(c clingoRunner, rules []translate.Rules) (*clingoGround, error) {
	e := &clingoGround{clingoRunner: c, systems: map[int]clingoSystem{}, states: map[int][]translate.Fact{}}
	var export translate.Export
	for i, r := range rules {
		if r.Ground != nil {
			number := len(export.Properties) + 1
			export.Properties = append(export.Properties, translate.Rules{Name: fmt.Sprint("p", number), Ground: r.Ground})
			e.systems[i] = newClingoSystem(r.Ground, number)
		}
	}
	return e, export.WriteDatalog(&e.program)
}

func newClingoSystem(system *translate.System, number int) clingoSystem {
	s := clingoSystem{System: system, prefix: fmt.Sprintf("p%d_", number), names: mnemonic.Names(system.Facts, system.FactName)}
	var carried []translate.Fact
	for _, r := range s.Reactivation {
		carried = append(carried, r.Head...)
	}
	slices.Sort(carried)
	var shows strings.Builder
	for _, f := range slices.Compact(carried) {
		fmt.Fprintf(&shows, "#show (%d,C,%d) : %snext_%s(C,N), %[3]slast(C,N).\n", inState, f, s.prefix, s.names[f])
	}
	fmt.Fprintf(&shows, "#show (%d,C,N) : %scell(C,N).\n", chained, s.prefix)
	s.shows = shows.String()
	return s
}

// An answer is made of triples (kind, run, cell or fact).
const (
	// chained is shown for each cell, so that an empty answer is not a verdict.
	chained = iota
	endSuccess
	success
	failure
	inState
)

var showOutcomes = fmt.Sprintf(`
#show (%d,C,N) : outcome(_,C,N,ends,success).
#show (%d,C,N) : outcome(_,C,N,continues,success).
#show (%d,C,N) : outcome(_,C,N,continues,failure).
`, endSuccess, success, failure)

// firstCell is not 1, where the export would add the initial state.
const firstCell = 2

func (e *clingoGround) facts(runs []run) []byte {
	text := []byte(showOutcomes)
	shown := map[int]bool{}
	for i, r := range runs {
		s, state := e.systems[r.system], e.states[r.slot]
		if !shown[r.system] {
			text, shown[r.system] = append(text, s.shows...), true
		}
		if r.first {
			state = s.Initial
		}
		for _, f := range state {
			text = fmt.Appendf(text, "%snext_%s(%d,%d).\n", s.prefix, s.names[f], i, firstCell-1)
		}
		last := firstCell + len(r.events) - 1
		text = fmt.Appendf(text, "%scell(%d,%d..%d). %[1]slast(%[2]d,%[4]d).\n", s.prefix, i, firstCell, last)
		for n, cell := range r.events {
			for _, o := range cell.Observed {
				text = fmt.Appendf(text, "%s%s(%d,%d).\n", s.prefix, s.names[int(translate.FirstObservation)+o], i, firstCell+n)
			}
		}
	}
	return text
}

func (e *clingoGround) answer(runs []run) ([][]translate.Verdict, error) {
	results := make([]clingoResult, len(runs))
	for i, r := range runs {
		results[i].cells = make([][inState]bool, len(r.events))
	}
	record := func(word string) bool { return e.record(word, runs, results) }
	if err := e.solve(e.program.Bytes(), e.facts(runs), record, func() bool { return allChained(results) }); err != nil {
		return nil, err
	}
	verdicts := make([][]translate.Verdict, len(runs))
	for i, result := range results {
		for _, has := range result.cells {
			verdicts[i] = append(verdicts[i], translate.VerdictOf(has[endSuccess], has[success], has[failure]))
		}
		e.states[runs[i].slot] = result.state
	}
	return verdicts, nil
}

func allChained(results []clingoResult) bool {
	for _, result := range results {
		if slices.ContainsFunc(result.cells, func(has [inState]bool) bool { return !has[chained] }) {
			return false
		}
	}
	return true
}

// A clingoResult is what the answer set says of one run.
type clingoResult struct {
	cells [][inState]bool
	state []translate.Fact
}

// record notes a triple, and reports whether it is one that was asked for.
func (e *clingoGround) record(word string, runs []run, results []clingoResult) bool {
	var triple [3]int
	if !readTuple(word, triple[:]) {
		return false
	}
	kind, i, n := triple[0], triple[1], triple[2]
	if i >= len(runs) {
		return false
	}
	switch result, facts := &results[i], e.systems[runs[i].system].Facts; {
	case kind == inState && n < facts && len(result.state) < facts:
		result.state = append(result.state, translate.Fact(n))
	case kind < inState && n >= firstCell && n-firstCell < len(result.cells):
		result.cells[n-firstCell][kind] = true
	default:
		return false
	}
	return true
}
