package warning

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// A Notice is something to tell the user. With a kind it is a warning: the result may
// not be the one that was meant. Without a kind it is a note.
type Notice struct {
	Kind Kind
	Text message.Text
	// Source is empty, and Line is 0, if the notice is about no input or no line.
	Source string
	Line   int64
}

// Notef returns a note; see [message.Textf].
func Notef(format string, args ...any) Notice { return Notice{Text: message.Textf(format, args...)} }

// Warnf returns a warning of this kind; see [message.Textf].
func (k Kind) Warnf(format string, args ...any) Notice {
	return Notice{Kind: k, Text: message.Textf(format, args...)}
}

// At returns the notice with a line.
func (n Notice) At(line int64) Notice {
	n.Line = line
	return n
}

// About returns the notice with a source.
func (n Notice) About(source string) Notice {
	n.Source = source
	return n
}

// Softened returns a note in place of a warning, with a reservation at its end.
func (n Notice) Softened(reservation string) Notice {
	n.Kind, n.Text = "", message.Textf("%s%s", n.Text, reservation)
	return n
}

// Sentence returns the place and the text, safe to print.
func (n Notice) Sentence(spelling option.Spelling) string {
	return Locate(n.Source, n.Line, n.Text.In(spelling))
}

// In returns the Sentence. For a warning, it adds the kind in brackets.
func (n Notice) In(spelling option.Spelling) string {
	if n.Kind == "" {
		return n.Sentence(spelling)
	}
	return n.Sentence(spelling) + " [" + string(n.Kind) + "]"
}

// String calls the options by their flags.
func (n Notice) String() string { return n.In(option.Flag) }

// Locate puts a place before a text, and makes both safe to print.
func Locate(source string, line int64, text string) string {
	switch {
	case source == "":
		return printable.Line(text)
	case line == 0:
		return printable.Line(source + ": " + text)
	}
	return printable.Line(fmt.Sprintf("%s:%d: %s", source, line, text))
}
