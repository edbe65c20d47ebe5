package format

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A line is logfmt if it starts with a key=value pair, and has more of those than bare
// words. A bare word is a key that is true. slog and logrus quote as Go does, and slog quotes keys too; go-logfmt reads neither.

// A logfmtParser remembers the keys of the last line, as the next tends to have them too.
type logfmtParser struct {
	*output
	last   []logfmtKey
	copied []byte
	whole  []byte // the line at hand
}

type logfmtKey struct {
	spelling string // with the =
	key      *record.Key
}

// addPairs gives the record the pairs of a line, and reports whether it is logfmt.
func (p *logfmtParser) addPairs(text []byte, line int64) bool {
	p.copied, p.whole = p.copied[:0], text
	for i := 0; len(text) > 0; i++ {
		if i == len(p.last) || !hasPrefix(text, p.last[i].spelling) {
			name, size := logfmtName(text)
			if size == 0 {
				text = p.addWords(text, line)
				if text == nil {
					return false
				}
				i--
				continue
			}
			i = min(i, maxMembers)
			if i == len(p.last) {
				p.last = append(p.last, logfmtKey{})
			}
			p.last[i] = logfmtKey{string(text[:size]), p.consumer.Key(name)}
		}
		key := p.last[i].key
		text = text[len(p.last[i].spelling):]
		size, escaped := logfmtValue(text)
		switch {
		case size < 0:
			return false
		case !key.Needed:
		case size == 0 || text[0] != '"':
			p.Add(key, text[:size], record.Text)
		case escaped:
			start := len(p.copied)
			p.copied = appendUnquoted(p.copied, text[:size])
			p.Add(key, p.copied[start:], record.Exact)
		default:
			p.Add(key, text[1:size-1], record.Exact)
		}
		text = text[skipSpace(text, size):]
	}
	return true
}

var cutValue = warning.Malformed.Cause("value", "without quotes cut at a space, though the words after it may belong to it")

// addWords takes the bare words at the start of text, and returns the rest, or nil if the line is not logfmt.
func (p *logfmtParser) addWords(text []byte, line int64) []byte {
	if !p.FreeText && !isLogfmt(p.whole) {
		return nil
	}
	p.FreeText = true
	if last := len(p.Fields) - 1; last >= 0 && p.Fields[last].Key.Asked && p.Fields[last].Kind == record.Text {
		// The value is the last one if only a space lies between it and the word.
		if value := p.Fields[last].Text; len(value) > 0 && cap(value)-len(value) == cap(text)+1 && value[0]-'0' > 9 {
			p.consumer.Count(cutValue, line, p.whole)
		}
	}
	for size := bareWordEnd(text); size > 0; size = bareWordEnd(text) {
		p.addNamed(text[:size], trueText, record.Text)
		text = text[skipSpace(text, size):]
	}
	return text
}

// bareWordEnd measures a word that could be a key, or returns 0.
func bareWordEnd(text []byte) (size int) {
	for size < len(text) && inKey[text[size]] {
		size++
	}
	if size < len(text) && !isSpace(text[size]) {
		return 0
	}
	return size
}

func isLogfmt(text []byte) bool {
	pairs, words := 0, 0
	for more := true; more; more = len(text) > 0 {
		_, name := logfmtName(text)
		size, _ := logfmtValue(text[name:])
		switch {
		case name > 0 && size >= 0:
			pairs++
		case pairs > 0 && bareWordEnd(text) > 0:
			words++
		default:
			return false
		}
		text = text[skipSpace(text, name+size):]
	}
	return pairs > words
}

// logfmtName returns the key that starts text, and its length with the =, or 0.
func logfmtName(text []byte) (name []byte, size int) {
	if hasPrefix(text, `"`) {
		size, _ = goStringEnd(text)
		if size < 0 || !hasPrefix(text[size:], "=") {
			return nil, 0
		}
		return appendUnquoted(nil, text[:size]), size + 1
	}
	for size < len(text) && text[size] > ' ' && text[size] != '=' && text[size] != '"' {
		size++
	}
	if size == 0 || !hasPrefix(text[size:], "=") {
		return nil, 0
	}
	return text[:size], size + 1
}

// logfmtValue measures the value that starts text, and returns -1 if it is malformed.
func logfmtValue(text []byte) (size int, escaped bool) {
	if !hasPrefix(text, `"`) {
		return nextBlank(text), false
	}
	size, escaped = goStringEnd(text)
	if size >= 0 && size < len(text) && !isSpace(text[size]) {
		return -1, false
	}
	return size, escaped
}

// goStringEnd returns the place after the string that starts text, or -1.
func goStringEnd(text []byte) (end int, escaped bool) {
	end, escaped = stringEnd(text, 1)
	if end >= 0 { // most are valid JSON too
		return end, escaped
	}
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1, true
		}
	}
	return -1, false
}

// appendUnquoted reads the escapes of JSON or else of Go, and keeps unknown ones.
func appendUnquoted(text, quoted []byte) []byte {
	if unquoted, err := jsontext.AppendUnquote(text, quoted); err == nil {
		return unquoted
	}
	start := len(text)
	for rest := string(quoted[1 : len(quoted)-1]); rest != ""; {
		c, wide, tail, err := strconv.UnquoteChar(rest, '"')
		switch {
		case strings.HasPrefix(rest, `\'`): // which only Go refuses
			text, tail = append(text, '\''), rest[2:]
		case err != nil:
			text, tail = append(text, rest[0]), rest[1:]
		case wide:
			text = utf8.AppendRune(text, c)
		default:
			text = append(text, byte(c))
		}
		rest = tail
	}
	return mend(text, start)
}

// mend makes valid UTF-8 of text from start on, where escapes may have put any byte.
func mend(text []byte, start int) []byte {
	if utf8.Valid(text[start:]) {
		return text
	}
	return append(text[:start], bytes.ToValidUTF8(text[start:], []byte("\ufffd"))...)
}
