package backends

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/engine/process"
	"github.com/rulerunner/rulerunner/translate"
)

const (
	// clingoBudget is large, because each request reads the program anew.
	clingoBudget = 1_000_000
	// allModelsFound is clingo's exit status on success.
	allModelsFound = 30
	// longestWord bounds a term of the answer. All witnesses of an operator are one.
	longestWord = 64 << 20
)

var errOverflow = errors.New("a number beside an aggregate is too large for the integers of clingo; the backends native and swipl take larger ones")

// A clingoEngine keeps no process between requests. The ground systems share a
// program. Each linear one has its own: linear rules have their predicates in
// common, so clingo would match each system's atoms against the rules of all.
type clingoEngine struct {
	programs []clingoProgram
	// programOf has the place of each system's.
	programOf []int
}

// A clingoProgram keeps the states of the traces that it runs.
type clingoProgram interface {
	// answer returns, for each run, the verdict after each event.
	answer(runs []run) ([][]translate.Verdict, error)
}

func startClingo(ctx context.Context, rules []translate.Rules, c command) (stepper, error) {
	e, runner := &clingoEngine{}, clingoRunner{ctx, c}
	if slices.ContainsFunc(rules, func(r translate.Rules) bool { return r.Ground != nil }) {
		ground, err := newClingoGround(runner, rules)
		if err != nil {
			return nil, err
		}
		e.programs = append(e.programs, ground)
	}
	e.programOf = make([]int, len(rules))
	for i, r := range rules {
		if r.Linear != nil {
			program, err := newClingoLinear(runner, r.Linear)
			if err != nil {
				return nil, err
			}
			e.programOf[i], e.programs = len(e.programs), append(e.programs, program)
		}
	}
	return newRequester(e, rules, clingoBudget), nil
}

func (e *clingoEngine) answer(runs []run, _ int) ([]translate.Verdict, error) {
	shares := make([][]run, len(e.programs))
	for _, r := range runs {
		p := e.programOf[r.system]
		shares[p] = append(shares[p], r)
	}
	answers := make([][][]translate.Verdict, len(e.programs))
	for p, share := range shares {
		if len(share) > 0 {
			var err error
			answers[p], err = e.programs[p].answer(share)
			if err != nil {
				return nil, err
			}
		}
	}
	var verdicts []translate.Verdict
	for _, r := range runs {
		p := e.programOf[r.system]
		verdicts, answers[p] = append(verdicts, answers[p][0]...), answers[p][1:]
	}
	return verdicts, nil
}

func (*clingoEngine) close() error { return nil }

// A clingoRunner starts processes.
type clingoRunner struct {
	ctx     context.Context
	command command
}

// solve passes each term of the answer set to record, which reports whether it
// was asked for. Then complete reports whether all that were have come.
func (c clingoRunner) solve(program, facts []byte, record func(word string) bool, complete func() bool) error {
	p, err := c.command.start(c.ctx, nil)
	if err != nil {
		return err
	}
	defer p.Stop()
	defer c.command.watch(p).Stop()
	p.SendAll(io.MultiReader(bytes.NewReader(program), bytes.NewReader(facts)))
	if err := readAnswerSet(p, record); err != nil {
		return p.Fail(err)
	}
	if !complete() {
		return p.Fail(errors.New("the engine's answer leaves out a cell"))
	}
	return nil
}

func readAnswerSet(p *process.Process, record func(word string) bool) error {
	words := bufio.NewScanner(p)
	words.Split(bufio.ScanWords)
	words.Buffer(nil, longestWord)
	ended := false
	for words.Scan() {
		switch word := words.Text(); {
		case ended:
			return nonsense(word)
		case word == "SATISFIABLE":
			ended = true
		case strings.HasPrefix(strings.TrimPrefix(word, "tick_"), "verdict("): // the export shows these
		case strings.HasPrefix(word, "overflow("):
			return errOverflow
		case word == "UNKNOWN": // clingo has failed, and its exit status will say so
		case !record(word):
			return nonsense(word)
		}
	}
	if errors.Is(words.Err(), bufio.ErrTooLong) {
		return nonsense("a word without end")
	}
	if state := p.Wait(); !ended || state.ExitCode() != allModelsFound {
		return stopped(state)
	}
	return nil
}

// readTuple reports whether word is a tuple of as many numbers as it is to fill, none negative.
func readTuple(word string, numbers []int) bool {
	fields := strings.Split(strings.Trim(word, "()"), ",")
	if len(fields) != len(numbers) {
		return false
	}
	for i, field := range fields {
		n, err := strconv.Atoi(field)
		if err != nil || n < 0 {
			return false
		}
		numbers[i] = n
	}
	return true
}
