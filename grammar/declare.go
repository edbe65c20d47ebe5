package grammar

import (
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

var (
	constraintPattern = lazy.Regexp(`^([A-Za-z][\w \-]*?)\s*\[(.*?)\]\s*(\|.*)?$`)
	// A binding or a domain says which values can occur, which is no constraint.
	// The Alloy log generator starts a comment with a slash.
	ignoredPattern      = lazy.Regexp(`^(/|(?i:bind)\s|[^\[\]|]+:[^|]*$)`)
	activityPattern     = lazy.Regexp(`^(?i:activity)\s+(.+)`)
	attributeEndPattern = lazy.Regexp(`,|:\s`)
	countedPattern      = lazy.Regexp(`^(.+),\s*(\d+)\s*$`)
	timePattern         = lazy.Regexp(`^([\d.]+)\s*,\s*([\d.]+|(?i:inf))\s*,\s*(\w+)$`)
)

// ParseDeclare reads a Declare model (.decl). Each property is named by its
// line. Constraints that cannot be expressed, such as those with a field in
// a list, are left out and returned in unsupported. The error is an [*Error] in
// file.
func ParseDeclare(file, text string) (properties []Property, unsupported []*Error, err error) {
	m := model{source: source{file, text}, activities: map[string]bool{}, attributes: map[string]bool{}}
	var constraints []entry
	for l := range lines(text) {
		line := text[l.start:l.end]
		if err := m.check(l.start, l.end); err != nil {
			return nil, nil, err
		}
		if activity := activityPattern().FindStringSubmatch(line); activity != nil {
			m.activities[activityName(activity[1])] = true
		} else if !ignoredPattern().MatchString(line) || startsWithTemplate(line) {
			constraints = append(constraints, l)
		} else {
			for _, name := range attributeEndPattern().Split(line, -1) {
				m.attributes[activityName(name)] = true
			}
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
	// attributes has the names on bind and attribute lines, which are never arithmetic.
	attributes map[string]bool
	outside    *Error // why the current constraint cannot be expressed
}

func (m *model) unsupported(offset int, message string) {
	if m.outside == nil {
		m.outside = m.errorAt(offset, "%s", message)
	}
}

func activityName(text string) string { return norm.NFC.String(strings.TrimSpace(text)) }

func (m *model) constraint(l entry) (*Formula, *Error) {
	line := m.text[l.start:l.end]
	at := constraintPattern().FindStringSubmatchIndex(line)
	if at == nil {
		return nil, m.errorAt(l.start, "expected a constraint such as Response[order, pay] | | |, or an activity, bind or attribute line")
	}
	name, arguments := m.withCountInName(line[at[2]:at[3]], line[at[4]:at[5]])
	t, count, fault := findTemplate(name)
	if t == nil {
		return nil, m.errorAt(l.start, "%s", fault)
	}
	names := m.arguments(arguments, t.arity)
	if names == nil {
		return nil, m.errorAt(l.start+at[4], `%s takes %s; declare a name that has a comma on an "activity" line`,
			line[at[2]:at[3]], [...]string{1: "one activity", 2: "two activities"}[t.arity])
	}
	c := constraint{template: t, count: count, free: freeFields{}}
	for _, name := range names {
		c.args = append(c.args, &Formula{Observation: Observation{Name: name}})
	}
	if at[6] >= 0 {
		if err := m.conditions(&c, l.start+at[6]+1, l.end); err != nil {
			return nil, err
		}
	}
	f := c.formula()
	if f == nil {
		m.unsupported(l.start, tooManyAlternatives+" cannot be expressed; split it into several constraints")
		return nil, nil
	}
	return c.mark(f), nil
}

// withCountInName respells Existence[a, 2] as Existence2[a]. The Alloy log
// generator, which writes counts so, means "at most 2" by Absence[a, 2].
func (m *model) withCountInName(name, arguments string) (string, string) {
	t, _, _ := findTemplate(name)
	parts := countedPattern().FindStringSubmatch(arguments)
	if t == nil || t.counted == nil || strings.ContainsAny(name, "0123456789") || parts == nil || m.activities[activityName(arguments)] {
		return name, arguments
	}
	if t.name == "absence" {
		name = "at_most"
	}
	return name + parts[2], parts[1]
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

// conditions gives c the sections in text[start:end]: activation, target if there
// are two arguments, and time.
func (m *model) conditions(c *constraint, start, end int) *Error {
	for i, section := range strings.Split(m.text[start:end], "|") {
		text := strings.TrimSpace(section)
		at := start + strings.Index(section, text)
		start += len(section) + 1
		var err *Error
		switch {
		case text == "":
		case timePattern().MatchString(text):
			err = m.timeCondition(c, at, text)
		case i >= len(c.args):
			err = m.errorAt(at, "expected a time condition such as 0,5,s here, or nothing; the sections are |activation|target|time, without target for one activity")
		default:
			err = m.dataCondition(c, at, text, i == 1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// dataCondition narrows an argument by what the condition says of it alone. The
// rest is the relation.
func (m *model) dataCondition(c *constraint, at int, text string, inTarget bool) *Error {
	r := conditionReader{model: m, start: at, inTarget: inTarget, relates: inTarget && c.activation != ""}
	if c.activation == "b" {
		r.activation = 1
	}
	condition, err := r.read(text)
	if condition == nil || err != nil {
		return err
	}
	event := r.event(inTarget)
	own, rest := condition.separate(event)
	if own != nil {
		c.args[event] = New(And, c.args[event], own.at(event))
	}
	c.relation = rest
	return nil
}

func (m *model) timeCondition(c *constraint, at int, text string) *Error {
	if c.period != nil {
		return m.errorAt(at, "this is a second time condition; keep one")
	}
	parts := timePattern().FindStringSubmatch(strings.ToLower(text))
	unit := parts[3]
	if !slices.Contains([]string{"s", "m", "h", "d"}, unit) {
		return m.errorAt(at+len(text)-len(unit), "the unit of a time condition is s, m, h or d, as in 0,1.5,h")
	}
	ends := [2]time.Duration{Forever, Forever}
	for i, number := range parts[1:3] {
		if number == "inf" {
			continue
		}
		var fault string
		ends[i], fault = duration.Parse(strings.TrimSuffix(number, ".") + unit)
		if fault != "" {
			return m.errorAt(at, "%s %s", shown(number+unit), fault)
		}
	}
	if ends[0] > ends[1] || ends[0] == Forever {
		return m.errorAt(at, "the range is empty; a time condition is min,max,unit, as in 0,5,s")
	}
	c.period = &Period{ends[0], ends[1]}
	return nil
}
