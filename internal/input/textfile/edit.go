package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

var lineEnd = lazy.Regexp(`\r*\n|\r|$`)

// An Edit is of one line. The zero value leaves it as it is.
type Edit struct {
	// Above has lines to put before it.
	Above []string
	// Text, unless it is empty, takes its place.
	Text   string
	Delete bool
}

// EditLines returns a file with some lines edited. Lines count from 0, as [Decode] has them. All
// else stays byte for byte, and new text gets the file's encoding and line ends.
func EditLines(data []byte, edits map[int]Edit) ([]byte, error) {
	found, err := detect(bufio.NewReader(bytes.NewReader(data)), nil)
	if err != nil {
		return nil, err
	}
	if found == nil || found.codec == nil {
		return []byte(editLines(string(data), edits)), nil
	}
	text, err := found.codec.NewDecoder().Bytes(data)
	if err != nil {
		return nil, err
	}
	return found.codec.NewEncoder().Bytes([]byte(editLines(string(text), edits)))
}

func editLines(text string, edits map[int]Edit) string {
	var out strings.Builder
	rest := strings.TrimPrefix(text, byteOrderMark)
	out.WriteString(text[:len(text)-len(rest)])
	usualEnd := cmp.Or(lineEnd().FindString(rest), "\n")
	for number := 0; rest != ""; number++ {
		end, edit := lineEnd().FindStringIndex(rest), edits[number]
		for _, line := range edit.Above {
			out.WriteString(line + usualEnd)
		}
		if !edit.Delete {
			out.WriteString(cmp.Or(edit.Text, rest[:end[0]]) + rest[end[0]:end[1]])
		}
		rest = rest[end[1]:]
	}
	return out.String()
}
