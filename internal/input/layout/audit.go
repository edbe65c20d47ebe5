package layout

import "bytes"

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
		equals := 0
		for equals < len(text) && text[equals] > ' ' && text[equals] != '=' {
			equals++
		}
		name, isPair := text[:equals], equals > 0 && at(text, equals) == '='
		text = text[min(equals+1, len(text)):]
		if !isPair {
			continue
		}
		var value []byte
		switch quote := at(text, 0); {
		case quote == '"':
			value, text, _ = bytes.Cut(text[1:], []byte{quote})
		case quote == '\'' && string(name) == "msg":
			value, text = cutInnerMessage(text[1:])
			l.addAuditPairs(value)
		default:
			end := wordEnd(text)
			value, text = text[:end], text[end:]
		}
		l.Pairs = append(l.Pairs, Pair{name, value})
	}
}

// cutInnerMessage ends a program's own message at the next apostrophe outside double quotes.
func cutInnerMessage(text []byte) (message, rest []byte) {
	quoted := false
	for i, c := range text {
		switch {
		case c == '"':
			quoted = !quoted
		case c == '\'' && !quoted:
			return text[:i], text[i+1:]
		}
	}
	return text, nil
}
