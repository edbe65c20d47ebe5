package grammar

import (
	"iter"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// A Property is a named formula of a spec file or a Declare model.
type Property struct {
	Name    string
	Formula *Formula
	// Line is where it starts in its file.
	Line int
}

var (
	letPattern   = lazy.Regexp(`^let[ \t]+([^\s=]*)\s*(=?)`)
	labelPattern = lazy.Regexp(`^("(?:[^"\\\n]|\\.)*"|[\pL\pN_][\pL\pN\pM_.\- ]*?)[ \t]*:`)
)

// ParseSpec reads a spec file: "name: formula" and "let name = formula", with
// # comments. An indented line continues the one above, and a formula without
// a name is named by its text. The error is an [*Error] in file.
func ParseSpec(file, text string) ([]Property, error) {
	s, err := readSpec(file, text)
	if err != nil {
		return nil, err
	}
	if len(s.properties) == 0 {
		return nil, s.noProperty()
	}
	return s.properties, nil
}

func readSpec(file, text string) (*spec, *Error) {
	s := &spec{builder: builder{source: source{file, text}, lets: map[string]part{}}, lines: map[string]int{}, observed: map[string]bool{}}
	for e := range entries(text) {
		if err := s.entry(e); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *spec) noProperty() *Error {
	return s.errorAt(0, `there is no property here; write one as "answered: G(request -> F response)"`)
}

type spec struct {
	builder
	properties []Property
	lines      map[string]int // where each label was given
	// observed has the names that were read as observations, to catch a let that
	// comes too late. Those of unlisted are added when there is a let.
	observed map[string]bool
	unlisted []*Formula
}

// An entry is a stretch of a text, and the number of its first line.
type entry struct{ start, end, line int }

// lines yields each line that is neither blank nor a comment, without the space around it.
func lines(text string) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		offset, number := 0, 0
		for line := range strings.Lines(text) {
			number++
			start := offset + len(line) - len(strings.TrimLeftFunc(line, unicode.IsSpace))
			offset += len(line)
			line = strings.TrimSpace(line)
			if line != "" && line[0] != '#' && !yield(entry{start, start + len(line), number}) {
				return
			}
		}
	}
}

// entries joins each line to those below it that are indented further, or that
// start by closing a bracket.
func entries(text string) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		var current entry
		margin := 0
		for l := range lines(text) {
			indent := l.start - strings.LastIndexByte(text[:l.start], '\n')
			if current.line > 0 && (indent > margin || text[l.start] == ')') {
				current.end = l.end
				continue
			}
			if current.line > 0 && !yield(current) {
				return
			}
			current, margin = l, indent
		}
		if current.line > 0 {
			yield(current)
		}
	}
}

func (s *spec) entry(e entry) *Error {
	text := s.text[e.start:e.end]
	if m := letPattern().FindStringSubmatchIndex(text); m != nil && !strings.HasPrefix(text[m[2]:], ":") {
		return s.let(e, m)
	}
	m := labelPattern().FindStringSubmatch(text)
	if m == nil {
		return s.unnamed(e)
	}
	body := e.start + len(m[0])
	t, err := s.parse(body, e.end)
	// With no space after it, the colon may be that of org:group or of 08:00.
	startsWithDigit := digitCount(text[len(m[0]):]) > 0
	if nameLength(text) > len(m[0]) || startsWithDigit {
		switch _, other := s.parse(e.start, e.end); {
		case other != nil:
		case err != nil || startsWithDigit:
			return s.unnamed(e)
		case !isInfixWord(s.tokens[1].Value) && comparatorOf(s.tokens[1].Value) != HasMatch: // both may be names, as in "p:G since W b"
			return s.errorAt(body-1, "this colon is ambiguous: put a space after it if it ends the property's name, or else a name in front")
		}
	}
	if err != nil {
		return err
	}
	name := nameOf(m[1])
	if line, taken := s.lines[name]; taken {
		return s.errorAt(e.start, "line %d already has a property named %s; rename one of them", line, shown(name))
	}
	s.lines[name] = e.line
	s.add(name, t, e)
	return nil
}

func (s *spec) unnamed(e entry) *Error {
	t, err := s.parse(e.start, e.end)
	if err != nil {
		return err
	}
	name := s.text[e.start:e.end]
	if strings.ContainsAny(name, "#\n") {
		name, _ = t.formula.Spelled(math.MaxInt)
	}
	s.add(name, t, e)
	return nil
}

func (s *spec) add(name string, t part, e entry) {
	s.properties = append(s.properties, Property{name, t.formula, e.line})
	s.unlisted = append(s.unlisted, t.formula)
}

func (s *spec) wasObserved(name string) bool {
	for _, o := range New(And, s.unlisted...).Observations() {
		s.observed[o.String()] = true
	}
	s.unlisted = nil
	return s.observed[name]
}

func (s *spec) let(e entry, m []int) *Error {
	at := e.start + m[2]
	name := norm.NFC.String(s.text[at : e.start+m[3]])
	_, defined := s.lets[name]
	switch {
	case m[4] == m[5]:
		return s.errorAt(e.start+m[4], `expected "=", as in: let failed = status >= 500`)
	case !isBareName(name):
		return s.errorAt(at, "%s cannot name a let; use a word that is not an operator, such as failed", shown(name))
	case defined:
		return s.errorAt(at, "%s is already defined; rename one of them", shown(name))
	case s.wasObserved(name):
		return s.errorAt(at, "%s was read as an observation above; move this let before its first use", shown(name))
	}
	t, err := s.read(e.start+m[1], e.end, false)
	if err != nil {
		return err
	}
	named := *t.formula
	named.alias, t.formula = name, &named
	s.lets[name] = t
	s.unlisted = append(s.unlisted, t.formula)
	return nil
}
