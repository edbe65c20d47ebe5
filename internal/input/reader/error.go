package reader

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// An Error says why an input cannot be read.
type Error struct {
	Source string
	// Line is 0 if the error has no line.
	Line int64
	Err  error
}

func (e *Error) Error() string { return locate(e.Source, e.Line, e.Err.Error()) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

func newError(source string, err error) *Error {
	e := &Error{Source: source, Err: err}
	var problem *observe.Problem
	if errors.As(err, &problem) {
		e.Line, e.Err = problem.Line, problem.Err
	}
	var path *fs.PathError
	if errors.As(e.Err, &path) {
		e.Err = path.Err // the source names the path already
	}
	return e
}

func locate(source string, line int64, text string) string {
	if line == 0 {
		return printable.Line(source + ": " + text)
	}
	return printable.Line(fmt.Sprintf("%s:%d: %s", source, line, text))
}
