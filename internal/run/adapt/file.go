package adapt

import (
	"math"
	"strings"
	"unicode"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// A written rule is the text of a property, and what else is on its lines.
type written struct {
	text string
	// before has the indentation and the name, and after any comment.
	before, after string
	// first is the line where it starts, from 0.
	first int
}

// fileOf returns the spec's only file. Formulas that are in no file make one, with a line for each.
func fileOf(s *spec.Spec) spec.File {
	if len(s.Files) > 0 {
		return s.Files[0]
	}
	var text strings.Builder
	for _, p := range s.Properties {
		line := strings.TrimSpace(p.Name)
		if strings.ContainsAny(line, "\r\n") {
			line, _ = p.Formula.Spelled(math.MaxInt)
		}
		text.WriteString(line + "\n")
	}
	return spec.File{Data: []byte(text.String()), Text: text.String()}
}

func locateRules(s *spec.Spec) (rules []written) {
	lines := strings.Split(fileOf(s).Text, "\n")
	for i, place := range s.Places {
		w := written{first: place.Line - 1}
		if place.File == "" {
			w.first = i
		}
		last := w.first
		if !place.Declared {
			last = lastLine(lines, w.first)
		}
		entry := strings.Join(lines[w.first:last+1], "\n")
		at := span{indentation(entry), len(strings.TrimRightFunc(entry, unicode.IsSpace))}
		if !place.Declared {
			at = formulaIn(entry, s, i)
		}
		w.before, w.text, w.after = entry[:at.start], at.of(entry), entry[at.end:]
		rules = append(rules, w)
	}
	return rules
}

func indentation(line string) int {
	return len(line) - len(strings.TrimLeftFunc(line, unicode.IsSpace))
}

// lastLine returns the last line that continues the given one.
func lastLine(lines []string, first int) int {
	last := first
	for i := first + 1; i < len(lines); i++ {
		switch line := strings.TrimSpace(lines[i]); {
		case line == "" || line[0] == '#':
		case indentation(lines[i]) > indentation(lines[first]) || line[0] == ')':
			last = i
		default:
			return last
		}
	}
	return last
}

// formulaIn finds a property's formula after its name, if it has one.
func formulaIn(entry string, s *spec.Spec, property int) span {
	plain := bare(entry)
	all := span{0, len(entry)}.trimmed(plain)
	if f, err := s.Lets.Parse(all.of(entry)); err == nil && f.String() == s.Properties[property].Formula.String() {
		return all
	}
	return span{strings.Index(plain, ":") + 1, len(entry)}.trimmed(plain)
}

// Rewrite returns the spec's file with the new rules, each under the comment that it is given. All else stays byte for
// byte, except that what an earlier run has said of a rule that it could not adapt gives way to what is true now.
func Rewrite(s *spec.Spec, outcomes []Outcome, comment func(Outcome) []string) ([]byte, error) {
	file := fileOf(s)
	lines, edits := strings.Split(file.Text, "\n"), map[int]textfile.Edit{}
	for i, w := range locateRules(s) {
		for above := w.first - 1; above >= 0 && isStale(lines[above]); above-- {
			edits[above] = textfile.Edit{Delete: true}
		}
		if outcomes[i].Within {
			continue
		}
		if outcomes[i].New != nil {
			w.text = outcomes[i].New.Text
		}
		for n, line := range strings.Split(w.before+w.text+w.after, "\n") { // no change adds a line, or takes one away
			if line != lines[w.first+n] {
				edits[w.first+n] = textfile.Edit{Text: line}
			}
		}
		first := edits[w.first]
		for _, line := range comment(outcomes[i]) {
			first.Above = append(first.Above, w.before[:indentation(w.before)]+spec.AdaptMark+" "+printable.Line(line))
		}
		edits[w.first] = first
	}
	return textfile.EditLines(file.Data, edits)
}

// Unchanged starts each line of the comment on a rule that nothing helps.
const Unchanged = "unchanged:"

func isStale(line string) bool {
	return strings.HasPrefix(strings.TrimSpace(line), spec.AdaptMark+" "+Unchanged)
}
