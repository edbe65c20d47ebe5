package format

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
)

// knownWrappers are found without --records, by how they start: those of
// CloudTrail and of a Kubernetes audit webhook.
var knownWrappers = []struct{ start, path string }{
	{`{"Records":[{`, "Records"},
	{`{"Records":[]`, "Records"},
	{`{"kind":"EventList","apiVersion":"audit.k8s.io/`, "items"},
}

// findWrapper returns the path to the records, which is empty if no object wraps
// them. It is undecided while more text could make a known wrapper.
func findWrapper(records string, text []byte, hints *Hints) (path string, decided bool) {
	if records != "" {
		return strings.TrimPrefix(strings.ReplaceAll(records, "[]", ""), "."), true // as jq spells it
	}
	head := string(bytes.Join(bytes.Fields(text[:min(len(text), Glance)]), nil))
	decided = true
	for _, known := range knownWrappers {
		if hints.isField(known.path) { // then the array is a field
			continue
		}
		if strings.HasPrefix(head, known.start) {
			return known.path, true
		}
		decided = decided && (len(text) >= Glance || !strings.HasPrefix(known.start, head))
	}
	return "", decided
}

// wrapperNotes tells of a wrapper that was found, or that the user may have to name.
func wrapperNotes(s *Start, r Reader) []warning.Notice {
	document, isDocument := r.(*jsonDocument)
	switch {
	case s.Records != "":
		return nil
	case isDocument && document.path != "":
		return []warning.Notice{warning.Notef("the records are taken from %q; %s overrides this", document.path, option.Records)}
	}
	// A live input may have more records to come.
	alone := (s.Format == jsonName || s.All || isDocument) && !bytes.Contains(s.Text, []byte("\n{"))
	if !alone || !hasPrefix(s.Text[skipSpace(s.Text, 0):], "{") {
		return nil
	}
	path := arrayPath(s.Text[:min(len(s.Text), 4*Glance)])
	if path == "" || slices.Contains(otlpMembers, path) {
		return nil
	}
	return []warning.Notice{warning.Wrapped.Warnf("the outer object is read as one event; if the events are in the array within it, give %s %q", option.Records, path)}
}

// A wrapper follows the JSON around the records: one array, or objects that have
// them at some path. An array on the way there is entered at each of its elements.
type wrapper struct {
	path   string
	open   []container
	expect expectation
	rest   string // of the path, from the value that is expected
	found  bool   // the current outermost value has had the path
}

type container struct {
	closing byte
	rest    string
}

// An expectation is what may come next between the records.
type expectation uint8

const (
	nextRecord expectation = iota // or an element on the way to one
	recordOrClosing
	opening
	nextWrapper
	memberName
	nameOrClosing
	valueOnPath
	otherValue
	commaOrClosing
	nothing
)

const (
	// unexpected is the length of what does not belong where it is.
	unexpected = -1
	// emptyWrapper is left where a wrapper ends that lacks the path, since only a
	// parser can count it. No other CR gets as far; see Opened.KeepsCR.
	emptyWrapper = '\r'
)

func (w *wrapper) expected() string {
	switch {
	case w.expect == nothing:
		return "nothing after the array"
	case w.expect == commaOrClosing:
		return "a comma or " + string(w.open[len(w.open)-1].closing)
	case w.expect == memberName, w.expect == nameOrClosing:
		return "a name and a colon"
	case w.expect == opening, w.expect == nextWrapper:
		return "an object that holds the records"
	case w.expect == otherValue, w.rest != "":
		return "a value"
	case w.expect == valueOnPath:
		return "an array of records"
	}
	return `an object or an array of observations, as in [["a"], ["b", "c"]]`
}

func (w *wrapper) innermost() string {
	if w.open[len(w.open)-1].closing == ']' {
		return "array"
	}
	return "object"
}

// takeRecord reports whether c starts a record, and if so moves past that.
func (w *wrapper) takeRecord(c byte) bool {
	listed := w.expect == nextRecord || w.expect == recordOrClosing
	starts := c == '{' && (listed || w.expect == valueOnPath) || c == '[' && listed
	if w.rest != "" || !starts {
		return false
	}
	if len(w.open) > 0 {
		w.expect = commaOrClosing
	}
	return true
}

// take blanks out the part of the wrapper that starts text, and returns its length.
// That is 0 if the part is not whole yet.
func (w *wrapper) take(text []byte) (size int) {
	var inner container
	if len(w.open) > 0 {
		inner = w.open[len(w.open)-1]
	}
	onPath := w.expect == valueOnPath || w.rest != "" && (w.expect == nextRecord || w.expect == recordOrClosing)
	switch c := text[0]; {
	case c == ',' && w.expect == commaOrClosing:
		size, w.expect, w.rest = 1, nextRecord, inner.rest
		if inner.closing == '}' {
			w.expect = memberName
		}
	case c == inner.closing && (w.expect == commaOrClosing || w.expect == recordOrClosing || w.expect == nameOrClosing):
		text[0] = w.leave()
		return 1
	case w.expect == opening && (c == '[' || c == '{'), w.expect == nextWrapper && c == '{':
		size, w.rest, w.found = 1, w.path, w.path == ""
		w.enter(c)
	case onPath && (c == '[' || c == '{'):
		size = 1
		w.enter(c)
	case c == '"' && (w.expect == memberName || w.expect == nameOrClosing):
		size = w.name(text, inner.rest)
	case w.expect == otherValue, onPath && (w.rest != "" || c == 'n'): // Go writes null for an empty list
		size = valueLength(text)
		if size > 0 {
			w.expect = commaOrClosing
		}
	default:
		return unexpected
	}
	for i := range size {
		if text[i] != '\n' {
			text[i] = ' '
		}
	}
	return size
}

func (w *wrapper) enter(bracket byte) {
	w.open = append(w.open, container{bracket + 2, w.rest}) // as ] is to [, so is } to {
	w.expect = recordOrClosing
	if bracket == '{' {
		w.expect = nameOrClosing
	}
}

// leave returns what takes the place of the closing bracket.
func (w *wrapper) leave() byte {
	w.found = w.found || w.expect == recordOrClosing
	w.open = w.open[:len(w.open)-1]
	switch {
	case len(w.open) > 0:
		w.expect = commaOrClosing
	case w.path == "":
		w.expect = nothing
	default:
		w.expect = nextWrapper
		if !w.found {
			return emptyWrapper
		}
	}
	return ' '
}

// name reads up to the colon. A name may itself have dots.
func (w *wrapper) name(text []byte, rest string) (size int) {
	size = valueLength(text)
	if size <= 0 {
		return size
	}
	colon := skipSpace(text, size)
	if colon == len(text) {
		return 0
	} else if text[colon] != ':' {
		return unexpected
	}
	name, _ := jsontext.AppendUnquote(nil, text[:size]) // it has been checked
	w.expect = otherValue
	if rest, ok := strings.CutPrefix(rest, string(name)); ok && (rest == "" || rest[0] == '.') {
		w.expect, w.rest = valueOnPath, strings.TrimPrefix(rest, ".")
		w.found = w.found || w.rest == ""
	}
	return colon + 1
}

// valueLength measures the value at the start of text, as take does.
func valueLength(text []byte) int {
	raw, err := jsontext.NewDecoder(bytes.NewBuffer(text), jsonOptions...).ReadValue()
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), err == nil && len(raw) == len(text): // a number may go on
		return 0
	case err != nil:
		return unexpected
	}
	return len(raw)
}

// arrayPath returns the path of the first array in the object at the start of
// text, if that array holds objects.
func arrayPath(text []byte) string {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(text), jsonOptions...)
	for {
		token, err := decoder.ReadToken()
		if err != nil || decoder.StackDepth() == 0 || token.Kind() == '[' && decoder.PeekKind() != '{' {
			return ""
		}
		if token.Kind() == '[' {
			var names []string
			for name := range decoder.StackPointer().Tokens() {
				names = append(names, name)
			}
			return strings.Join(names, ".")
		}
	}
}
