package layout

import (
	"bytes"
	"slices"
	"strconv"
)

var (
	severities = [...]string{"emergency", "alert", "critical", "error", "warning", "notice", "info", "debug"}
	facilities = [...]string{
		"kern", "user", "mail", "daemon", "auth", "syslog", "lpr", "news", "uucp", "cron", "authpriv", "ftp", "ntp", "audit", "alert", "clock",
		"local0", "local1", "local2", "local3", "local4", "local5", "local6", "local7",
	}
)

// readSyslog reads RFC 5424, RFC 3164, and the files that are written like the latter:
//
//	<PRI>1 TIME HOST APP PID MSGID [ID KEY="VALUE" …] MESSAGE
//	[<PRI>]TIME [HOST ]APP[[PID]]: MESSAGE
func readSyslog(l *Line, text []byte) bool {
	text, hasPriority := l.cutPriority(text)
	if hasPriority && hasPrefix(text, "1 ") {
		return l.readStructured(text[len("1 "):])
	}
	end := stampEnd(text)
	if end == 0 || !isBlank(at(text, end)) {
		return false
	}
	stamp, text := text[:end], skipBlanks(text[end:])
	l.set(Time, stamp)
	if host, rest := cutWord(text); !bytes.HasSuffix(host, []byte(":")) {
		if !isHost(host) {
			return false
		}
		l.set(Host, host)
		text = rest
	}
	app, pid, message := cutTag(text)
	// A time, two words and a colon start many a line that is no syslog.
	typical := hasPriority || isMonth(stamp) || hasNumericZone(stamp)
	switch {
	case app == nil:
		l.setMessage(text)
		return hasPriority || typical && bytes.Contains(text, []byte("last message repeated"))
	case pid == nil && !typical && string(app) != "kernel", isLevel(app):
		return false
	}
	l.set(App, app)
	l.set(PID, pid)
	l.setMessage(l.cutRemark(message))
	if at(message, 0) == ':' {
		l.lookedAhead = 1
	}
	return true
}

func (l *Line) cutPriority(text []byte) (rest []byte, found bool) {
	if at(text, 0) != '<' {
		return text, false
	}
	end := digitsEnd(text, 1)
	priority, err := strconv.Atoi(string(text[1:end]))
	if err != nil || at(text, end) != '>' || priority >= len(severities)*len(facilities) {
		return text, false
	}
	l.setWord(Level, severities[priority%len(severities)])
	l.setWord(Facility, facilities[priority/len(severities)])
	return text[end+1:], true
}

func isHost(word []byte) bool {
	return len(word) > 0 && (isLetter(word[0]) || isDigit(word[0]) || word[0] == ':') && !isLevel(word)
}

// hasNumericZone reports whether a time is written as rsyslog and journalctl write RFC 3339.
func hasNumericZone(stamp []byte) bool {
	return at(stamp, len("2006-01-02")) == 'T' && bytes.ContainsAny(stamp[len("2006-01-02"):], "+-")
}

// longestTag bounds the search for a process id after a name with spaces, as macOS has them.
const longestTag = 80

// cutTag returns a nil app if text starts with no tag. After a process id, rest has the colon.
func cutTag(text []byte) (app, pid, rest []byte) {
	spaced := false
	for i, c := range text[:min(len(text), longestTag)] {
		switch {
		case c == ' ':
			spaced = true
		case c == ':' && i > 0 && (i+1 == len(text) || text[i+1] == ' '):
			if spaced {
				return nil, nil, nil
			}
			return text[:i], nil, text[i:]
		case c == '[' && i > 0 && text[i-1] != ' ':
			end := digitsEnd(text, i+1)
			after := text[min(end+1, len(text)):]
			if end > i+1 && at(text, end) == ']' && (at(after, 0) == ':' || hasPrefix(after, " (") || hasPrefix(after, " <")) {
				return text[:i], text[i+1 : end], after
			}
		}
	}
	return nil, nil, nil
}

// cutRemark passes over the colon after a tag, and takes the level that macOS may put before it.
func (l *Line) cutRemark(text []byte) []byte {
	if end := lettersEnd(text, len(" <")); hasPrefix(text, " <") && hasPrefix(text[end:], ">:") {
		level := text[len(" <"):end]
		if i := slices.IndexFunc(severities[:], func(name string) bool { return bytes.EqualFold(level, []byte(name)) }); i >= 0 {
			l.setWord(Level, severities[i])
			text = text[end+1:]
		}
	}
	return bytes.TrimPrefix(text, []byte(":"))
}

// readStructured reads what follows the version in RFC 5424.
func (l *Line) readStructured(text []byte) bool {
	for _, field := range [...]Field{Time, Host, App, PID, MessageID} {
		var word []byte
		word, text = cutWord(text)
		if len(word) == 0 || field == Time && string(word) != "-" && stampEnd(word) != len(word) {
			return false
		}
		l.setKnown(field, word)
	}
	if string(text) == "-" || hasPrefix(text, "- ") {
		text = text[1:]
	}
	// Some senders leave the structured data out, so what is not well formed is the message.
	for at(text, 0) == '[' {
		pairs := len(l.Pairs)
		rest, ok := l.cutElement(text[1:])
		if !ok {
			l.Pairs = l.Pairs[:pairs]
			break
		}
		text = rest
	}
	l.setMessage(bytes.TrimPrefix(skipBlanks(text), []byte("\ufeff")))
	return true
}

// longestID is the limit of RFC 5424 for the names in structured data.
const longestID = 32

// cutElement reads ID KEY="VALUE" …] and names each value both KEY and ID.KEY.
func (l *Line) cutElement(text []byte) (rest []byte, ok bool) {
	end := bytes.IndexAny(text, " ]")
	if end <= 0 || end > 2*longestID { // some senders exceed it
		return nil, false
	}
	id, text := text[:end], text[end:]
	for at(text, 0) == ' ' {
		name, quoted, _ := bytes.Cut(text[1:], []byte("="))
		if len(name) == 0 || wordEnd(name) < len(name) || at(quoted, 0) != '"' {
			return nil, false
		}
		end := quoteEnd(quoted)
		if end < 0 {
			return nil, false
		}
		value := l.unescapeParameter(quoted[1:end])
		start := len(l.room)
		l.room = append(append(append(l.room, id...), '.'), name...)
		l.Pairs = append(l.Pairs, Pair{name, value}, Pair{l.room[start:], value})
		text = quoted[end+1:]
	}
	return bytes.CutPrefix(text, []byte("]"))
}

func (l *Line) unescapeParameter(text []byte) []byte {
	if bytes.IndexByte(text, '\\') < 0 {
		return text
	}
	start := len(l.room)
	for i := 0; i < len(text); i++ {
		if next := at(text, i+1); text[i] == '\\' && (next == '"' || next == '\\' || next == ']') {
			i++
		}
		l.room = append(l.room, text[i])
	}
	return l.room[start:]
}
