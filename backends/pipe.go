package backends

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/printable"
	"github.com/rulerunner/rulerunner/internal/process"
	"github.com/rulerunner/rulerunner/translate"
)

// pipeDriver follows the driver on an external Prolog, and ends its program.
//
//go:embed pipe.pl
var pipeDriver string

// longestOutput bounds a line from the engine, and all it says while it loads.
// An answer takes two bytes for a cell, which costs at least three of the budget.
const longestOutput = prologBudget

// A pipeEngine is one long-lived Prolog process.
type pipeEngine struct {
	command   command
	process   *process.Process
	output    *bufio.Reader
	numbering numbering
	requests  int
}

// piped runs an export on an external Prolog.
func piped(write exportFunc) startFunc {
	return func(ctx context.Context, systems []*translate.System, c command) (engine, error) {
		program, err := export(write, systems)
		if err != nil {
			return nil, err
		}
		p, err := c.start(ctx, c.environment(systems))
		if err != nil {
			return nil, err
		}
		e := &pipeEngine{command: c, process: p, output: bufio.NewReaderSize(p, longestOutput), numbering: numberObservations(systems)}
		if err := e.load(append(program, driver+pipeDriver...)); err != nil {
			return nil, p.Fail(err)
		}
		return newRequester(e, systems, prologBudget), nil
	}
}

// load waits for the driver's greeting. What comes before it matters only if
// it never comes: GNU Prolog reports errors on standard output.
func (e *pipeEngine) load(program []byte) error {
	defer e.command.watch(e.process).Stop()
	e.process.Send(program)
	var said strings.Builder
	for said.Len() < longestOutput {
		line, err := e.readLine()
		if err != nil {
			if output := strings.TrimSpace(said.String() + line); output != "" {
				return fmt.Errorf("%w after it printed: %s", err, printable.Excerpt(output, 1000))
			}
			return err
		}
		if line == "rr_ready" {
			return nil
		}
		said.WriteString(line + "\n")
	}
	return nonsense(said.String())
}

func (e *pipeEngine) readLine() (string, error) {
	bytes, err := e.output.ReadSlice('\n')
	line := strings.TrimRight(string(bytes), "\r\n")
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		return "", nonsense(line)
	case err != nil:
		return line, stopped(e.process.Wait())
	}
	return line, nil
}

func (e *pipeEngine) answer(runs []run, cells int) ([]translate.Verdict, error) {
	// An answer repeats the request's number, so that a stray line is never taken for it.
	e.requests++
	number := strconv.Itoa(e.requests)
	defer e.command.watch(e.process).Stop()
	// read/1 waits for the character after the full stop.
	e.process.Send(append(appendTerm([]byte(number+"-"), e.numbering.request(runs)), ".\n"...))
	line, err := e.readLine()
	if err != nil {
		return nil, e.process.Fail(err)
	}
	list, numbered := strings.CutPrefix(line, number)
	verdicts, ok := parseVerdicts(list, cells)
	if !numbered || !ok {
		return nil, e.process.Fail(nonsense(line))
	}
	return verdicts, nil
}

func (e *pipeEngine) close() error {
	e.process.Stop()
	return nil
}

// appendTerm writes a request as Prolog text.
func appendTerm(text []byte, term any) []byte {
	switch term := term.(type) {
	case []any:
		return appendList(text, term)
	case []int:
		return appendList(text, term)
	case int:
		return strconv.AppendInt(text, int64(term), 10)
	}
	return fmt.Append(text, term)
}

func appendList[T any](text []byte, list []T) []byte {
	text = append(text, '[')
	for i, item := range list {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendTerm(text, item)
	}
	return append(text, ']')
}
