// Package spec gathers properties from formulas and files, and translates them.
package spec

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// maxFile stops a log that was given as a spec by mistake.
const maxFile = 64 << 20

// Options says where the properties are.
type Options struct {
	Formulas, Files []string
	// Only, if not empty, picks the properties to keep, each by its name, its number or the start of its name.
	Only            []string
	SkipUnsupported bool
	Rules           property.Options
	Warn            func(text string)
}

// A Spec is translated properties, and the lets of the files that they came from.
type Spec struct {
	Properties []*property.Property
	// Descriptions has the comment above each property, or "".
	Descriptions []string
	Lets         grammar.Lets
	// Numbers has the number of each property, from 1, among the Total that Only picked from.
	Numbers []int
	Total   int
	// Places is by property.
	Places []Place
	// Files has those that Load has read.
	Files []File
	// flags are those of the files, and flagPlaces says where each that they have is given.
	flags      Flags
	flagPlaces map[option.Name]string
}

// A File is a spec file as it was read.
type File struct {
	Data []byte
	// Text is decoded, and has blank lines in place of the flags.
	Text string
}

// A located property knows where it came from.
type located struct {
	grammar.Property
	place Place
	// label starts an error in its translation.
	label       string
	description string
}

// Load reads and translates the properties: the formulas first, then the files'.
func Load(o Options) (*Spec, error) {
	s := &Spec{}
	fromFiles, err := s.parseFiles(o)
	if err != nil {
		return nil, err
	}
	var all []located
	for _, text := range o.Formulas {
		properties, err := s.parseFormula(text, o)
		if err != nil {
			return nil, err
		}
		all = append(all, properties...)
	}
	all, err = s.keep(append(all, fromFiles...), o.Only)
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, errors.New("there is no property to work on; give -f FORMULA or --spec FILE")
	}
	return s, s.compile(all, o.Rules)
}

// LoadFlags reads files only for their flags and their lets.
func LoadFlags(files []string) (*Spec, error) {
	s := &Spec{}
	_, err := s.parseFiles(Options{Files: files, SkipUnsupported: true, Warn: func(string) {}})
	return s, err
}

func (s *Spec) parseFiles(o Options) (all []located, _ error) {
	for _, path := range o.Files {
		data, text, err := read(path)
		if err != nil {
			return nil, err
		}
		properties, err := s.parse(path, text, o)
		if err != nil {
			return nil, err
		}
		text, _, _ = cutFlags(path, text) // parse has reported any fault
		all, s.Files = append(all, properties...), append(s.Files, File{data, text})
	}
	return all, nil
}

// Parse is Load for the text of one file.
func Parse(name, text string) (*Spec, error) {
	s := &Spec{}
	all, err := s.parse(name, text, Options{})
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s: there is no property here, only lets or flags", printable.Line(name))
	}
	return s, s.compile(all, property.Options{Native: true})
}

// Of translates properties that have been parsed.
func Of(properties []grammar.Property) (*Spec, error) {
	var all []located
	for _, p := range properties {
		if err := p.Formula.Check(); err != nil {
			return nil, err
		}
		if p.Name == "" {
			p.Name, _ = p.Formula.Spelled(math.MaxInt)
		}
		all = append(all, located{Property: p, label: printable.Excerpt(p.Name, 60)})
	}
	s := &Spec{}
	return s, s.compile(all, property.Options{Native: true})
}

// compile translates on all cores. Properties are taken in order, so the first
// that fails is always among those that were tried.
func (s *Spec) compile(all []located, o property.Options) error {
	s.Properties = make([]*property.Property, len(all))
	for _, p := range all {
		s.Places = append(s.Places, p.place)
		s.Descriptions = append(s.Descriptions, p.description)
	}
	errs := make([]error, len(all))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(all)) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(all); i = int(taken.Add(1)) - 1 {
				var err error
				s.Properties[i], err = property.Compile(all[i].Name, all[i].Formula, o)
				if err != nil {
					errs[i] = fmt.Errorf("%s: %w", all[i].label, err)
					taken.Store(int64(len(all)))
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(errs...)
}

// A text that is no formula was meant as a constraint if it has the shape of one,
// and its first bracket does not follow an operator.
var (
	constraintPattern = lazy.Regexp(`^\s*[A-Za-z][\w \-]*\[.*\]\s*(\|.*)?$`)
	boundPattern      = lazy.Regexp(`^[^\[]*\b([FGHMORSUWXYZ]+|count|distinct|sum|min|max|avg|always|never|eventually|within|next|historically|once|previously|until|since|in)\s*\[`)
)

// parseFormula reads a formula or, failing that, a Declare constraint such as Response[a, b].
func (s *Spec) parseFormula(text string, o Options) ([]located, error) {
	f, err := s.Lets.Parse(text)
	if err == nil {
		return locate("", text, []grammar.Property{{Name: text, Formula: f}}, false), nil
	}
	if !constraintPattern().MatchString(text) || boundPattern().MatchString(text) {
		return nil, err
	}
	properties, err := o.parseModel("formula", text)
	return locate("", text, properties, true), err
}

// parse reads a spec file or, by its name, a Declare model.
func (s *Spec) parse(path, text string, o Options) (_ []located, err error) {
	var properties []grammar.Property
	isModel := strings.EqualFold(filepath.Ext(path), ".decl")
	if err := refuseJSON(path, text); err != nil {
		return nil, err
	}
	text, flags, err := cutFlags(path, text)
	switch {
	case err != nil, len(flags.places) > 0 && hasOnlyComments(text):
	case isModel:
		properties, err = o.parseModel(path, text)
	default:
		properties, err = s.parseSpec(path, text)
	}
	if err == nil {
		err = s.addFlags(flags)
	}
	all, lines := locate(path, text, properties, isModel), strings.Split(text, "\n")
	for i, p := range all {
		all[i].description = description(lines, p.Line)
	}
	return all, err
}

// refuseJSON says what a file is, where the parser would only stumble over its first brace.
func refuseJSON(path, text string) error {
	switch {
	case !strings.HasPrefix(strings.TrimSpace(text), "{"):
		return nil
	case strings.Contains(text, `"constraints"`) && strings.Contains(text, `"template"`):
		return fmt.Errorf("%s:1: this is a MINERful model in JSON, which is not read; write each constraint as a line such as Response[a, b], in a file whose name ends in .decl", printable.Line(path))
	}
	return fmt.Errorf(`%s:1: this is JSON, not a spec; a spec has lines such as "answered: G(request -> F response)", and a log goes after the flags`, printable.Line(path))
}

func (s *Spec) parseSpec(path, text string) ([]grammar.Property, error) {
	properties, err := s.Lets.ParseSpec(path, text)
	if err != nil {
		if _, _, asModel := grammar.ParseDeclare(path, text); asModel == nil {
			err = fmt.Errorf("%w\nto read this as a Declare model, give it a name that ends in .decl", err)
		}
	}
	return properties, err
}

// Read returns the text of a spec file, in whatever encoding it was saved.
func Read(path string) (string, error) {
	_, text, err := read(path)
	return text, err
}

func read(path string) (data []byte, text string, _ error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, "", fmt.Errorf("cannot read the spec: %w", err)
	}
	defer file.Close()
	data, err = io.ReadAll(io.LimitReader(file, maxFile+1))
	if err != nil {
		return nil, "", fmt.Errorf("cannot read the spec: %w", err)
	}
	if len(data) > maxFile {
		return nil, "", fmt.Errorf("%s: a spec file is longer than the limit of 64 MiB; split it", printable.Line(path))
	}
	text, err = textfile.Decode(data)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", printable.Line(path), err)
	}
	return data, text, nil
}
