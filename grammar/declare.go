package grammar

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	constraintPattern = regexp.MustCompile(`^([A-Za-z][\w \-]*?)\s*\[(.*?)\]\s*(\|.*)?$`)
	// A binding or a domain says which values can occur, which is no constraint.
	ignoredPattern  = regexp.MustCompile(`^((?i:bind)\s|[^\[\]|]+:[^|]*$)`)
	activityPattern = regexp.MustCompile(`^(?i:activity)\s+(.+)`)
	timePattern     = regexp.MustCompile(`^[\d.]+\s*,\s*[\d.]+\s*,\s*\w+$`)
)

// ParseDeclare reads a Declare model (.decl). Each property is named by its
// line. Constraints that are outside FLTL, by a time condition or one that
// relates target to activation, are left out and returned in unsupported. The
// error is an [*Error] in file.
func ParseDeclare(file, text string) (properties []Property, unsupported []*Error, err error) {
	m := model{source: source{file, text}, activities: map[string]bool{}}
	var constraints []entry
	for l := range lines(text) {
		line := text[l.start:l.end]
		if err := m.check(l.start, l.end); err != nil {
			return nil, nil, err
		}
		if activity := activityPattern.FindStringSubmatch(line); activity != nil {
			m.activities[activityName(activity[1])] = true
		} else if !ignoredPattern.MatchString(line) || startsWithTemplate(line) {
			constraints = append(constraints, l)
		}
	}
	for _, l := range constraints {
		m.outside = nil
		f, err := m.constraint(l)
		switch {
		case err != nil:
			return nil, nil, err
		case m.outside != nil:
			unsupported = append(unsupported, m.outside)
		default:
			properties = append(properties, Property{text[l.start:l.end], f, l.line})
		}
	}
	if len(constraints) == 0 {
		return nil, nil, m.errorAt(0, "there is no constraint here; write one as Response[order, pay] | | |")
	}
	return properties, unsupported, nil
}

// startsWithTemplate tells a constraint with the wrong brackets from an attribute line.
func startsWithTemplate(line string) bool {
	name, rest, _ := strings.Cut(line, "(")
	if closing := strings.Index(rest, ")"); closing < 0 || strings.Contains(name, ":") || strings.HasPrefix(strings.TrimSpace(rest[closing+1:]), ":") {
		return false
	}
	t, _, _ := findTemplate(name)
	return t != nil
}

type model struct {
	source
	activities map[string]bool
	outside    *Error // why the current constraint is outside FLTL
}

func (m *model) unsupported(offset int, what string) {
	if m.outside == nil {
		m.outside = m.errorAt(offset, "%s is outside finite-trace LTL", what)
	}
}

func activityName(text string) string { return norm.NFC.String(strings.TrimSpace(text)) }

func (m *model) constraint(l entry) (*Formula, *Error) {
	line := m.text[l.start:l.end]
	at := constraintPattern.FindStringSubmatchIndex(line)
	if at == nil {
		return nil, m.errorAt(l.start, "expected a constraint such as Response[order, pay] | | |, or an activity, bind or attribute line")
	}
	t, count, fault := findTemplate(line[at[2]:at[3]])
	if t == nil {
		return nil, m.errorAt(l.start, "%s", fault)
	}
	names := m.arguments(line[at[4]:at[5]], t.arity)
	if names == nil {
		return nil, m.errorAt(l.start+at[4], `%s takes %s; declare a name that has a comma on an "activity" line`,
			line[at[2]:at[3]], [...]string{1: "one activity", 2: "two activities"}[t.arity])
	}
	args := make([]*Formula, len(names))
	for i, name := range names {
		args[i] = &Formula{Observation: Observation{Name: name}}
	}
	if at[6] >= 0 {
		if err := m.conditions(t, args, l.start+at[6]+1, l.end); err != nil {
			return nil, err
		}
	}
	return t.expand(count, args), nil
}

// arguments splits the text in the brackets, or returns nil if it cannot. Of
// several commas, it takes the one that leaves two declared activities.
func (m *model) arguments(text string, arity int) []string {
	commas := strings.Count(text, ",")
	if name := activityName(text); arity == 1 && name != "" && (commas == 0 || m.activities[name]) {
		return []string{name}
	}
	if arity == 1 || commas > maxNesting {
		return nil
	}
	for i, r := range text {
		if r != ',' {
			continue
		}
		a, b := activityName(text[:i]), activityName(text[i+1:])
		if commas == 1 && a != "" && b != "" || m.activities[a] && m.activities[b] {
			return []string{a, b}
		}
	}
	return nil
}

// conditions narrows args by the slots in text[start:end]: activation, target
// if there are two arguments, and time.
func (m *model) conditions(t *template, args []*Formula, start, end int) *Error {
	activation := 0
	if t.activation == "b" {
		activation = 1
	}
	for i, slot := range strings.Split(m.text[start:end], "|") {
		text := strings.TrimSpace(slot)
		at := start + strings.Index(slot, text)
		start += len(slot) + 1
		switch {
		case text == "":
		case timePattern.MatchString(text):
			m.unsupported(at, "a time condition")
		case i >= len(args):
			return m.errorAt(at, "expected a time condition such as 0,5,s here, or nothing; the slots are |activation|target|time, without target for one activity")
		default:
			condition, err := m.condition(at, text, i == 1)
			if err != nil {
				return err
			}
			arg := (activation + i) % len(args)
			args[arg] = New(And, args[arg], condition)
		}
	}
	return nil
}
