package format

import "bytes"

// A prefix is what a container tool has put before a line of its service:
//
//	api-1  | TIME                   Docker Compose, where the time is optional
//	[pod/web-0/api] TIME            kubectl logs, where either part is optional
//	TIME stdout F                   the CRI format, in a Kubernetes node's files
type prefix [len(prefixFields)][]byte

var prefixFields = [...]string{"service", "pod", "container", "time", "stream", "log"}

// The parts of a prefix. Only Docker's json-file has the last.
const (
	servicePart = iota
	podPart
	containerPart
	timePart
	streamPart
	logPart
)

// parts returns a bit for each part that the prefix has.
func (p *prefix) parts() (bits int) {
	for i := range p {
		if p[i] != nil {
			bits |= 1 << i
		}
	}
	return bits
}

// fields names the fields that the prefix gives a line.
func (p *prefix) fields() (names []string) {
	for i, name := range prefixFields {
		fromDocker := p[logPart] != nil && i >= timePart
		if p[i] != nil || fromDocker {
			names = append(names, name)
		}
	}
	return names
}

// cut fills an empty prefix from the start of a line, and returns the rest.
func (p *prefix) cut(text []byte) []byte {
	if hasPrefix(text, "{") {
		return text
	}
	size := timeLength(text)
	if size == 0 {
		text = p.cutPod(p.cutService(text))
		size = timeLength(text)
	}
	if size == 0 {
		return text
	}
	p[timePart], text = text[:size], text[min(size+1, len(text)):]
	if stream, _, size := criTags(text); size > 0 {
		p[streamPart], text = stream, text[size:]
	}
	return text
}

var inServiceName = func() (set [256]bool) {
	for _, c := range "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-" {
		set[c] = true
	}
	return set
}()

func (p *prefix) cutService(text []byte) []byte {
	name, end := skipColor(text), 0
	for end < len(name) && inServiceName[name[end]] {
		end++
	}
	c, bar := peek(name, end)
	if end == 0 || bar == end || c != '|' {
		return text
	}
	p[servicePart] = name[:end]
	rest := skipColor(name[bar+1:])
	if hasPrefix(rest, " ") {
		rest = skipColor(rest[1:])
	}
	return rest
}

// skipColor passes over the code that sets or resets a terminal's color.
func skipColor(text []byte) []byte {
	if !hasPrefix(text, "\x1b[") {
		return text
	}
	if rest := bytes.TrimLeft(text[2:], "0123456789;"); hasPrefix(rest, "m") {
		return rest[1:]
	}
	return text
}

func (p *prefix) cutPod(text []byte) []byte {
	if !hasPrefix(text, "[pod/") {
		return text
	}
	names, rest, closed := bytes.Cut(text[len("[pod/"):], []byte("] "))
	if !closed {
		return text
	}
	p[podPart], p[containerPart], _ = bytes.Cut(names, []byte("/"))
	return rest
}

// timeLength measures a first word that is shaped like a time of RFC 3339, or returns 0.
func timeLength(text []byte) int {
	const seconds = len("2006-01-02T15:04:05")
	if len(text) <= seconds || text[10] != 'T' || text[4] != '-' || text[7] != '-' || text[13] != ':' || text[16] != ':' || text[0]-'0' > 9 {
		return 0
	}
	return seconds + nextBlank(text[seconds:])
}

// criTags reads what follows the time in the CRI format. The size is 0 for any other
// text. Of several tags, the first says whether the line goes on.
func criTags(text []byte) (stream []byte, partial bool, size int) {
	const tagAt = len("stdout ")
	if len(text) <= tagAt || !hasPrefix(text, "stdout ") && !hasPrefix(text, "stderr ") {
		return nil, false, 0
	}
	tag, size := text[tagAt], tagAt+1
	if hasPrefix(text[size:], ":") {
		size += nextBlank(text[size:])
	}
	if tag != 'P' && tag != 'F' || size < len(text) && text[size] != ' ' {
		return nil, false, 0
	}
	return text[:tagAt-1], tag == 'P', min(size+1, len(text))
}
