package layout

import (
	"bytes"
	"encoding/hex"
	"unicode/utf8"
)

// readAccess reads the common and the combined log format of web servers:
//
//	[HOST ]IP IDENT USER [TIME] "REQUEST" STATUS BYTES[ "REFERER" "AGENT"][ MORE]
func readAccess(l *Line, text []byte) bool {
	var words [4][]byte
	count := 0
	for ; count < len(words) && at(text, 0) != '['; count++ {
		words[count], text = cutWord(text)
	}
	if count < 3 || at(text, 0) != '[' {
		return false
	}
	end := 1 + stampEnd(text[1:])
	if end == 1 || !hasPrefix(text[end:], `] "`) {
		return false
	}
	l.set(Time, text[1:end])
	// A fourth word is a virtual host, or else the user's name has a space.
	switch {
	case count == 3:
	case string(words[1]) == "-":
		words[2] = words[2][:cap(words[2])-cap(words[3])+len(words[3])]
	default:
		l.set(Host, words[0])
		copy(words[:], words[1:])
	}
	l.setKnown(IP, words[0])
	l.setKnown(User, words[2])
	request, text, _ := l.cutEscaped(text[end+len("] "):])
	status, text := cutWord(text)
	size, text := cutWord(text)
	if len(status) != len("200") || !isNumber(status) || !isNumber(size) && string(size) != "-" {
		return false
	}
	l.setRequest(request)
	l.set(Status, status)
	if isNumber(size) {
		l.set(Bytes, size)
	} else {
		l.setWord(Bytes, "0") // which Apache writes as -
	}
	for _, field := range [...]Field{Referer, Agent} {
		if quoted, rest, ok := l.cutEscaped(text); ok {
			l.setKnown(field, quoted)
			text = rest
		}
	}
	l.Payload = text
	return true
}

// setRequest takes whatever a client has sent, which need not be HTTP.
func (l *Line) setRequest(request []byte) {
	const parts = 1<<Method | 1<<Path | 1<<Protocol
	l.setKnown(Request, request)
	if l.Unwanted&parts == parts {
		return
	}
	method := lettersEnd(request, 0)
	if method == 0 || at(request, method) != ' ' {
		return
	}
	l.set(Method, request[:method])
	path := request[method+1:]
	if space := bytes.LastIndexByte(path, ' '); space >= 0 && hasPrefix(path[space:], " HTTP/") {
		l.set(Protocol, path[space+1:])
		path = path[:space]
	}
	l.set(Path, path)
}

// cutEscaped reads a text in double quotes, with the escapes of Apache and nginx.
func (l *Line) cutEscaped(text []byte) (quoted, rest []byte, ok bool) {
	if at(text, 0) != '"' {
		return nil, nil, false
	}
	end := quoteEnd(text)
	if end < 0 {
		return nil, nil, false
	}
	quoted, rest = text[1:end], skipBlanks(text[end+1:])
	if bytes.IndexByte(quoted, '\\') >= 0 {
		quoted = l.unescape(quoted)
	}
	return quoted, rest, true
}

// unescape leaves a text as it is written if it stands for bytes that are not UTF-8.
func (l *Line) unescape(text []byte) []byte {
	start := len(l.room)
	for i := 0; i < len(text); i++ {
		code := [1]byte{text[i]}
		switch next := at(text, i+1); {
		case text[i] != '\\':
		case next == '"' || next == '\\':
			code[0] = next
			i++
		case next == 'x' && i+len("xHH") < len(text):
			if _, err := hex.Decode(code[:], text[i+2:i+4]); err == nil {
				i += len("xHH")
			}
		}
		l.room = append(l.room, code[0])
	}
	if !utf8.Valid(l.room[start:]) {
		return text
	}
	return l.room[start:]
}
