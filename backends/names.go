package backends

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/rules/export/datalog"
	"github.com/rulerunner/rulerunner/translate"
)

// ErrNotInstalled is wrapped by the error for an external engine whose
// executable cannot be found.
var ErrNotInstalled = errors.New("not installed")

const defaultTimeout = time.Minute

// Options are for the external engines; the others ignore them.
type Options struct {
	// Path is the engine's executable. If empty, it is looked for on the PATH.
	Path string
	// Timeout is how long the engine may take to load the rules, and to answer
	// each request of a bounded number of cells. Zero means a minute.
	Timeout time.Duration
}

type startFunc func(ctx context.Context, rules []translate.Rules, c command) (stepper, error)

type definition struct {
	name  string
	tool  *tool // nil if the engine runs in this process
	start startFunc
}

var definitions = []definition{
	{"native", nil, startNative},
	{"prolog", nil, embedded(translate.Export.WriteProlog)},
	{"chr", nil, embedded(translate.Export.WriteCHR)},
	{"swipl", swipl, piped(translate.Export.WriteProlog)},
	{"swipl-chr", swipl, piped(translate.Export.WriteCHR)},
	{"gprolog", gprolog, piped(translate.Export.WriteProlog)},
	{"clingo", clingo, startClingo},
}

// Names lists the backends that [New] knows, the default first.
func Names() []string {
	names := make([]string, len(definitions))
	for i, d := range definitions {
		names[i] = d.name
	}
	return names
}

// New returns the backend of that name, which is an [AggregateBackend]. If its engine
// is missing, the error wraps [ErrNotInstalled] and says how to install it.
func New(name string, options Options) (Backend, error) {
	if options.Timeout < 0 {
		return nil, fmt.Errorf("the engine's timeout, %v, is negative", options.Timeout)
	}
	for _, d := range definitions {
		if d.name != name {
			continue
		}
		b := &builtin{d, command{tool: d.tool, timeout: cmp.Or(options.Timeout, defaultTimeout)}}
		if d.tool != nil {
			var err error
			b.command.path, err = d.tool.find(options.Path)
			if err != nil {
				return nil, b.blame(err)
			}
		}
		return b, nil
	}
	return nil, fmt.Errorf("there is no backend %q; choose from %s", name, strings.Join(Names(), ", "))
}

type builtin struct {
	definition
	command command
}

func (b *builtin) Name() string { return b.name }

func (b *builtin) Reduces(r grammar.Reducer) bool { return b.tool != clingo || datalog.Reduces(r) }

func (b *builtin) blame(err error) error { return fmt.Errorf("backend %s: %w", b.name, err) }

func (b *builtin) Start(ctx context.Context, systems []*translate.System) (Session, error) {
	rules := make([]translate.Rules, len(systems))
	for i, s := range systems {
		rules[i].Ground = s
	}
	s, err := b.StartLinear(ctx, rules)
	if err != nil {
		return nil, err
	}
	return &cellSession{LinearSession: s}, nil
}

func (b *builtin) StartLinear(ctx context.Context, rules []translate.Rules) (LinearSession, error) {
	checker, err := newChecker(rules)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, b.blame(err)
	}
	e, err := b.start(ctx, rules, b.command)
	if err != nil {
		return nil, b.blame(cmp.Or(ctx.Err(), err))
	}
	return &session{ctx: ctx, backend: b, checker: checker, engine: e}, nil
}

// InProcess returns the starter of the native backend, and nil for the others.
// It lets the commands and the conformance suite run all properties of a case at once.
func (b *builtin) InProcess() engine.Starter {
	if b.name != "native" {
		return nil
	}
	return local.New
}
