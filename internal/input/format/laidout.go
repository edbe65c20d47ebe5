package format

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/layout"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A layoutParser gives a record the fields of a line that has a layout.
type layoutParser struct {
	*output
	json *jsonParser
	keys [layout.Fields]*record.Key
	// unneeded has fields whose keys say so.
	unneeded layout.FieldSet
	// roles has the role that each key of a message is usual for, or record.Roles.
	roles map[*record.Key]record.Role
	// firstLineOnly says that the message names the event, so a stack trace is no part of it.
	firstLineOnly bool

	// named has the keys of the pairs, and recent has some of those by a quick hash.
	named  map[string]*namedKey
	recent [256]*namedKey
	// ahead says that earlier records have yet to reach the consumer, which must not hear of new
	// names before them. A line that has such a name, or JSON, is then unfit.
	ahead, unfit bool

	copied, message []byte
}

func newLayoutParser(out *output, json *jsonParser) layoutParser {
	return layoutParser{output: out, json: json, roles: map[*record.Key]record.Role{}, named: map[string]*namedKey{}, firstLineOnly: value.Fold(out.options.Event) == layout.Message.String()}
}

type namedKey struct {
	name string
	*record.Key
}

var unknownKey = new(record.Key)

// key resolves a name that is not empty.
func (p *layoutParser) key(name []byte) *record.Key {
	recent := &p.recent[name[0]*31+name[len(name)/2]*7+name[len(name)-1]+byte(len(name))<<5]
	if *recent == nil || (*recent).name != string(name) {
		known := p.named[string(name)]
		switch {
		case known == nil && p.ahead:
			p.unfit = true
			return unknownKey
		case known == nil:
			known = &namedKey{string(name), p.consumer.Key(name)}
			if len(p.named) < maxMembers {
				p.named[known.name] = known
			}
		}
		*recent = known
	}
	return (*recent).Key
}

// add takes the lines that go on with the message, each after its LF. The layout's fields
// count over those within the message, which may quote anybody. Only a message that is all
// JSON or all pairs is taken at its word about its own level and message.
func (p *layoutParser) add(l *layout.Line, more []byte, withTime bool) {
	start := len(p.Fields)
	structured := mayHaveFields(l.Payload) && p.addPayload(l.Payload)
	if len(p.Fields) > start {
		timed := !withTime || slices.ContainsFunc(l.Parts, func(part layout.Part) bool { return part.Field == layout.Time })
		p.dropRoles(start, timed || !structured, !structured)
	}
	own := p.Fields[start:]
	for i := range l.Pairs {
		if key := p.key(l.Pairs[i].Name); key.Needed {
			p.Add(key, l.Pairs[i].Text, record.Text)
		}
	}
	for i := range l.Parts {
		part := &l.Parts[i]
		if part.Field == layout.Time && !withTime {
			continue
		}
		key := p.keys[part.Field]
		if key == nil { // not before, or the input would seem to have the field
			key = p.key([]byte(part.Field.String()))
			p.remember(part.Field, key)
		}
		switch {
		case !key.Needed:
		case part.Field != layout.Level && part.Field != layout.Message:
			p.Add(key, part.Text, record.Text)
		case structured && isAllOfMessage(l) && slices.ContainsFunc(own, func(f record.Field) bool { return f.Key.Name == key.Name }):
		case part.Field == layout.Message && len(more) > 0 && !p.firstLineOnly:
			p.message = append(append(p.message[:0], part.Text...), more...)
			p.Add(key, p.message, record.Text)
		default:
			p.Add(key, part.Text, record.Text)
		}
	}
}

func (p *layoutParser) remember(f layout.Field, key *record.Key) {
	if key == unknownKey {
		return
	}
	p.keys[f] = key
	if !key.Needed && f != layout.Time && f != layout.Message {
		p.unneeded.Add(f)
	}
}

// mayHaveFields spares most messages the search.
func mayHaveFields(text []byte) bool {
	return bytes.IndexByte(text, '=') >= 0 || bytes.IndexByte(text, '{') >= 0
}

func isAllOfMessage(l *layout.Line) bool {
	return slices.ContainsFunc(l.Parts, func(part layout.Part) bool { return part.Field == layout.Message && bytes.Equal(part.Text, l.Payload) })
}

// dropRoles takes back the fields from start on that would be detected as the time or the
// case, unless they are asked for. One message with date= or case= would spoil all other lines.
func (p *layoutParser) dropRoles(start int, times, cases bool) {
	kept := slices.DeleteFunc(p.Fields[start:], func(f record.Field) bool {
		if f.Key.Asked {
			return false
		}
		role := p.roleOf(f.Key)
		return role == record.TimeRole && times || role == record.CaseRole && cases
	})
	p.Fields = p.Fields[:start+len(kept)]
}

func (p *layoutParser) roleOf(key *record.Key) record.Role {
	role, known := p.roles[key]
	if known {
		return role
	}
	for role < record.Roles && !role.IsUsual(key.Name) {
		role++
	}
	if len(p.roles) < maxMembers {
		p.roles[key] = role
	}
	return role
}

// addPayload gives the record the first JSON object in a text, and the pairs around
// that. It reports whether the text has nothing else.
func (p *layoutParser) addPayload(text []byte) (structured bool) {
	p.copied = p.copied[:0]
	brace := bytes.IndexByte(text, '{')
	if brace >= 0 {
		if c, _ := peek(text, brace+1); c != '"' {
			brace = bytes.Index(text, []byte(`{"`))
		}
	}
	if brace < 0 || brace > 0 && text[brace-1] == '"' {
		return p.addPairs(text)
	}
	if p.ahead {
		p.unfit = true
		return false
	}
	n := nesting{depth: 1}
	end := min(len(text), n.skipRecord(text, brace+1)+1)
	if p.json.addMembers(text[brace:end], 0) != nil {
		return p.addPairs(text)
	}
	before, after := p.addPairs(bytes.TrimPrefix(text[:brace], []byte("@cee:"))), p.addPairs(text[end:])
	return before && after
}

var inKey = func() (set [256]bool) {
	for c := range set {
		set[c] = inServiceName[c] || c >= 0x80
	}
	return set
}()

// addPairs finds KEY=VALUE among other words, and reports whether there are no others.
func (p *layoutParser) addPairs(text []byte) (onlyPairs bool) {
	onlyPairs = true
	for {
		equals := bytes.IndexByte(text, '=')
		if equals < 0 {
			return onlyPairs && isBlank(text)
		}
		start := equals
		for start > 0 && inKey[text[start-1]] {
			start--
		}
		opener := byte(' ')
		if start > 0 {
			opener = text[start-1]
		}
		name, rest := text[start:equals], text[equals+1:]
		onlyPairs = onlyPairs && isBlank(text[:start])
		if len(name) == 0 || name[0] <= '9' || !mayPrecedeKey[opener] {
			text, onlyPairs = rest[nextBlank(rest):], false // the rest of the word, as of a URL, has no pair either
			continue
		}
		text = rest[p.addValue(p.key(name), rest):]
	}
}

var mayPrecedeKey = [256]bool{' ': true, '\t': true, '(': true, '[': true, '{': true, ',': true, ';': true}

// addValue returns how much of the text the value takes.
func (p *layoutParser) addValue(key *record.Key, text []byte) (size int) {
	if hasPrefix(text, `"`) {
		if end, escaped := goStringEnd(text); end >= 0 {
			if key.Needed {
				p.Add(key, p.unquoted(text[:end], escaped), record.Exact)
			}
			return end
		}
	}
	if hasPrefix(text, "'") {
		if inner, _, closed := bytes.Cut(text[1:], []byte("'")); closed {
			if key.Needed {
				p.Add(key, inner, record.Exact)
			}
			return len(inner) + len("''")
		}
	}
	size = nextBlank(text)
	if key.Needed {
		p.Add(key, withoutPunctuation(text[:size]), record.Text)
	}
	return size
}

func (p *layoutParser) unquoted(quoted []byte, escaped bool) []byte {
	if !escaped {
		return quoted[1 : len(quoted)-1]
	}
	start := len(p.copied)
	p.copied = appendUnquoted(p.copied, quoted)
	return p.copied[start:]
}

// withoutPunctuation drops what the sentence puts after a value: a comma, a semicolon, a bracket that the value has not opened.
func withoutPunctuation(word []byte) []byte {
	for len(word) > 0 {
		switch last := word[len(word)-1]; {
		case last == ',', last == ';':
		case last == ')' && bytes.IndexByte(word, '(') < 0, last == ']' && bytes.IndexByte(word, '[') < 0, last == '}' && bytes.IndexByte(word, '{') < 0:
		default:
			return word
		}
		word = word[:len(word)-1]
	}
	return word
}
