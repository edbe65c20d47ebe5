// Package cli is the command line: its flags, its help and its exit statuses.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// The exit statuses.
const (
	satisfied = iota
	violated
	failed
)

const overview = `Check logs and live streams against properties in finite-trace LTL.

Examples:

	rulerunner describe service.jsonl
	rulerunner check -f 'G(request -> F[0,5s] response)' service.jsonl
	rulerunner check --spec rules.decl --output html -o report.html log.xes.gz
	rulerunner explain -f 'G(order -> F pay)' --only-case A17 orders.csv
	rulerunner steps -f 'a | F b' --trace '[c - a - b,d - b,END]'

Exit status: 0 all satisfied, 1 something violated, 2 could not do the job.`

type program struct {
	VersionFlag kong.VersionFlag `name:"version" help:"Print the version."`
}

type command struct {
	name, help string
	flags      any
}

// commandsFor returns just the command that the arguments name, if that is all
// they need: kong takes longer over the flags of the others than a small check does.
func commandsFor(args []string) (options []kong.Option) {
	all := []command{
		{"describe", "Show what a log holds: its events, fields and ids.", &describeCommand{}},
		{"discover", "Find the rules that a log obeys, and print them as a spec.", &discoverCommand{}},
		{"check", "Give the verdict of each property on each case.", &checkCommand{}},
		{"explain", "Say why a property is violated or satisfied.", &explainCommand{}},
		{"lint", "Find properties that are not the rule that was meant.", &lintCommand{}},
		{"adapt", "Loosen rules, as little as will do, to fit a log.", &adaptCommand{}},
		{"rules", "Print a property's rule system.", &rulesCommand{}},
		{"steps", "Show the rules at work, cell by cell.", &stepsCommand{}},
		{"export", "Write the rules as Prolog, CHR, Datalog or a neural network.", &exportCommand{}},
		{"conform", "Compare backends with the definition of the logic.", &conformCommand{}},
		{"help", "Show the flags and examples of a command.", &helpCommand{}},
		{"version", "Print the version and its commit.", &versionCommand{}},
		{"completion", "Print the script that makes a shell complete commands and flags.", &completionCommand{}},
	}
	if i := slices.IndexFunc(all, func(c command) bool { return len(args) > 0 && c.name == args[0] }); i >= 0 && args[0] != "help" {
		all = all[i : i+1]
	}
	for _, c := range all {
		options = append(options, kong.DynamicCommand(c.name, c.help, "", c.flags))
	}
	return options
}

// exit carries kong's wish to end the program, after help, the version or completions.
type exit int

// Main runs a command line, and returns its exit status. Cancelling ctx is an interrupt.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case exit:
			status = int(r)
		default:
			panic(r)
		}
	}()
	parser := kong.Must(&program{}, append(commandsFor(args),
		kong.Name("rulerunner"), kong.Description(overview), kong.Writers(stdout, stderr),
		kong.Exit(func(status int) { panic(exit(status)) }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}),
		kong.Groups{"properties": "Properties:", "input": "Input:", "live": "Live input:", "nats": "NATS JetStream:", "engine": "Engine:"},
		kong.Vars{
			"version": "rulerunner " + currentVersion(), "backends": strings.Join(backends.Names(), ", "),
			"formats": format.Formats.Names(), "budget": strconv.Itoa(lint.DefaultBudget),
			"rules": strconv.Itoa(translate.DefaultMaxRules), "open": strconv.Itoa(route.DefaultMaxOpen),
		})...)
	offerCompletions(parser, args)
	s := &session{ctx: ctx, stdout: stdout, console: console{stderr: stderr}}
	chosen, err := parser.Parse(args)
	if err != nil {
		s.say(fmt.Sprintf("rulerunner: %s\nRun \"%s --help\" for usage and examples.", printable.Line(err.Error()), helpTopic(err)))
		return failed
	}
	s.noteRepeats(chosen)
	return s.status(chosen.Run(s))
}

func helpTopic(err error) string {
	if fault := (*kong.ParseError)(nil); errors.As(err, &fault) && fault.Context != nil && fault.Context.Selected() != nil {
		return "rulerunner " + fault.Context.Selected().Name
	}
	return "rulerunner"
}

// errInterrupted follows whatever could be reported before a signal.
var errInterrupted = errors.New("interrupted before the end of the input")

// status reports a command's error, and gives the exit status. A violation is
// certain even if the run was cut short; "all satisfied" is not.
func (s *session) status(err error) int {
	switch {
	case err == nil && !s.violated:
		return satisfied
	case err == nil, errors.Is(err, syscall.EPIPE):
	case errors.Is(err, errInterrupted):
		s.say("rulerunner: " + errInterrupted.Error())
	case errors.Is(err, runner.ErrAbandoned):
		s.say("rulerunner: " + err.Error() + "; nothing more is reported or saved")
	case errors.Is(err, context.Canceled):
		s.say("rulerunner: interrupted")
		return failed
	default:
		lines := strings.Split(err.Error(), "\n")
		for i, line := range lines {
			lines[i] = printable.Line(line)
		}
		s.say(strings.Join(lines, "\n"))
		return failed
	}
	if s.violated {
		return violated
	}
	return failed
}
