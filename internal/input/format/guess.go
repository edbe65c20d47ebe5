package format

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// ByExtension returns the format that a file's name tells, if any. It looks past
// the endings of compressed and rotated files.
func ByExtension(path string) Name {
	for {
		extension := filepath.Ext(path)
		path, extension = strings.TrimSuffix(path, extension), strings.ToLower(strings.TrimPrefix(extension, "."))
		if extension == "" || !slices.Contains([]string{"gz", "zst", "zstd"}, extension) && strings.Trim(extension, "0123456789-") != "" {
			name, _ := Lookup(extension)
			return name
		}
	}
}

// Undecided measures the blank lines at the start of text, and if the format is
// to be guessed, the lines of {} too. Those are empty cells both in a trace and
// in JSON, so they need not wait for the guess.
func Undecided(name Name, text []byte) (n int) {
	for {
		line, _, whole := bytes.Cut(text[n:], []byte{'\n'})
		if !whole || !isBlank(line) && (name != "" || string(bytes.TrimSpace(line)) != "{}") {
			return n
		}
		n += len(line) + 1
	}
}

var (
	xmlStart  = lazy.Regexp(`^\s*<(\?xml|!--|!DOCTYPE|(\w+:)?log[\s>])`)
	jsonStart = lazy.Regexp(`^\s*(\{\s*"|\{ *\n|\[ *\n|\[\s*\{\s*"|\[\s*\[|\[\s*\{\s*\}\s*,|\[\s*\{ *\n)`)
	// A cell may start as an object does, and only what follows the name tells them apart.
	quotedField = lazy.Regexp(`^\s*\[?\s*\{\s*"([^"\\\n]|\\.)*"[ \t]*=`)
	openName    = lazy.Regexp(`^\s*\[?\s*\{\s*"([^"\\\n]|\\.)*(\\|"[ \t]*)?$`)
	// Its group is all before the first fields.
	cellWithFields = lazy.Regexp(`^\[?((?:[^{}\[\]]|\{\})*)\{\s*("([^"\\]|\\.)*"|[^{}",=]+)\s*=.*(\}|\]|END)$`)
	// A log may start its lines with a word in brackets.
	closesEarly    = lazy.Regexp(`^[^"]*\].`)
	separatorHint  = lazy.Regexp(`^(?i)"?sep=.`)
	looksLikeStamp = lazy.Regexp(`\d\d:\d\d:\d\d`)
)

// Glance is how many bytes are enough to tell XML and JSON by.
const Glance = 256

// Guess tells the format from the start of text. Unless text is all there is to
// see, it returns "" if that takes more.
func Guess(text []byte, all bool, plan *observe.Plan) Name {
	head := text[:min(len(text), Glance)]
	line, _, whole := bytes.Cut(text, []byte{'\n'})
	line = bytes.TrimSpace(line)
	directed, decided := HasDirectives(text)
	switch {
	case xmlStart().Match(head):
		return XES
	case directed:
		return Log
	case hasPrefix(text, "#") && !decided && !all:
		return ""
	case openName().Match(text) && !all:
		return ""
	case jsonStart().Match(head) && !quotedField().Match(text):
		return guessJSON(text, all, plan)
	case !whole && !all:
		return ""
	case len(line) == 0:
		return Trace
	case line[0] == '[' && jsontext.Value(line).IsValid() && (len(line) == 2 || bytes.ContainsRune(line, '"')):
		return JSONL
	case !separatorHint().Match(head) && isStructured(line, plan):
		return Log
	case inBrackets(line) && !looksLikeStamp().Match(firstLine(head)):
		return Trace
	case hasFields(line) && (line[0] == '[' || !plan.Expects(observe.LineField)):
		return Trace
	case separatorHint().Match(head), hasKnownHeader(text, plan):
		return CSV
	case plan.Expects(observe.LineField), line[0] != '#' && looksLikeStamp().Match(firstLine(head)):
		return Log
	case line[0] == '#':
		return traceOrLog(text, all, plan)
	case bytes.ContainsAny(line, "\t;"):
		return CSV
	}
	// Only the second line tells a header such as p,s from a cell.
	rows := sample(text, 0, ',')
	if len(rows) > 2 {
		if below := rows[headerIndex(rows, plan):]; len(below) > 1 && holdsFlags(0, below[1:]) {
			rows = below
		}
	}
	switch {
	case len(rows) == 1 && len(rows[0].cells) > 1 && !all:
		return ""
	case len(rows) > 1 && len(rows[0].cells) == len(rows[1].cells) &&
		!slices.ContainsFunc(rows[0].cells, isDatum) && slices.ContainsFunc(rows[1].cells, isDatum):
		return CSV
	}
	return traceOrLog(text, all, plan)
}

// guessJSON takes JSON for a log if it is Docker's, or if a property searches whole lines.
func guessJSON(text []byte, all bool, plan *observe.Plan) Name {
	const docker = `{"log":`
	searched := slices.ContainsFunc(plan.Observations, func(o grammar.Observation) bool {
		return o.Name == observe.LineField && (o.Comparator == grammar.Matches || o.Comparator == grammar.NotMatches)
	})
	line, _, whole := bytes.Cut(text, []byte{'\n'})
	switch {
	case !searched && !hasPrefix(text, docker[:min(len(docker), len(text))]):
		return JSONL
	case !whole && !all:
		return ""
	case findDriver(text) != noDriver, searched && jsontext.Value(line).IsValid(jsonOptions...) && !bytes.Contains(text, []byte(`"line"`)):
		return Log
	}
	return JSONL
}

func inBrackets(line []byte) bool {
	return line[0] == '[' && line[len(line)-1] == ']' && !closesEarly().Match(line)
}

// hasFields reports whether a line has a cell with fields. A line of a log may end
// in the same way, but has its time before the braces.
func hasFields(line []byte) bool {
	match := cellWithFields().FindSubmatch(line)
	return match != nil && !looksLikeStamp().Match(match[1]) && !bytes.ContainsAny(match[1], "\t;")
}

// hasKnownHeader reports whether the top row, or a fuller one below it, has a name
// that only a field would have. One that is observed might be in a cell too.
func hasKnownHeader(text []byte, plan *observe.Plan) bool {
	isField := func(name string) bool {
		return (plan.Expects(name) || observe.IsTimeName(name)) && !plan.Observes(name)
	}
	for _, separator := range []byte(separators) {
		rows := sample(text, 0, separator)
		width, _ := usualWidth(rows)
		for i, row := range rows {
			fitsNext := len(row.cells) == width && i+1 < len(rows) && len(rows[i+1].cells) == width
			if slices.ContainsFunc(row.cells, isField) && (i == 0 || fitsNext && filled(row.cells) > filled(rows[0].cells)) {
				return true
			}
		}
	}
	return false
}

// Remark returns what to tell the user about reading text as f without --records, or "".
func Remark(name Name, f Format, text []byte, all bool) (remark string, _ warning.Kind) {
	d, isDocument := f.(*jsonDocument)
	if isDocument && d.path != "" {
		return fmt.Sprintf("the records are taken from %q; --records overrides this", d.path), ""
	}
	_, isLines := f.(jsonLines)
	// A live input may have more records to come.
	alone := (name == JSON || all || isDocument) && !bytes.Contains(text, []byte("\n{"))
	if !alone || !isDocument && !isLines || !hasPrefix(text[skipSpace(text, 0):], "{") {
		return "", ""
	}
	if path := arrayPath(text[:min(len(text), 4*Glance)]); path != "" && !slices.Contains(otlpMembers, path) {
		return fmt.Sprintf("the outer object is read as one event; if the events are in the array within it, give --records %q", path), warning.Wrapped
	}
	return "", ""
}

// EmptyCells is the format of what Undecided measures.
var EmptyCells Format = jsonLines{}
