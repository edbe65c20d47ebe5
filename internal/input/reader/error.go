package reader

import (
	"errors"
	"io/fs"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An Error says why an input cannot be read.
type Error struct {
	Source string
	// Line is 0 if the error has no line.
	Line int64
	Err  error
}

// In implements message.Worded.
func (e *Error) In(spelling option.Spelling) string {
	return warning.Locate(e.Source, e.Line, message.Of(e.Err).In(spelling))
}

func (e *Error) Error() string { return e.In(option.Flag) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

func newError(source string, err error) *Error {
	e := &Error{Source: source, Err: err}
	var problem *record.Problem
	if errors.As(err, &problem) {
		e.Line, e.Err = problem.Line, problem.Err
	}
	var path *fs.PathError
	if errors.As(e.Err, &path) {
		e.Err = path.Err // the source names the path already
	}
	return e
}
