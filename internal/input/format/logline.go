package format

import (
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A lineParser finds the fields of a log's records. Each line is judged by itself,
// as services mix JSON, logfmt and plain text. Of two fields with one name the
// later counts, in this order: the prefix, the rest of the line, the field line,
// and the groups of the pattern.
type lineParser struct {
	sink    *observe.Sink
	pattern *regexp.Regexp
	names   []string // line, and the groups
	line    *observe.Key
	groups  []group // those that are needed

	// decodes says that some other field is asked for. If none is, a line is not
	// looked into, and so no case field in it can split the trace.
	decodes bool
	driver  driver
	json    *jsonParser
	logfmt  logfmtParser
	table   directedTable

	prefix     prefix
	prefixKeys [len(prefixFields)]*observe.Key
	enough     map[int]bool // see lacksFields

	// For Docker's json-file: its members besides log.
	envelope           *jsonParser
	members, unescaped []byte
}

type group struct {
	index int
	key   *observe.Key
}

// fieldNames returns the fields that every record has.
func (t *TextLog) fieldNames() []string {
	names := []string{observe.LineField}
	for i := 0; t.Pattern != nil && i <= t.Pattern.NumSubexp(); i++ {
		// Groups may share a name, across the branches of an alternation.
		if name := t.Pattern.SubexpNames()[i]; name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func newLineParser(t *TextLog, sink *observe.Sink) *lineParser {
	p := &lineParser{sink: sink, pattern: t.Pattern, names: t.fieldNames(), driver: t.driver}
	var keys []*observe.Key
	p.decodes = len(t.Columns) > 0 || sink.Plan().AsksBeyond(p.names) || sink.Plan().SeeksTimeBeyond(p.names)
	if p.decodes {
		keys = sink.Prefer(p.names)
		p.json, p.envelope, p.enough = newJSONParser(sink), newJSONParser(sink), map[int]bool{}
		p.json.restarted = p.setPrefix
		p.logfmt.sink, p.table = sink, directedTable{sink: sink, given: t.Columns}
	} else {
		keys = sink.Header(p.names, 0)
	}
	p.line = keys[0]
	for i := 0; t.Pattern != nil && i <= t.Pattern.NumSubexp(); i++ {
		if at := slices.Index(p.names, t.Pattern.SubexpNames()[i]); at >= 0 && keys[at].Needed {
			p.groups = append(p.groups, group{i, keys[at]})
		}
	}
	return p
}

func (p *lineParser) match(text []byte) ([]int, bool) {
	if len(p.groups) == 0 {
		return nil, p.pattern == nil || p.pattern.Match(text)
	}
	match := p.pattern.FindSubmatchIndex(text)
	return match, match != nil
}

func (p *lineParser) isDirective(text []byte) bool {
	return p.decodes && text[0] == '#' && p.table.directive(text)
}

func (p *lineParser) unmatched(text []byte, line int64) {
	if !p.isDirective(text) {
		p.sink.Count(warning.Unmatched, "line%s skipped for not matching --pattern", line, text)
	}
}

// record makes events of text, whose first line has the given length and match.
func (p *lineParser) record(text []byte, first int, match []int, line int64) {
	if p.decodes && (p.isDirective(text[:first]) || !p.decode(text, first, match, line)) {
		return
	}
	p.setOwn(text, match)
	p.sink.End(&observe.Record{Line: line, Text: text})
}

// decode pours the fields that a line has of itself, and reports whether the record
// is left for the caller to end.
func (p *lineParser) decode(text []byte, first int, match []int, line int64) bool {
	p.prefix = prefix{}
	if p.table.active() {
		if p.table.row(text[:first], line) {
			return true
		}
		p.plain(text, match, line)
		return false
	}
	body := p.cutPrefix(text[:first])
	body = body[skipSpace(body, 0):]
	p.setPrefix()
	switch {
	case len(body) == 0:
	case p.json.isOTLP(body):
		p.sink.Drop()
		if readOTLP(p.sink, body, line, func(fields *fieldList, r *observe.Record) {
			p.setPrefix()
			fields.pour(p.sink)
			p.setOwn(text, match)
			p.sink.End(r)
		}) == nil {
			return false
		}
	case body[0] == '{' || hasPrefix(body, `["`):
		if p.json.record(body, line) == nil {
			return true
		}
	case p.logfmt.record(body):
		return true
	}
	p.plain(text, match, line)
	return false
}

// plain ends a record that is only text. Stack traces and banners are, so such a
// record never ends the input for lacking a case or a time.
func (p *lineParser) plain(text []byte, match []int, line int64) {
	p.sink.Drop()
	if p.lacksFields() {
		if p.sink.Plan().Lenient && p.pattern == nil && !p.line.Asked {
			skip(p.sink, line, text)
			return
		}
		if p.table.active() {
			p.sink.Count(warning.Malformed, "line%s read as plain text, without fields, for not fitting the columns", line, text)
		} else {
			p.sink.Count(warning.Malformed, "line%s read as plain text, without fields, for being neither JSON nor logfmt", line, text)
		}
	}
	p.setPrefix()
	p.setOwn(text, match)
	p.sink.EndLeniently(&observe.Record{Line: line, Text: text})
}

// lacksFields reports whether more is asked for than the pattern and the prefix give.
func (p *lineParser) lacksFields() bool {
	parts := 0
	for i, part := range p.prefix {
		if part != nil {
			parts |= 1 << i
		}
	}
	enough, known := p.enough[parts]
	if !known {
		names := slices.Clone(p.names)
		for i, name := range prefixFields {
			if parts>>i&1 != 0 || parts>>logPart != 0 && i >= timePart {
				names = append(names, name)
			}
		}
		enough = !p.sink.Plan().AsksBeyond(names)
		p.enough[parts] = enough
	}
	return !enough
}

// cutPrefix returns what the service wrote.
func (p *lineParser) cutPrefix(text []byte) []byte {
	if p.driver != dockerDriver {
		return p.prefix.cut(text)
	}
	piece, ok := dockerPiece(text)
	if !ok {
		return text
	}
	var err error
	p.unescaped, err = unescapeDocker(p.unescaped, text[piece.start-1:piece.end+1])
	if err != nil {
		return nil
	}
	p.prefix[logPart] = p.unescaped
	p.members = append(append(p.members[:0], '{'), text[piece.end+len(`",`):]...)
	return value.TrimEnd(p.unescaped)
}

func (p *lineParser) setPrefix() {
	if p.prefix[logPart] != nil {
		_ = p.envelope.record(p.members, 0) // if they are cut short, the service's text is still whole
	}
	for i := range p.prefix {
		if p.prefix[i] == nil {
			continue
		}
		if p.prefixKeys[i] == nil { // not before, or the input would seem to have the field
			p.prefixKeys[i] = p.sink.Key([]byte(prefixFields[i]))
		}
		if key := p.prefixKeys[i]; key.Needed {
			p.sink.Set(key, p.prefix[i], observe.Exact)
		}
	}
}

func (p *lineParser) setOwn(text []byte, match []int) {
	if p.line.Needed {
		p.sink.Set(p.line, trimEnd(text), observe.Exact)
	}
	for _, g := range p.groups {
		if start, end := match[2*g.index], match[2*g.index+1]; start < end {
			p.sink.Set(g.key, text[start:end], observe.Text)
		}
	}
}

// trimEnd spares most lines the decoding of their last character.
func trimEnd(text []byte) []byte {
	if last := text[len(text)-1]; last > ' ' && last < utf8.RuneSelf {
		return text
	}
	return value.TrimEnd(text)
}
