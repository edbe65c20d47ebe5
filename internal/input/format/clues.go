package format

import (
	"bytes"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// This file has the clues of the text formats, strongest first. They stand together
// because each may take for granted that the stronger ones did not fit.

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

func hasRecordsOption(s *Start) answer { return yesIf(s.Records != "") }

func hasObjectTypeOption(s *Start) answer { return yesIf(s.ObjectType != "") }

func fitsColumnsOption(s *Start) answer {
	switch {
	case len(s.Columns) == 0:
		return no
	case s.awaitsLine():
		return notYet
	}
	t, _ := newHeadlessTable(s)
	return yesIf(t != nil)
}

func hasColumnsOption(s *Start) answer { return yesIf(len(s.Columns) > 0) }

func startsXML(s *Start) answer { return yesIf(xmlStart().Match(s.glance())) }

// startsJSON leaves Docker's JSON to the log format, and also JSON whose whole lines are searched.
func startsJSON(s *Start) answer {
	const docker = `{"log":`
	mayBeDocker := hasPrefix(s.Text, docker[:min(len(docker), len(s.Text))])
	switch {
	case openName().Match(s.Text) && !s.All:
		return notYet
	case !looksLikeJSON(s):
		return yesIf(startsWithEmptyOTLP(s.Text))
	case !s.Hints.SearchesLines && !mayBeDocker:
		return yes
	case s.awaitsLine():
		return notYet
	case findDriver(s.Text) != noDriver:
		return no
	}
	hasLineField := bytes.Contains(s.Text, []byte(`"`+record.LineField+`"`))
	return yesIf(!s.Hints.SearchesLines || hasLineField || !jsontext.Value(firstLine(s.Text)).IsValid(jsonOptions...))
}

func looksLikeJSON(s *Start) bool {
	return jsonStart().Match(s.glance()) && !quotedField().Match(s.Text)
}

// startsMarkedLog is for directives, and for the JSON that startsJSON has left.
func startsMarkedLog(s *Start) answer {
	directed, decided := hasDirectives(s.Text)
	if hasPrefix(s.Text, "#") && !decided && !s.All {
		return notYet
	}
	return yesIf(directed || looksLikeJSON(s))
}

func startsBlank(s *Start) answer { return yesIf(len(s.firstLine()) == 0) }

func startsWithNameArray(s *Start) answer {
	line := s.firstLine()
	return yesIf(hasPrefix(line, "[") && jsontext.Value(line).IsValid() && (len(line) == len("[]") || bytes.ContainsRune(line, '"')))
}

func startsStructured(s *Start) answer {
	return yesIf(!separatorHint().Match(s.glance()) && isStructured(s.firstLine(), &s.Hints))
}

// isStructured reports whether a line is the CRI's, or has JSON or logfmt after any prefix.
func isStructured(line []byte, hints *Hints) bool {
	var p prefix
	body := p.cut(line)
	if p[streamPart] != nil || hasPrefix(body, `{"`) && !quotedField().Match(body) {
		return true
	}
	// Cells and rows may have an = too.
	name, _ := logfmtName(body)
	return isLogfmt(body) && !bytes.ContainsAny(name, "{[,;|#") && !hints.isEvent(string(line))
}

func startsWithCell(s *Start) answer {
	line := s.firstLine()
	return yesIf(inBrackets(line) && !startsStamped(s) || hasFields(line) && (line[0] == '[' || !s.Hints.isField(record.LineField)))
}

func startsStamped(s *Start) bool { return looksLikeStamp().Match(firstLine(s.glance())) }

func inBrackets(line []byte) bool {
	return line[0] == '[' && line[len(line)-1] == ']' && !closesEarly().Match(line)
}

// hasFields reports whether a line has a cell with fields. A line of a log may end
// in the same way, but has its time before the braces.
func hasFields(line []byte) bool {
	match := cellWithFields().FindSubmatch(line)
	return match != nil && !looksLikeStamp().Match(match[1]) && !bytes.ContainsAny(match[1], "\t;")
}

func startsWithHeader(s *Start) answer {
	return yesIf(separatorHint().Match(s.glance()) || hasKnownHeader(s.Text, &s.Hints))
}

// hasKnownHeader reports whether the top row, or a fuller row below it, has a name that
// only a field would have. The name of an event might stand in a trace too.
func hasKnownHeader(text []byte, hints *Hints) bool {
	isField := func(name string) bool {
		return (hints.isField(name) || record.TimeRole.IsUsual(name)) && !hints.isEvent(name)
	}
	for _, separator := range []byte(separators) {
		rows := sample(text, 0, separator)
		width, _ := usualWidth(rows)
		for i, row := range rows {
			fitsNext := len(row.texts) == width && i+1 < len(rows) && len(rows[i+1].texts) == width
			if slices.ContainsFunc(row.texts, isField) && (i == 0 || fitsNext && filled(row.texts) > filled(rows[0].texts)) {
				return true
			}
		}
	}
	return false
}

func startsLogLine(s *Start) answer {
	return yesIf(s.Hints.isField(record.LineField) || s.firstLine()[0] != '#' && startsStamped(s) || startsLaidOut(s))
}

func hasSeparatedRows(s *Start) answer {
	switch line := s.firstLine(); {
	case line[0] == '#':
		return no
	case bytes.ContainsAny(line, "\t;"):
		return yes
	}
	// Only the second line tells a header such as p,s from a cell.
	rows := sample(s.Text, 0, ',')
	if len(rows) > 2 {
		if below := rows[headerIndex(rows, &s.Hints):]; len(below) > 1 && holdsFlags(0, below[1:]) {
			rows = below
		}
	}
	if len(rows) == 1 && len(rows[0].texts) > 1 && !s.All {
		return notYet
	}
	return yesIf(len(rows) > 1 && len(rows[0].texts) == len(rows[1].texts) &&
		!slices.ContainsFunc(rows[0].texts, isDatum) && slices.ContainsFunc(rows[1].texts, isDatum))
}

// proseLines is how many lines of several words it takes to call them free text.
const proseLines = 200

// hasOnlyNames tells cells from free text. Names may have spaces, so lines of several
// words are cells if one of them is known to be a name.
func hasOnlyNames(s *Start) answer {
	var count, wordy int
	for line := range lines(s.Text, 1) {
		line = bytes.TrimSpace(line)
		if line[0] == '#' {
			continue
		}
		count++
		if count == 1 && (inBrackets(line) || hasFields(line)) {
			return yes
		}
		known, spaced := false, false
		for name := range bytes.SplitSeq(line, []byte(",")) {
			name = bytes.TrimSpace(name)
			known = known || s.Hints.isEvent(string(bytes.Trim(name, `"`)))
			spaced = spaced || !hasPrefix(name, `"`) && bytes.ContainsRune(name, ' ')
		}
		switch {
		case known:
			return yes
		case isStructured(line, &s.Hints):
			return no
		case spaced:
			wordy++
		}
	}
	switch {
	case count == 0 && !s.All:
		return notYet
	case wordy == 0:
		return yes
	case s.All || count >= proseLines || len(s.Hints.Names) == 0:
		return no
	}
	return notYet
}
