package layout

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// readAudit reads a record of the Linux audit system, as auditd or ausearch writes it:
//
//	[node=HOST ]type=TYPE msg=audit(TIME:SERIAL): KEY=VALUE … msg='KEY=VALUE …'
func readAudit(l *Line, text []byte) bool {
	if !hasPrefix(text, "type=") && !hasPrefix(text, "node=") {
		return false
	}
	const mark = " msg=audit("
	head, rest, _ := bytes.Cut(text, []byte(mark))
	id, rest, closed := bytes.Cut(rest, []byte(")"))
	colon := bytes.LastIndexByte(id, ':')
	if !closed || colon < 0 || !isNumber(id[colon+1:]) {
		return false
	}
	l.set(Time, id[:colon])
	l.set(Serial, id[colon+1:])
	l.addAuditPairs(head)
	if at(rest, 0) == ':' {
		rest = rest[1:]
	}
	l.Pairs = append(l.Pairs, Pair{text[len(head)+len(" "):][:len("msg")], text[len(head)+len(" msg=") : len(text)-len(rest)]})
	l.addAuditPairs(rest)
	return true
}

// addAuditPairs passes over the words that are no pairs, as SELinux writes some. A value
// has no escapes. Any control character divides, since one precedes the names that auditd has looked up.
func (l *Line) addAuditPairs(text []byte) {
	for len(text) > 0 {
		equals := keyEnd(text)
		if equals == 0 || equals == len(text) || text[equals] != '=' {
			text = text[min(equals+1, len(text)):]
			continue
		}
		name, value := text[:equals], text[equals+1:]
		size := 0 // with any quotes
		switch quote := at(value, 0); {
		case quote == '"':
			value, _, _ = bytes.Cut(value[1:], []byte{quote})
			size = len(value) + len(`""`)
		case quote == '\'' && string(name) == "msg":
			value = innerMessage(value[1:])
			size = len(value) + len("''")
			l.addAuditPairs(value)
		default:
			size = wordEnd(value)
			value = value[:size]
		}
		l.Pairs = append(l.Pairs, Pair{})
		pair := &l.Pairs[len(l.Pairs)-1]
		pair.Name, pair.Text = name, value
		text = text[min(equals+len("= ")+size, len(text)):]
	}
}

// keyEnd is wordEnd, but stops at an equals sign too.
func keyEnd(text []byte) (i int) {
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		if found := bytesBelow(word, '!') | bytesBelow(word^lowBits*'=', 1); found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(text) && text[i] > ' ' && text[i] != '=' {
		i++
	}
	return i
}

// innerMessage ends a program's own message at the next apostrophe outside double quotes.
func innerMessage(text []byte) []byte {
	quoted := false
	for i, c := range text {
		switch {
		case c == '"':
			quoted = !quoted
		case c == '\'' && !quoted:
			return text[:i]
		}
	}
	return text
}
