package backends

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"time"

	"github.com/rulerunner/rulerunner/internal/engine/process"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A tool is an external engine. Each reads its program from standard input.
type tool struct {
	executable string
	// apt and brew are its packages on Debian and on macOS.
	apt, brew string
	args      []string
	// limits returns the variables that make room for systems of that total
	// size, of which some may be linear.
	limits func(size int, linear bool) map[string]int
}

// serve ends in failure on any exception: left to themselves, both Prologs would exit with 0.
const serve = "catch(rr_serve, Error, (write(user_error, Error), nl(user_error))), halt(1)"

// assertAll stands in for GNU Prolog's consult/1, which takes over a millisecond
// for each rule, and leaves a temporary file behind if it is killed.
const assertAll = "repeat, read(Term), (Term == end_of_file -> ! ; assertz(Term), fail)"

var (
	swipl = &tool{
		executable: "swipl", apt: "swi-prolog-nox", brew: "swi-prolog",
		args: []string{"-q", "-f", "none", "-t", "halt(1)", "-g",
			"prompt(_, ''), load_files(monitor, [stream(user_input)]), " + serve},
	}
	gprolog = &tool{
		executable: "gprolog", apt: "gprolog", brew: "gnu-prolog",
		args: []string{"--init-goal", assertAll + ", " + serve, "--init-goal", "halt(1)"},
		// Stacks are in KiB and cost no memory until they are used, but must
		// stay under 2 GiB together. A cell takes some 150 bytes per unit of size.
		limits: func(size int, linear bool) map[string]int {
			const stack, largestStack, atoms = 64 << 10, 1536 << 10, 32768
			heap := stack + size
			if linear { // a state or a value may be of any size
				heap += largestStack / 2
			}
			return map[string]int{
				"GLOBALSZ": min(heap, largestStack), "LOCALSZ": stack, "TRAILSZ": stack, "MAX_ATOM": atoms + 2*size,
			}
		},
	}
	clingo = &tool{
		executable: "clingo", apt: "gringo", brew: "clingo",
		args: []string{"--verbose=0", "--models=0", "-"},
	}
)

// find returns the path of the executable, which the user may have given.
func (t *tool) find(given string) (string, error) {
	name, place := t.executable, "on the PATH"
	if given != "" {
		name, place = given, "at "+given
	}
	path, err := exec.LookPath(name)
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%s is %w %s; get it with \"apt install %s\" or \"brew install %s\", or give its path with --engine-path",
			t.executable, ErrNotInstalled, place, t.apt, t.brew)
	}
	return path, err
}

// environment raises the tool's limits, except those that the user has set.
func (t *tool) environment(rules []translate.Rules) []string {
	if t.limits == nil {
		return nil
	}
	total, linear := 0, false
	for _, r := range rules {
		total, linear = total+size(r), linear || r.Linear != nil
		for _, o := range (*property.Property)(&r).Needs().Observations {
			total += len(o.Values) // the export has a clause for each
		}
	}
	var env []string
	for name, value := range t.limits(total, linear) {
		if os.Getenv(name) == "" {
			env = append(env, fmt.Sprintf("%s=%d", name, value))
		}
	}
	return env
}

// A command is a tool as the user's options have it.
type command struct {
	*tool
	path    string
	timeout time.Duration
}

func (c command) start(ctx context.Context, env []string) (*process.Process, error) {
	return process.Start(ctx, c.path, c.args, env)
}

// watch kills the engine unless the timer is stopped in time.
func (c command) watch(p *process.Process) *time.Timer {
	return p.KillAfter(c.timeout, fmt.Errorf("the engine gave no answer within %v (--engine-timeout gives it longer)", c.timeout))
}

func stopped(state *os.ProcessState) error {
	return fmt.Errorf("the engine stopped without an answer (%v)", state)
}
