package layout

import "bytes"

// The level layout is a time, a level and a message, with a logger and a thread, in any of
// their usual orders. A word is taken out of the message only if its punctuation sets it
// apart, since a test of the message would miss it.

func readLevelled(l *Line, text []byte) bool {
	if readGlog(l, text) || readPython(l, text) {
		return true
	}
	h := header{Line: l, rest: text}
	if !h.takeStart() {
		return false
	}
	if h.isSlog() {
		h.takeLevel()
		l.setSlogMessage(h.rest)
		return true
	}
	start, parts := h, len(l.Parts)
	for i := 0; i < mostParts && h.takePart(); i++ {
		h.skipSeparator()
	}
	if !h.has(Level) { // then nothing shows that those were parts
		h, l.Parts = start, l.Parts[:parts]
		h.takeCaller()
	}
	l.setMessage(h.rest)
	l.lookedAhead = h.lookahead()
	return h.has(Level) || !h.needsLevel
}

const (
	mostParts = 8
	// longestPart bounds the search for the end of a bracket.
	longestPart = 200
)

// A header is the start of a line, while it is being taken apart.
type header struct {
	*Line
	rest  []byte
	taken FieldSet
	// needsLevel says that the start alone is no proof of the layout.
	needsLevel bool
	// spring says that the line has had the --- of Spring Boot.
	spring bool
}

func (h *header) has(field Field) bool { return h.taken.Has(field) }

// take gives a field its text, and goes on at the given place in the rest.
func (h *header) take(field Field, text []byte, next int) {
	h.set(field, text)
	h.taken.Add(field)
	h.rest = h.rest[next:]
}

// lookahead measures how much of the message takePart has needed to refuse it, or returns 0 if that may be much.
func (h *header) lookahead() int {
	_, rest := cutWord(h.rest)
	switch first := at(h.rest, 0); {
	case !h.has(Level) || !h.has(Time), first == '[' && (!h.has(Logger) || isBlank(at(h.rest, 1))), len(rest) == 0:
		return 0
	case first == '[':
		if hasPrefix(h.rest, "[pid ") || hasPrefix(h.rest, "[client ") {
			return 0
		}
		return len("[client ")
	}
	return len(h.rest) - len(rest) + len("--- ")
}

// skipSeparator passes over blanks, and one mark between two parts.
func (h *header) skipSeparator() {
	rest := skipBlanks(h.rest)
	switch mark := at(rest, 0); {
	case hasPrefix(rest, "--- "):
		rest, h.spring = rest[len("---"):], true
	case mark == '|', (mark == ':' || mark == ',') && len(rest) == len(h.rest), (mark == '-' || mark == ':') && at(rest, 1) <= ' ':
		rest = rest[1:]
	}
	h.rest = skipBlanks(rest)
}

// takeStart takes a time or a level, or else one word and a time, as Go's log writes its prefix.
func (h *header) takeStart() bool {
	switch first := at(h.rest, 0); {
	case h.takeTime():
	case isUpper(first) && isUpper(at(h.rest, 1)) && h.takeLevel():
	case first == '[' && h.takeBracketedLevel():
	case isLetter(first):
		word, rest := cutWord(h.rest)
		end := stampEnd(rest)
		if end == 0 || !isDigit(rest[0]) || bytes.IndexByte(word, '=') >= 0 {
			return false
		}
		h.take(Prefix, bytes.TrimSuffix(word, []byte(":")), len(h.rest)-len(rest))
		h.take(Time, rest[:end], end)
		h.needsLevel = !isGoStamp(rest)
	default:
		return false
	}
	h.skipSeparator()
	return true
}

func isGoStamp(text []byte) bool { return at(text, len("2006")) == '/' }

func (h *header) takeTime() bool {
	start := 0
	if at(h.rest, 0) == '[' {
		start = 1
	}
	text := h.rest[start:]
	end := stampEnd(text)
	if end == 0 {
		end = clockEnd(text, 0)
		h.needsLevel = end > 0
	}
	switch after := at(text, end); {
	case end == 0:
		return start == 0 && h.takeCompactTime()
	case start == 1 && after == ']':
		h.take(Time, text[:end], end+len("[]"))
	case start == 1:
		return h.takeSharedBracket(text, end)
	case after > ' ' && after != ':' && after != ',' && after != '|':
		return false
	default:
		h.take(Time, text[:end], end)
	}
	return true
}

// takeSharedBracket reads [TIME LEVEL LOGGER], as env_logger writes it, and Celery's [TIME: LEVEL/PROCESS].
func (h *header) takeSharedBracket(text []byte, end int) bool {
	inner, _, closed := bytes.Cut(text[end:], []byte("]"))
	level := skipBlanks(bytes.TrimPrefix(inner, []byte(":")))
	size := lettersEnd(level, 0)
	if !closed || !isLevel(level[:size]) {
		return false
	}
	h.take(Time, text[:end], 0)
	h.take(Level, level[:size], 0)
	h.take(Logger, trimBlanks(level[min(size+1, len(level)):]), end+len(inner)+len("[]"))
	return true
}

// takeCompactTime reads the yyMMdd HHmmss of Hadoop, and spells it out.
func (h *header) takeCompactTime() bool {
	const size = len("060102 150405")
	t := h.rest
	if digitsEnd(t, 0) != len("060102") || at(t, len("060102")) != ' ' || digitsEnd(t, len("060102 ")) != size {
		return false
	}
	start := len(h.room)
	h.room = append(h.room, '2', '0', t[0], t[1], '-', t[2], t[3], '-', t[4], t[5], ' ', t[7], t[8], ':', t[9], t[10], ':', t[11], t[12])
	h.take(Time, h.room[start:], size)
	h.needsLevel = true
	return true
}

// takePart takes the next part that is not the message, if there is one.
func (h *header) takePart() bool {
	switch first := at(h.rest, 0); {
	case h.has(Level) && (h.has(Logger) || h.has(Caller)) && h.has(Time) && first != '[':
		return h.takeCaller()
	case !h.has(Time) && h.takeTime():
		return true
	case first == '[':
		return h.takeBracketedLevel() || h.takeBracket()
	case isDigit(first):
		return h.takeProcess()
	}
	return h.takeLevel() || h.takeCaller() || h.takeLogger()
}

// isSetApart reports whether the text after a word makes a column of that word.
func isSetApart(after []byte) bool {
	if at(after, 0) == '\t' || hasPrefix(after, "  ") {
		return true
	}
	rest := skipBlanks(after)
	return at(rest, 0) == '|' || len(rest) < len(after) && (hasPrefix(rest, "- ") || hasPrefix(rest, ": "))
}

// takeLevel takes a level in capitals, and any other that is set apart: "error reading x" is a message.
func (h *header) takeLevel() bool {
	end := lettersEnd(h.rest, 0)
	word, after := h.rest[:end], h.rest[end:]
	if h.has(Level) || !isLevel(word) {
		return false
	}
	inCapitals := isUpper(word[0]) && isUpper(word[1])
	switch next := at(after, 0); {
	case next == ':', isSetApart(after):
	case inCapitals && (next == '+' || next == '-') && isDigit(at(after, 1)): // slog's levels between the named ones
		end = digitsEnd(h.rest, end+1)
	case !inCapitals, next > ' ' && next != '[':
		return false
	}
	h.take(Level, h.rest[:end], end)
	return true
}

// bracketed returns what the bracket at the start of the rest holds, and the place after it.
func (h *header) bracketed() (inner []byte, next int) {
	depth := 0
	for i, c := range h.rest[:min(len(h.rest), longestPart)] {
		switch c {
		case '[':
			depth++
		case ']':
			depth--
			if depth == 0 {
				return trimBlanks(h.rest[1:i]), i + 1
			}
		}
	}
	return nil, 0
}

// takeBracketedLevel reads [LEVEL], and Apache's [MODULE:LEVEL].
func (h *header) takeBracketedLevel() bool {
	if h.has(Level) {
		return false
	}
	inner, next := h.bracketed()
	colon := bytes.LastIndexByte(inner, ':')
	if level := inner[colon+1:]; !isLevel(level[:lettersEnd(level, 0)]) || digitsEnd(level, lettersEnd(level, 0)) < len(level) {
		return false
	}
	if colon > 0 {
		h.take(Logger, inner[:colon], 0)
	}
	h.take(Level, inner[colon+1:], next)
	return true
}

func (h *header) takeBracket() bool {
	inner, next := h.bracketed()
	switch {
	case len(inner) == 0, next == len(h.rest):
		return false
	case hasPrefix(inner, "pid ") && !h.has(PID):
		pid, thread, _ := bytes.Cut(inner[len("pid "):], []byte(":tid "))
		h.take(Thread, thread, 0)
		h.take(PID, pid, next)
	case hasPrefix(inner, "client ") && !h.has(IP):
		h.take(IP, withoutPort(inner[len("client "):], h.has(PID)), next)
	case h.has(Level) && h.has(Logger):
		return false
	case isNumber(inner) && !h.has(PID):
		h.take(PID, inner, next)
	case h.spring && !h.has(App) && hasPrefix(h.rest[next:], " ["):
		h.take(App, inner, next)
	case isDottedName(inner) && !h.has(Logger) && (h.has(Level) || h.has(Thread)):
		h.take(Logger, inner, next)
	case !h.has(Thread):
		h.take(Thread, inner, next)
	case !h.has(Level) && !h.has(Logger):
		h.take(Logger, inner, next)
	default:
		return false
	}
	return true
}

// withoutPort takes the port off a client's address. Apache has written one since it has written its process id.
func withoutPort(address []byte, hasPort bool) []byte {
	if colon := bytes.LastIndexByte(address, ':'); colon > 0 && (hasPort || bytes.IndexByte(address, ':') == colon) {
		return address[:colon]
	}
	return address
}

// takeProcess reads a process id before the level or before Spring Boot's ---, and nginx's PID#THREAD.
func (h *header) takeProcess() bool {
	end := digitsEnd(h.rest, 0)
	switch thread := digitsEnd(h.rest, end+1); {
	case h.has(PID):
		return false
	case at(h.rest, end) == '#' && at(h.rest, thread) == ':':
		h.take(Thread, h.rest[end+1:thread], 0)
		h.take(PID, h.rest[:end], thread)
	case !h.has(Level) && isBlank(at(h.rest, end)), hasPrefix(h.rest[end:], " --- "):
		h.take(PID, h.rest[:end], end)
	default:
		return false
	}
	return true
}

var inName = func() (set [256]bool) {
	for _, c := range "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.$-/" {
		set[c] = true
	}
	return set
}()

// nameEnd measures the name of a logger or of a file, in which :: may stand for a dot.
func nameEnd(text []byte) (end int, dotted bool) {
	for ; end < len(text); end++ {
		if c := text[end]; c == '.' || c == ':' && at(text, end+1) == ':' {
			if c == ':' {
				end++
			}
			dotted = dotted || isLetter(at(text, end+1))
		} else if !inName[c] {
			break
		}
	}
	return end, dotted
}

func isDottedName(text []byte) bool {
	end, dotted := nameEnd(text)
	return dotted && end == len(text)
}

// takeCaller reads FILE:LINE, if that is set apart.
func (h *header) takeCaller() bool {
	name, dotted := nameEnd(h.rest)
	end := digitsEnd(h.rest, name+1)
	if h.has(Caller) || !dotted || at(h.rest, name) != ':' || end == name+1 || !hasPrefix(h.rest[end:], ": ") && !isSetApart(h.rest[end:]) {
		return false
	}
	h.take(Caller, h.rest[:end], end)
	h.skipSeparator()
	return true
}

func (h *header) takeLogger() bool {
	end, dotted := nameEnd(h.rest)
	name, after := h.rest[:end], h.rest[end:]
	if first := at(name, 0); !isLetter(first) && first != '_' || h.has(Logger) {
		return false
	}
	// Monolog writes CHANNEL.LEVEL:
	if dot := bytes.LastIndexByte(name, '.'); !h.has(Level) && dot > 0 && at(after, 0) == ':' && isLevel(name[dot+1:]) {
		h.take(Logger, name[:dot], 0)
		h.take(Level, name[dot+1:], end)
		return true
	}
	switch {
	case len(skipBlanks(after)) == 0, hasPrefix(skipBlanks(after), "{"): // the word is all of the message
		return false
	case bytes.HasSuffix(name, []byte("Exception")), bytes.HasSuffix(name, []byte("Error")):
		return false
	case isSetApart(after):
	case !h.has(Level) && (dotted || at(after, 0) == ':'):
	case dotted && (hasPrefix(after, ": ") || hasPrefix(after, " [")):
	case h.has(Thread) && bytes.Count(name, []byte(".")) > 1:
	default:
		return false
	}
	h.take(Logger, name, end)
	return true
}
