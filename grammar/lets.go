package grammar

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// Lets collects the lets of spec files, for formulas that are given outside
// them. The zero value is ready to use.
type Lets struct {
	parts map[string]part
	files map[string]string // where each name was first defined
	// clashes has the error message of each name that two files define differently.
	clashes map[string]string
}

// ParseSpec is [ParseSpec], but also collects the file's lets, so a file may
// have nothing else. The file does not see the lets of other files. After an
// error, l is as it was.
func (l *Lets) ParseSpec(file, text string) ([]Property, error) {
	s, err := readSpec(file, text)
	if err != nil {
		return nil, err
	}
	if len(s.properties) == 0 && len(s.lets) == 0 {
		return nil, s.noProperty()
	}
	if l.parts == nil {
		l.parts, l.files, l.clashes = map[string]part{}, map[string]string{}, map[string]string{}
	}
	for name, t := range s.lets {
		first, defined := l.parts[name]
		switch {
		case !defined:
			l.parts[name], l.files[name] = t, file
		case l.clashes[name] == "" && !sameTree(first.formula, t.formula):
			l.clashes[name] = fmt.Sprintf("%s and %s define %s differently; rename one of the lets, or write its formula here",
				printable.Line(l.files[name]), printable.Line(file), shown(name))
		}
	}
	return s.properties, nil
}

// Parse is [Parse] with the collected lets. To use a name that two files define
// differently is an error.
func (l *Lets) Parse(text string) (*Formula, error) {
	b := builder{source: source{"formula", text}, lets: l.parts, clashes: l.clashes}
	t, err := b.parse(0, len(text))
	if err != nil {
		return nil, err
	}
	return t.formula, nil
}

// sameTree does not print the two, as a long name may occur a million times.
func sameTree(f, g *Formula) bool {
	return f.Op == g.Op && f.Observation.equal(g.Observation) && slices.Equal(f.Fields, g.Fields) &&
		samePointee(f.Bound, g.Bound) && samePointee(f.Period, g.Period) && samePointee(f.Threshold, g.Threshold) &&
		slices.EqualFunc(f.Args, g.Args, sameTree)
}

func samePointee[T comparable](p, q *T) bool { return p == q || p != nil && q != nil && *p == *q }
