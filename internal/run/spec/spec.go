// Package spec gathers the properties of a command line and translates them.
package spec

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
	"github.com/rulerunner/rulerunner/translate"
)

// maxFile stops a log that was given as a spec by mistake.
const maxFile = 64 << 20

// Options says where the properties are.
type Options struct {
	Formulas, Files []string
	// Only, if not empty, names the properties to keep.
	Only            []string
	SkipUnsupported bool
	MaxRules        int
	Warn            func(text string)
}

// A located property knows where it came from, for errors in its translation.
type located struct {
	grammar.Property
	place string
}

// Load reads and translates the properties: the formulas first, then the files'.
func Load(o Options) ([]translate.Named, error) {
	var all []located
	for _, text := range o.Formulas {
		f, err := grammar.Parse(text)
		if err != nil {
			return nil, err
		}
		all = append(all, located{grammar.Property{Name: text, Formula: f}, "formula"})
	}
	for _, path := range o.Files {
		properties, err := o.file(path)
		if err != nil {
			return nil, err
		}
		for _, p := range properties {
			all = append(all, located{p, fmt.Sprintf("%s:%d", printable.Line(path), p.Line)})
		}
	}
	all, err := keep(all, o.Only)
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, errors.New("there is no property to work on; give -f FORMULA or --spec FILE")
	}
	return compile(all, o.MaxRules)
}

// compile translates on all cores. Properties are taken in order, so the first
// that fails is always among those that were tried.
func compile(all []located, maxRules int) ([]translate.Named, error) {
	named, errs := make([]translate.Named, len(all)), make([]error, len(all))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(all)) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(all); i = int(taken.Add(1)) - 1 {
				system, err := translate.Compile(all[i].Formula, maxRules)
				if named[i] = (translate.Named{Name: all[i].Name, System: system}); err != nil {
					errs[i] = fmt.Errorf("%s: %w; simplify it, or raise the limit with --max-rules", all[i].place, err)
					taken.Store(int64(len(all)))
				}
			}
		})
	}
	workers.Wait()
	return named, cmp.Or(errs...)
}

func keep(all []located, only []string) ([]located, error) {
	if len(only) == 0 {
		return all, nil
	}
	var names []string
	for _, p := range all {
		names = append(names, p.Name)
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("there is no property named %q; the nearest is %q", name, nearest.Name(name, names))
		}
	}
	return slices.DeleteFunc(all, func(p located) bool { return !slices.Contains(only, p.Name) }), nil
}

func (o Options) file(path string) ([]grammar.Property, error) {
	text, err := read(path)
	if err != nil {
		return nil, err
	}
	if !strings.EqualFold(filepath.Ext(path), ".decl") {
		return parseSpec(path, text)
	}
	properties, unsupported, err := grammar.ParseDeclare(path, text)
	if err != nil {
		return nil, err
	}
	if len(unsupported) > 0 && !o.SkipUnsupported {
		return nil, fmt.Errorf("%w\n--skip-unsupported leaves out the constraints like this one (%d of %d) and checks the rest",
			unsupported[0], len(unsupported), len(unsupported)+len(properties))
	}
	lines := strings.Split(text, "\n")
	for _, u := range unsupported {
		o.Warn(fmt.Sprintf("%s:%d: left out, as %s: %s",
			printable.Line(path), u.Line, u.Message, printable.Excerpt(strings.TrimSpace(lines[u.Line-1]), 70)))
	}
	return properties, nil
}

func parseSpec(path, text string) ([]grammar.Property, error) {
	properties, err := grammar.ParseSpec(path, text)
	if err != nil {
		if _, _, asModel := grammar.ParseDeclare(path, text); asModel == nil {
			err = fmt.Errorf("%w\nto read this as a Declare model, give it a name that ends in .decl", err)
		}
	}
	return properties, err
}

func read(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("cannot read the spec: %w", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFile+1))
	if err != nil {
		return "", fmt.Errorf("cannot read the spec: %w", err)
	}
	if len(data) > maxFile {
		return "", fmt.Errorf("%s: a spec file is longer than the limit of 64 MiB; split it", printable.Line(path))
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", printable.Line(path), err)
	}
	return text, nil
}

// Observations lists the distinct observations of the properties.
func Observations(properties []translate.Named) []grammar.Observation {
	all := grammar.New(grammar.And)
	for _, p := range properties {
		all.Args = append(all.Args, p.System.Formula)
	}
	return all.Observations()
}
