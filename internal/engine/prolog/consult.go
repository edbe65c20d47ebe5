package prolog

import (
	"context"
	_ "embed" // for the Prolog sources
	"errors"
	"fmt"
	"strings"
)

var (
	//go:embed core.pl
	coreText string
	//go:embed lists.pl
	listsText string
	//go:embed chr.pl
	chrText string
)

// expanders are the hooks that may rewrite what is read, in the order they are tried.
var expanders = [...]indicator{{intern("term_expansion"), 2}, {intern("chr_expansion"), 2}}

// Consult adds the clauses of a program text, in UTF-8, and runs its
// directives. It stops at a syntax error, or a directive that fails or throws,
// with an error that gives the line. What came before stays loaded.
func (m *Machine) Consult(ctx context.Context, text []byte) error {
	m.ctx = ctx
	return m.load(strings.TrimPrefix(string(text), "\uFEFF"))
}

// loadOwn loads one of the package's own texts, which are too short to be worth interrupting.
func (m *Machine) loadOwn(text string, author owner) error {
	ctx := m.ctx
	m.ctx, m.author = context.Background(), author
	err := m.load(text)
	m.ctx, m.author = ctx, ownerProgram
	return err
}

type loader struct {
	*parser
	postponed []postponed
}

// postponed is the goal of an initialization/1 directive.
type postponed struct {
	goal term
	line int
}

func (m *Machine) load(text string) error {
	l := loader{parser: newParser(m, text)}
	err := l.load()
	if _, placed := errors.AsType[*syntaxError](err); err == nil || placed {
		return err
	}
	return fmt.Errorf("line %d: %w", l.start, err)
}

func (l *loader) load() (err error) {
	defer rescue(&err)
	l.m.checkContext()
	l.m.reset()
	for t := l.clause(); t != nil; t = l.clause() {
		for _, t := range l.expand(t, t) {
			l.add(t)
		}
	}
	for _, t := range l.expand(intern("end_of_file")) {
		l.add(t)
	}
	for _, later := range l.postponed {
		l.start = later.line
		l.run(later.goal)
	}
	return nil
}

// expand returns the terms that a hook gives for t, or else the fallback.
func (l *loader) expand(t term, fallback ...term) []term {
	m := l.m
	for _, name := range expanders {
		hook := m.predicates[name]
		if hook == nil || !hook.defined || m.author != ownerProgram {
			continue
		}
		m.reset()
		result := m.newVariable()
		if m.solve(hook, []term{m.copy(t), result}) {
			expanded := m.copy(result)
			if expanded == atomNil || argsOf(expanded, atomDot, 2) != nil {
				return m.needList(expanded)
			}
			return []term{expanded}
		}
	}
	return fallback
}

func (l *loader) add(t term) {
	l.m.startHeap = 0 // a long program is no runaway query
	directive := argsOf(t, atomNeck, 1)
	if directive == nil {
		if t != intern("end_of_file") {
			l.m.addClause(t, false, true)
		}
		return
	}
	goal := directive[0]
	if later := argsOf(goal, intern("initialization"), 1); later != nil {
		l.postponed = append(l.postponed, postponed{later[0], l.start})
	} else if module := argsOf(goal, intern("use_module"), 1); module != nil {
		l.m.useModule(module[0])
	} else {
		l.run(goal)
	}
}

func (l *loader) run(goal term) {
	l.m.reset()
	if !l.m.solve(l.m.predicate(indicator{atomCall, 1}), []term{l.m.copy(goal)}) {
		panic(abort{fmt.Errorf("the directive %s failed", excerpt(l.m.freeze(goal)))})
	}
}

func (m *Machine) useModule(module term) {
	switch m.freeze(module).String() {
	case "library(lists)", "library(apply)":
	case "library(chr)":
		if m.hasCHR {
			return
		}
		if m.loadOwn(chrText, ownerSystem) != nil {
			panic(abort{errors.New("library(chr) clashes with the operators or the chr_ predicates defined so far: load it first")})
		}
		m.hasCHR = true
	default:
		panic(m.isoError("existence_error", "source_sink", module))
	}
}
