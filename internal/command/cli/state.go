package cli

import (
	"errors"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/command/state"
)

// choices spells the flags that choose events and cases, which the runs on one state should share.
func (i inputFlags) choices() string {
	var words []string
	add := func(name option.Name, values ...string) {
		for _, value := range option.Given(values...) {
			words = append(words, option.Flag(name), strconv.Quote(value))
		}
	}
	add(option.Event, i.Event)
	add(option.Case, i.Case)
	add(option.Where, i.Where...)
	add(option.Pattern, i.Pattern...)
	add(option.Layout, i.Layout)
	add(option.ObjectType, i.ObjectType)
	add(option.Time, i.Time)
	add(option.Zone, i.Zone)
	if i.NoCase {
		words = append(words, "--no-case")
	}
	return strings.Join(words, " ")
}

// keep has a job resume from the state file, and save to it.
func (c *monitorFlags) keep(s *session, j *job) (release func(), err error) {
	statePath, _ := filepath.Abs(c.State)
	outPath, _ := filepath.Abs(c.Out)
	switch {
	case c.State == "":
		return func() {}, nil
	case !j.Prompt:
		return nil, errors.New("--state adds results as they come; use it with --output text, jsonl or csv")
	case j.FailFast:
		return nil, errors.New("--fail-fast stops in the middle of an event, which --state cannot resume; leave one of them out")
	case j.Merged != nil:
		return nil, errors.New("--state reads its files one after the other, as one log; leave out --merge")
	case c.Out != "" && statePath == outPath:
		return nil, errors.New("-o and --state name the same file; give each its own")
	}
	s.keeper, err = state.Open(c.State, j.choices, s.notify)
	if err != nil {
		return nil, err
	}
	j.Durable, s.reads = true, append(s.reads, c.State)
	j.wants.Examples = outputs["text"].wants.Examples // for a later run's table
	return s.keeper.Close, nil
}
