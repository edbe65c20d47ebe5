package format

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// FindLog returns the format of an input that is taken for a log: t, or JSON that
// is not laid out in lines. Unless text is all there is to see, it returns nil if
// that takes more.
func FindLog(t TextLog, text []byte, all bool, plan *observe.Plan) Format {
	line, _, whole := bytes.Cut(text, []byte{'\n'})
	byLines := t.Pattern != nil || len(t.Columns) > 0 || plan.Expects(observe.LineField) || !plan.AsksBeyond(nil)
	if !byLines && (jsonStart().Match(text[:min(len(text), Glance)]) || string(bytes.TrimSpace(line)) == "[") {
		f := FindJSON(Log, "", text, all, plan)
		if _, isLines := f.(jsonLines); !isLines {
			return f
		}
	}
	if !whole && !all {
		return nil
	}
	t.driver = findDriver(text)
	return &t
}

// isStructured reports whether a line is the CRI's, or has JSON or logfmt after any prefix.
func isStructured(line []byte, plan *observe.Plan) bool {
	var p prefix
	body := p.cut(line)
	if p[streamPart] != nil || hasPrefix(body, `{"`) && !quotedField().Match(body) {
		return true
	}
	// Cells and rows may have an = too.
	name, _ := logfmtName(body)
	return isLogfmt(body) && !bytes.ContainsAny(name, "{[,;|#") && !plan.Observes(string(line))
}

// proseLines is how many lines of several words it takes to call them free text.
const proseLines = 200

// traceOrLog tells cells from free text. Names may have spaces, so lines of several
// words are cells if one of them is a name that a property uses.
func traceOrLog(text []byte, all bool, plan *observe.Plan) Name {
	var count, wordy int
	for line := range lines(text, 1) {
		line = bytes.TrimSpace(line)
		if line[0] == '#' {
			continue
		}
		count++
		if count == 1 && (inBrackets(line) || hasFields(line)) {
			return Trace
		}
		asked, spaced := false, false
		for name := range bytes.SplitSeq(line, []byte(",")) {
			name = bytes.TrimSpace(name)
			asked = asked || plan.Observes(string(bytes.Trim(name, `"`)))
			spaced = spaced || !hasPrefix(name, `"`) && bytes.ContainsRune(name, ' ')
		}
		switch {
		case asked:
			return Trace
		case isStructured(line, plan):
			return Log
		case spaced:
			wordy++
		}
	}
	switch {
	case count == 0 && !all:
		return ""
	case wordy == 0:
		return Trace
	case all || count >= proseLines || !observesAny(plan):
		return Log
	}
	return ""
}

func observesAny(plan *observe.Plan) bool {
	for _, o := range plan.Observations {
		if o.Comparator == "" {
			return true
		}
	}
	return false
}
