package layout

import "bytes"

// The masks of a shape.
const (
	numberMask  = "<n>"
	idMask      = "<id>"
	addressMask = "<addr>"
	pathMask    = "<path>"
)

// AppendShape appends the first line of a message, with its numbers, ids, addresses and paths
// masked and its blanks made single. Users write shapes into their properties, so these rules must not change.
func AppendShape(shape, message []byte) []byte {
	message, _, _ = bytes.Cut(message, []byte{'\n'})
	for text := bytes.TrimSpace(message); len(text) > 0; {
		end := 0
		for end < len(text) && !endsToken[text[end]] {
			end++
		}
		switch {
		case end > 0:
			if bytes.Contains(text[:end], []byte("://")) || text[0] == '/' { // a query belongs to its path
				end = queryEnd(text, end)
			}
			shape, text = appendToken(shape, text[:end]), text[end:]
		case isBlank(text[0]):
			shape, text = append(shape, ' '), skipBlanks(text)
		default:
			shape, text = append(shape, text[0]), text[1:]
		}
	}
	return shape
}

var endsToken = func() (set [256]bool) {
	for _, c := range " \t\"'`()[]{}<>,;=|" {
		set[c] = true
	}
	return set
}()

func queryEnd(text []byte, i int) int {
	for i < len(text) && (text[i] == '=' || !endsToken[text[i]]) {
		i++
	}
	return i
}

// appendToken keeps the punctuation that ends a token. In NAME:VALUE it keeps the name.
func appendToken(shape, token []byte) []byte {
	core := bytes.TrimRight(token, ".:!?")
	if name := lettersEnd(core, 0); name > 1 && at(core, name) == ':' && !isAddress(core) {
		shape, core, token = append(shape, core[:name+1]...), core[name+1:], token[name+1:]
	}
	if mask := maskOf(core); mask != "" {
		return append(append(shape, mask...), token[len(core):]...)
	}
	return append(shape, token...)
}

// maskOf returns "" for a token that stays.
func maskOf(token []byte) string {
	switch {
	case len(token) == 0:
		return ""
	case isAddress(token):
		return addressMask
	case isPath(token):
		return pathMask
	case isQuantity(token):
		return numberMask
	case bytes.ContainsAny(token, "0123456789"), len(token) >= shortestHexID && isHex(token):
		return idMask
	}
	return ""
}

// shortestHexID is longer than the words that are made of the letters a to f.
const shortestHexID = 8

func isHex(text []byte) bool { return len(bytes.Trim(text, "0123456789abcdefABCDEF")) == 0 }

// isAddress knows URLs, mail, IP and MAC addresses, and the names of hosts that have three parts and a digit or a port.
func isAddress(token []byte) bool {
	if bytes.Contains(token, []byte("://")) {
		return true
	}
	if user, host, found := bytes.Cut(token, []byte("@")); found && len(user) > 0 && bytes.IndexByte(host, '.') > 0 {
		return true
	}
	token = bytes.TrimPrefix(token, []byte("/")) // as Java writes one
	colons, dots := bytes.Count(token, []byte(":")), bytes.Count(token, []byte("."))
	switch {
	case colons >= 5 || bytes.Contains(token, []byte("::")):
		return len(bytes.Trim(token, "0123456789abcdefABCDEF:.")) == 0
	case dots == 3 && len(bytes.Trim(token, "0123456789.:/")) == 0:
		return true
	}
	return dots >= 2 && isLetter(token[0]) && bytes.ContainsAny(token, "0123456789") && bytes.IndexByte(token, '/') < 0
}

func isPath(token []byte) bool {
	for _, start := range [...]string{"/", "./", "../", "~/", `\\`} {
		if hasPrefix(token, start) {
			return len(token) > len(start)
		}
	}
	return hasPrefix(token[1:], `:\`) || isLetter(token[0]) && bytes.Count(token, []byte("/")) >= 2
}

// isQuantity knows numbers, dates and times of day, with a sign and a unit of up to three letters.
func isQuantity(token []byte) bool {
	token = bytes.TrimLeft(token, "+-#*$")
	if !isDigit(at(token, 0)) {
		return false
	}
	unit := bytes.TrimLeft(token, "0123456789.:-/+TZ")
	const shortestHash = 6
	if len(unit) > 0 && len(token) >= shortestHash && isHex(token) {
		return false
	}
	return string(unit) == "%" || string(unit) == "µs" || len(unit) <= len("MiB") && lettersEnd(unit, 0) == len(unit)
}
