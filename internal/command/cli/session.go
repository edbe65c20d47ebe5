package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/command/state"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// A session is one run of a command.
type session struct {
	console
	ctx    context.Context
	stdout io.Writer
	// reads lists the files that the command reads.
	reads []string
	// sources says that there are several inputs.
	sources  bool
	strict   bool
	violated bool
	about    report.About
	// descriptions is by property.
	descriptions []string
	// keeper is nil without --state.
	keeper *state.Keeper
}

// deliver runs write, and lets out what it wrote only if it did its job or was
// interrupted in good order.
func (s *session) deliver(to destination, properties []*property.Property, write func(report.Sheet) error) error {
	if err := s.protect(to.Out); err != nil {
		return err
	}
	open := output.Open
	if s.keeper != nil {
		open = s.keeper.Output
	}
	out, err := open(to.Out, s.stdout)
	if err != nil {
		return err
	}
	defer out.Discard()
	colour := to.Out == "" && isTerminal(s.stdout) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	writer := prose.Writer{To: out, Properties: properties, Descriptions: s.descriptions, Colour: colour, Sources: s.sources}
	err = write(report.Sheet{Out: out, About: s.about, Writer: writer})
	if err != nil && !errors.Is(err, errInterrupted) {
		return err
	}
	if err != nil && !out.TakesPartial() {
		s.say(fmt.Sprintf("note: %q was not written, as it would have had only a part of the results", to.Out))
		return err
	}
	if s.strict && len(s.warned) > 0 {
		return fmt.Errorf("--strict makes the warnings above an error; if they are as expected, give --accept %s", warning.Join(s.warned, ","))
	}
	if s.keeper != nil {
		if failure := s.keeper.Commit(); failure != nil {
			return failure
		}
	}
	if failure := out.Commit(); failure != nil {
		return failure
	}
	return err
}

// protect refuses to write over one of the inputs.
func (s *session) protect(path string) error {
	target, missing := os.Stat(path)
	for _, input := range s.reads {
		if info, err := os.Stat(input); missing == nil && err == nil && target.Mode().IsRegular() && os.SameFile(target, info) {
			return fmt.Errorf("-o would replace the input %q; name another file", input)
		}
	}
	return nil
}
