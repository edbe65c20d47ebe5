package spec

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// A Place is where a property was written.
type Place struct {
	// File is empty, and Line is 0, for a property that is in no file.
	File string
	Line int
	// Declared says that it is a constraint of a Declare model.
	Declared bool
	// Accepted has the kinds of finding that its comments accept.
	Accepted []string
}

func (p Place) String() string {
	if p.File == "" {
		return "formula"
	}
	return fmt.Sprintf("%s:%d", printable.Line(p.File), p.Line)
}

// acceptance fits a comment such as "# lint: accept conflict, as the two are for different sites".
// What is in quotes before it is passed over.
var acceptance = lazy.Regexp("^(?:[^#\"`]|\"(?:[^\"\\\\]|\\\\.)*\"|`[^`]*`)*#\\s*lint:\\s*accept\\s+([\\w-]+)")

// locate gives the properties of a text their places. A comment on lines of its own is
// about the property below, and any other is about the property that it stands in.
func locate(file, text string, properties []grammar.Property, declared bool) (all []located) {
	for _, p := range properties {
		place := Place{File: file, Declared: declared}
		if file != "" {
			place.Line = p.Line
		}
		all = append(all, located{Property: p, place: place, label: place.String()})
	}
	if len(all) == 0 || !strings.Contains(text, "lint:") {
		return all
	}
	started := 0 // how many properties start at this line or before
	for i, line := range strings.Split(text, "\n") {
		for started < len(all) && all[started].Line <= i+1 {
			started++
		}
		owner := started - 1
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			owner = started
		}
		if m := acceptance().FindStringSubmatch(line); m != nil {
			place := &all[min(max(owner, 0), len(all)-1)].place
			place.Accepted = append(place.Accepted, m[1])
		}
	}
	return all
}
