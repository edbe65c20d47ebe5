package layout

import "bytes"

// This file has the names of the levels, and the loggers that each write one fixed order.

func isLevel(word []byte) bool {
	var upper [len("INFORMATION")]byte
	if len(word) < len("ERR") || len(word) > len(upper) {
		return false
	}
	for i, c := range word {
		upper[i] = c &^ 0x20
	}
	switch string(upper[:len(word)]) {
	case "TRACE", "DEBUG", "VERBOSE", "INFO", "INFORMATION", "NOTICE", "NOTE", "LOG", "SUCCESS", "WARN", "WARNING",
		"ERROR", "ERR", "SEVERE", "CRIT", "CRITICAL", "ALERT", "EMERG", "EMERGENCY", "FATAL", "PANIC",
		"CONFIG", "FINE", "FINER", "FINEST", "TRC", "DBG", "INF", "WRN", "FTL", "DEBU", "ERRO", "FATA":
		return true
	}
	return false
}

// readPython reads LEVEL:LOGGER:MESSAGE, the default of Python's logging.
func readPython(l *Line, text []byte) bool {
	end := lettersEnd(text, 0)
	if at(text, end) != ':' || !isLevel(text[:end]) || !isUpper(text[1]) {
		return false
	}
	size, _ := nameEnd(text[end+1:])
	logger := text[end+1:][:size]
	if size == 0 || isDigit(logger[0]) || at(text, end+1+size) != ':' {
		return false
	}
	l.set(Level, text[:end])
	l.set(Logger, logger)
	l.setMessage(text[end+size+len("::"):])
	return true
}

var glogLevels = [...]string{'I': "INFO", 'W': "WARNING", 'E': "ERROR", 'F': "FATAL"}

// readGlog reads the lines of glog and klog, and spells their level and their date out:
//
//	I[YYYY]MMDD HH:MM:SS.UUUUUU THREAD FILE:LINE] MESSAGE
func readGlog(l *Line, text []byte) bool {
	date := digitsEnd(text, 1)
	if int(text[0]) >= len(glogLevels) || glogLevels[text[0]] == "" || date != len("I0102") && date != len("I20060102") {
		return false
	}
	clock := clockEnd(text, date+1)
	thread, rest := cutWord(skipBlanks(text[clock:]))
	caller, message := cutWord(rest)
	monthDay := text[date-len("0102") : date]
	month := int(monthDay[0]-'0')*10 + int(monthDay[1]-'0')
	if clock == 0 || month < 1 || month > 12 || !bytes.HasSuffix(caller, []byte("]")) {
		return false
	}
	l.setWord(Level, glogLevels[text[0]])
	start := len(l.room)
	if date == len("I0102") {
		l.room = append(append(l.room, months[3*month-3:3*month]...), ' ')
	} else {
		l.room = append(append(l.room, text[1:len("I2006")]...), '-', monthDay[0], monthDay[1], '-')
	}
	l.room = append(l.room, text[date-len("02"):clock]...)
	l.set(Time, l.room[start:])
	l.set(Thread, thread)
	caller = caller[:len(caller)-1]
	file, _, _ := bytes.Cut(caller, []byte(":"))
	l.set(Caller, caller)
	l.set(Logger, file)
	// klog's structured form is "MESSAGE" KEY=VALUE …
	if quoted, pairs, ok := l.cutEscaped(message); ok && (len(pairs) == 0 || arePairs(pairs)) {
		l.set(Message, quoted)
		l.Payload = pairs
	} else {
		l.setMessage(message)
	}
	return true
}

// isSlog reports whether the line has started as slog's default logger starts it, up to its level.
func (h *header) isSlog() bool {
	if h.taken != 1<<Time || !isGoStamp(h.Parts[0].Text) {
		return false
	}
	end := lettersEnd(h.rest, 0)
	switch string(h.rest[:end]) {
	case "DEBUG", "INFO", "WARN", "ERROR":
		return at(h.rest, end) == ' ' && !isSetApart(h.rest[end:]) || isDigit(at(h.rest, end+1))
	}
	return false
}

// setSlogMessage ends the message where nothing but pairs follows. slog does not quote it.
func (l *Line) setSlogMessage(text []byte) {
	text = skipBlanks(text)
	pairs := len(text)
	for i := 0; i < len(text); i = len(text) - len(skipBlanks(text[i:])) {
		if size := pairEnd(text[i:]); size > 0 {
			pairs = min(pairs, i)
			i += size
		} else {
			pairs = len(text)
			i += max(1, wordEnd(text[i:]))
		}
	}
	if pairs == 0 || pairs == len(text) {
		l.setMessage(text)
		return
	}
	l.set(Message, trimBlanks(text[:pairs]))
	l.Payload = text[pairs:]
}

func arePairs(text []byte) bool {
	for len(text) > 0 {
		size := pairEnd(text)
		if size == 0 {
			return false
		}
		text = skipBlanks(text[size:])
	}
	return true
}

// pairEnd measures the KEY=VALUE that starts text, or returns 0. Either may be in double quotes.
func pairEnd(text []byte) int {
	key := 0
	if at(text, 0) == '"' {
		key = quoteEnd(text) + 1
	}
	for key < len(text) && text[key] > ' ' && text[key] != '=' && text[key] != '"' {
		key++
	}
	if key == 0 || at(text, key) != '=' {
		return 0
	}
	value := text[key+1:]
	if at(value, 0) != '"' {
		return key + 1 + wordEnd(value)
	}
	if end := quoteEnd(value); end >= 0 {
		return key + 1 + end + 1
	}
	return 0
}
