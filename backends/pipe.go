package backends

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/engine/process"
	"github.com/rulerunner/rulerunner/translate"
)

// pipeDriver follows the driver on an external Prolog, and ends its program.
//
//go:embed pipe.pl
var pipeDriver string

// longestLine has room for any answer: a cell takes two bytes of it, and at
// least three of a request's budget.
const longestLine = prologBudget

// A pipeEngine is one long-lived Prolog process.
type pipeEngine struct {
	command   command
	process   *process.Process
	output    *bufio.Reader
	numbering numbering
	requests  int
}

// piped runs an export on an external Prolog.
func piped(write prologExport) startFunc {
	return func(ctx context.Context, rules []translate.Rules, c command) (stepper, error) {
		program, err := write.program(rules)
		if err != nil {
			return nil, err
		}
		p, err := c.start(ctx, c.environment(rules))
		if err != nil {
			return nil, err
		}
		e := &pipeEngine{command: c, process: p, numbering: numberObservations(rules)}
		e.output = bufio.NewReaderSize(p, longestLine)
		if err := e.load(append(program, driver+pipeDriver...)); err != nil {
			return nil, p.Fail(err)
		}
		return newRequester(e, rules, prologBudget), nil
	}
}

// load sends the program, and waits for the driver's greeting.
func (e *pipeEngine) load(program []byte) error {
	defer e.command.watch(e.process).Stop()
	e.process.Send(program)
	line, err := e.readLine()
	if err == nil && line != "rr_ready" {
		return nonsense(line)
	}
	return err
}

// readLine passes over blank lines: GNU Prolog prints one before a fatal error.
func (e *pipeEngine) readLine() (string, error) {
	for {
		bytes, err := e.output.ReadSlice('\n')
		switch line := strings.TrimSpace(string(bytes)); {
		case errors.Is(err, bufio.ErrBufferFull):
			return "", nonsense(line)
		case err != nil:
			return "", stopped(e.process.Wait())
		case line != "":
			return line, nil
		}
	}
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
