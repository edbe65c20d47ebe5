package trace

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// An Error says why an input cannot be read.
type Error struct {
	Source string
	// Line is 0 if the error has no line.
	Line int64
	Err  error
}

func (e *Error) Error() string { return (*reader.Error)(e).Error() }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

func publicError(err error) error {
	if e, ok := errors.AsType[*reader.Error](err); ok {
		return (*Error)(e)
	}
	return err
}
