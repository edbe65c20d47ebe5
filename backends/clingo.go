package backends

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/engine/process"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate"
)

const (
	// clingoBudget is large, because each request reads the program anew.
	clingoBudget = 1_000_000
	// allModelsFound is clingo's exit status on success.
	allModelsFound = 30
)

// A clingoEngine runs a process for each request. Each run is a case whose
// cells are numbered from 2, after a state that is given as facts. The answer
// set has the outcomes of each cell, and the state after the last.
type clingoEngine struct {
	ctx     context.Context
	command command
	program []byte
	systems []clingoSystem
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

func startClingo(ctx context.Context, rules []translate.Rules, c command) (stepper, error) {
	systems, err := groundOnly(rules)
	if err != nil {
		return nil, err
	}
	program, err := export(translate.WriteDatalog, systems)
	if err != nil {
		return nil, err
	}
	e := &clingoEngine{ctx: ctx, command: c, program: program, states: map[int][]translate.Fact{}}
	for i, s := range systems {
		e.systems = append(e.systems, newClingoSystem(s, i+1))
	}
	return newRequester(e, rules, clingoBudget), nil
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

func (e *clingoEngine) facts(runs []run) []byte {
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

func (e *clingoEngine) answer(runs []run, cells int) ([]translate.Verdict, error) {
	p, err := e.command.start(e.ctx, nil)
	if err != nil {
		return nil, err
	}
	defer p.Stop()
	defer e.command.watch(p).Stop()
	p.SendAll(io.MultiReader(bytes.NewReader(e.program), bytes.NewReader(e.facts(runs))))
	results, err := e.read(p, runs)
	if err != nil {
		return nil, p.Fail(err)
	}
	verdicts := make([]translate.Verdict, 0, cells)
	for i, result := range results {
		for _, has := range result.cells {
			if !has[chained] {
				return nil, p.Fail(errors.New("the engine's answer leaves out a cell"))
			}
			verdicts = append(verdicts, translate.VerdictOf(has[endSuccess], has[success], has[failure]))
		}
		e.states[runs[i].slot] = result.state
	}
	return verdicts, nil
}

// A clingoResult is what the answer set says of one run.
type clingoResult struct {
	cells [][inState]bool
	state []translate.Fact
}

func (e *clingoEngine) read(p *process.Process, runs []run) ([]clingoResult, error) {
	results := make([]clingoResult, len(runs))
	for i, r := range runs {
		results[i].cells = make([][inState]bool, len(r.events))
	}
	words := bufio.NewScanner(p)
	words.Split(bufio.ScanWords)
	complete := false
	for words.Scan() {
		switch word := words.Text(); {
		case complete:
			return nil, nonsense(word)
		case word == "SATISFIABLE":
			complete = true
		case strings.HasPrefix(word, "verdict("): // the export shows these
		case word == "UNKNOWN": // clingo has failed, and its exit status will say so
		case !e.record(word, runs, results):
			return nil, nonsense(word)
		}
	}
	if errors.Is(words.Err(), bufio.ErrTooLong) {
		return nil, nonsense("a word without end")
	}
	if state := p.Wait(); !complete || state.ExitCode() != allModelsFound {
		return nil, stopped(state)
	}
	return results, nil
}

// record notes a triple, and reports whether it is one that was asked for.
func (e *clingoEngine) record(word string, runs []run, results []clingoResult) bool {
	fields := strings.Split(strings.Trim(word, "()"), ",")
	var triple [3]int
	if len(fields) != len(triple) {
		return false
	}
	for i, field := range fields {
		n, err := strconv.Atoi(field)
		if err != nil || n < 0 {
			return false
		}
		triple[i] = n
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

func (*clingoEngine) close() error { return nil }
