package format

import (
	"bytes"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/layout"
)

// A layoutChoice says how the lines of a log are read that are neither JSON nor logfmt.
type layoutChoice struct {
	set layout.Set
	// found is the layout that most of the first lines have, or nil.
	found *layout.Layout
	// aside says that the log is one of JSON or logfmt, whose other lines are banners and the
	// like. Such a line then gets the fields of a layout only if one of them is asked for, and
	// never its time, which is often in another zone and under another name.
	aside bool
}

// The values of the option Layout, besides the names of the layouts.
const anyLayout, noLayout = "any", "none"

func checkLayout(name string) error {
	if name == "" || strings.EqualFold(name, anyLayout) || strings.EqualFold(name, noLayout) || layout.Layouts.Named(name) != nil {
		return nil
	}
	return message.Errorf("unknown layout %q; %s takes %s, %s or %s", name, option.Layout, layout.Layouts.Names(), anyLayout, noLayout)
}

// chooseLayouts returns ErrMore if a file has yet to show its first lines. A live input is not waited for.
func chooseLayouts(s *Start, d driver) (layoutChoice, error) {
	directed, _ := hasDirectives(s.Text)
	switch forced := layout.Layouts.Named(s.Layout); {
	case strings.EqualFold(s.Layout, noLayout), !s.Hints.asksBeyond(s.LineFields()):
		return layoutChoice{}, nil
	case forced != nil:
		return layoutChoice{set: layout.Set{forced}, found: forced}, nil
	case directed || len(s.Columns) > 0:
		return layoutChoice{}, nil
	case !s.All && !s.Live && CountLines(s.Text) < proseLines:
		return layoutChoice{}, ErrMore
	}
	// One line in five that is JSON or logfmt makes the log one of those.
	const asideShare = 4
	votes, laidOut, structured := countLayouts(s, d)
	choice := layoutChoice{set: layout.Layouts, aside: s.Layout == "" && structured > 0 && structured*asideShare >= laidOut}
	if choice.aside && s.Lenient { // which is asked to skip the other lines
		return layoutChoice{}, nil
	}
	for _, l := range layout.Layouts {
		if votes[l] > votes[choice.found] {
			choice.found, choice.set = l, layout.Layouts.Preferring(l)
		}
	}
	return choice, nil
}

func countLayouts(s *Start, d driver) (votes map[*layout.Layout]int, laidOut, structured int) {
	votes = map[*layout.Layout]int{}
	cutter := dissector{options: s.Options, driver: d, layouts: layoutChoice{set: layout.Layouts}}
	var v lineView
	for l := range d.lines(s.Text, 1) {
		if l.number > proseLines {
			break
		}
		cutter.dissect(&v, l.text)
		if v.Layout != nil {
			votes[v.Layout]++
			laidOut++
		} else if v.isStructured() {
			structured++
		}
	}
	return votes, laidOut, structured
}

// startsLaidOut is a clue for the lines that show no time, as those of Python do not.
func startsLaidOut(s *Start) bool {
	var line layout.Line
	text := s.firstLine()
	return len(s.Hints.Names) == 0 && s.Hints.isField(layout.Level.String()) && !bytes.ContainsAny(text, "\t;,") && layout.Layouts.Read(&line, text)
}
