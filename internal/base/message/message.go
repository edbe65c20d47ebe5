// Package message holds texts that name options. The command calls an option by its
// flag and the Go API by its field, so a text is put into words only where it is shown.
package message

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/option"
)

// A Text is a format with its arguments. The zero Text is empty.
type Text struct {
	format string
	args   []any
}

// A Worded value can put itself into words with any spelling of the options.
type Worded interface {
	In(option.Spelling) string
}

// Textf is like fmt.Sprintf, but formats only when the text is shown. An argument may be
// an [option.Name] or [Worded]. The arguments must not change afterwards.
func Textf(format string, args ...any) Text {
	if false {
		_ = fmt.Sprintf(format, args...) // so that go vet checks the callers
	}
	return Text{format, args}
}

// Plain returns a text that names no option.
func Plain(text string) Text {
	if text == "" {
		return Text{}
	}
	return Textf("%s", text)
}

// IsEmpty reports whether there is nothing to say.
func (t Text) IsEmpty() bool { return t.format == "" }

// In implements Worded.
func (t Text) In(spelling option.Spelling) string {
	args := make([]any, len(t.args))
	for i, arg := range t.args {
		switch arg := arg.(type) {
		case option.Name:
			args[i] = spelling(arg)
		case Worded:
			args[i] = arg.In(spelling)
		default:
			args[i] = arg
		}
	}
	return fmt.Sprintf(t.format, args...)
}

// String calls the options by their flags.
func (t Text) String() string { return t.In(option.Flag) }

// Errorf is fmt.Errorf for an error that is Worded. Wrap such an error with Errorf
// too, since fmt.Errorf would fix its words.
func Errorf(format string, args ...any) error {
	if false {
		_ = fmt.Errorf(format, args...) // so that go vet checks the callers
	}
	e := &textError{text: Text{strings.ReplaceAll(format, "%w", "%v"), args}}
	for _, arg := range args {
		if cause, ok := arg.(error); ok {
			e.causes = append(e.causes, cause)
		}
	}
	return e
}

type textError struct {
	text   Text
	causes []error
}

func (e *textError) In(spelling option.Spelling) string { return e.text.In(spelling) }
func (e *textError) Error() string                      { return e.text.String() }
func (e *textError) Unwrap() []error                    { return e.causes }

// Of returns the text of an error.
func Of(err error) Text { return Textf("%v", err) }

// Respell returns an error whose message has the given spelling, and that wraps err.
// If err is nil or names no option, Respell returns err itself.
func Respell(err error, spelling option.Spelling) error {
	worded, ok := err.(Worded) //nolint:errorlint // an error that wraps it has fixed its words
	if !ok || worded.In(spelling) == err.Error() {
		return err
	}
	return &respelledError{worded.In(spelling), err}
}

type respelledError struct {
	text  string
	cause error
}

func (e *respelledError) Error() string { return e.text }
func (e *respelledError) Unwrap() error { return e.cause }
