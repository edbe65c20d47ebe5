package advice

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A vocabulary is the names that some inputs have, among which to look for a missing name.
type vocabulary struct {
	events, fields   nameSet
	fieldOf          map[string]string
	anyFlag, leftOut bool
	// hasEventField may be set without any events, if the records that had it were skipped.
	hasEventField bool
	// timeField is the name of the first time field among the inputs, or is empty.
	timeField string
}

func newVocabulary(found []standing, ledgers ...*Ledger) vocabulary {
	v := vocabulary{events: nameSet{}, fields: nameSet{}, fieldOf: map[string]string{}}
	v.anyFlag = slices.ContainsFunc(found, func(f standing) bool { return f.plain && f.field })
	for _, l := range ledgers {
		maps.Copy(v.events, l.events)
		maps.Copy(v.fields, l.fields)
		maps.Copy(v.fieldOf, l.fieldsWithNames())
		v.leftOut = v.leftOut || l.LeftOut > 0
		v.hasEventField = v.hasEventField || l.state.Field(record.EventRole) != 0
		v.timeField = cmp.Or(v.timeField, l.state.Name(record.TimeRole, l.plan))
	}
	return v
}

// nameless reports whether there are records, but nothing that names their events.
func (v vocabulary) nameless() bool { return len(v.events) == 0 && len(v.fields) > 0 && !v.anyFlag }

// messageField returns the field that holds the records' message, or "".
func (v vocabulary) messageField() string {
	if i := slices.IndexFunc(record.MessageFields, func(name string) bool { return v.fields[name] }); i >= 0 {
		return record.MessageFields[i]
	}
	return ""
}

// Up to mostApart names of one sort get a warning each. If there are more, they share one
// warning, which lists the first mostListed names.
const mostApart, mostListed = 5, 10

func (v vocabulary) describe(unseen []standing) []warning.Notice {
	if len(unseen) == 0 {
		return nil
	}
	fieldNames := v.fields.sorted()
	var plain, compared []standing
	tested, taken := 0, map[subject]bool{}
	for _, f := range unseen {
		again := taken[subject{f.name, f.plain, !f.filters}]
		taken[f.subject] = f.needed
		switch {
		case again:
		case f.plain:
			plain = append(plain, f)
		case f.needed:
			compared = append(compared, f)
		case tested < mostListed:
			tested++
			if slices.ContainsFunc(fieldNames, func(name string) bool { return nearest.IsSlip([]rune(f.name), []rune(name)) }) {
				compared = append(compared, f)
			}
		}
	}
	return append(v.describePlain(plain, slices.Concat(fieldNames, v.events.sorted())), v.describeCompared(compared, fieldNames)...)
}

func (v vocabulary) describeCompared(unseen []standing, names []string) (notices []warning.Notice) {
	if len(unseen) > mostApart {
		return append(notices, warning.Unseen.Warnf("no record has these %d fields, so every comparison on them is false: %s", len(unseen), listNames(unseen, names)))
	}
	for _, f := range unseen {
		hint := suggest(f.name, names)
		if f.name == "time" && v.fields[v.timeField] { // as the manual's examples name it
			hint = fmt.Sprintf(" (the time field is %s)", record.Quote(v.timeField))
		}
		if record.IsMessage(f.name) && v.messageField() != "" {
			hint = fmt.Sprintf(" (the message is in %s)", record.Quote(v.messageField()))
		}
		notices = append(notices, warning.Unseen.Warnf("no record has the field %q, so every comparison on it is false%s", f.name, hint))
	}
	return notices
}

func (v vocabulary) describePlain(unseen []standing, names []string) (notices []warning.Notice) {
	if len(unseen) > mostApart {
		telling := unseen[max(0, slices.IndexFunc(unseen, func(f standing) bool { return v.fieldOf[f.name] != "" }))]
		return append(notices, warning.Unseen.Warnf("%d names are never observed: %s%s", len(unseen), listNames(unseen, names), v.wayOut(telling.name)))
	}
	for _, f := range unseen {
		notices = append(notices, warning.Unseen.Warnf("%q is never observed%s", f.name, v.whyUnseen(f, names)))
	}
	return notices
}

// whyUnseen returns the end of a sentence, which may be empty.
func (v vocabulary) whyUnseen(f standing, names []string) message.Text {
	switch {
	case v.leftOut && v.events[f.name]:
		return message.Textf(" in the records that %s keeps", option.Where)
	case v.fieldOf[f.name] != "":
		return v.wayOut(f.name)
	case f.odd != "":
		return message.Textf(": the field of that name has values such as %s, and never true, 1 or yes; compare it with == instead", f.odd)
	}
	return message.Textf("%s%s", suggest(f.name, names), v.wayOut(f.name))
}

// wayOut says, as the end of a sentence, how a name could come to be observed. It may be empty.
func (v vocabulary) wayOut(name string) message.Text {
	switch field := v.fieldOf[name]; {
	case field != "" && field != record.LineField:
		return message.Textf("; the field %s has %q as a value, so give %s %[1]s", record.Quote(field), name, option.Event)
	case len(v.events) == 0 && len(v.fields) == 1 && v.fields[record.LineField]:
		return message.Textf(": a text log has no event names; write line =~ %q, or give %s a group named event", name, option.Pattern)
	case v.nameless() && !v.hasEventField && v.messageField() != "":
		return message.Textf("; no event field was found, so write %s contains %q, or name one with %s", v.messageField(), name, option.Event)
	case v.nameless() && !v.hasEventField:
		return message.Textf("; no event field was found, and %s names one", option.Event)
	}
	return message.Text{}
}

func listNames(unseen []standing, names []string) string {
	var items []string
	for _, f := range unseen[:min(len(unseen), mostListed)] {
		items = append(items, record.Quote(f.name)+suggest(f.name, names))
	}
	if more := len(unseen) - len(items); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(items, ", "), more)
	}
	return strings.Join(items, ", ")
}
