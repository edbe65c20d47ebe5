// Package format parses the kinds of input into records.
//
// All text here is valid UTF-8 with LF line ends; see EndLinesAtCR. Each format
// but XES can be cut into chunks of whole records, which are then parsed apart.
package format

import (
	"bytes"
	"fmt"
	"iter"
	"strings"

	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A Name is a format, as --format spells it.
type Name string

// The formats. The empty Name is one that has yet to be guessed.
const (
	Trace Name = "trace"
	JSONL Name = "jsonl"
	JSON  Name = "json"
	CSV   Name = "csv"
	TSV   Name = "tsv"
	XES   Name = "xes"
	Log   Name = "log"
)

// Lookup returns the format with the given name or extension.
func Lookup(name string) (Name, error) {
	switch n := Name(strings.ToLower(name)); n {
	case "", Trace, JSONL, JSON, CSV, TSV, XES, Log:
		return n, nil
	case "ndjson":
		return JSONL, nil
	case "txt", "logfmt":
		return Log, nil
	}
	return "", fmt.Errorf("unknown format %q; --format takes trace, jsonl, json, csv, tsv, xes or log", name)
}

// maxDepth bounds the nesting of JSON and XML.
const maxDepth = 1000

// A Format reads one input.
type Format interface {
	// Cut returns the length of the whole records at the start of text, which
	// starts on the given line. It has seen text[:seen] before. At the end of the
	// input, text ends in LF and all of it must go. A problem lies after the cut.
	Cut(text []byte, seen int, line int64, end bool) (int, *observe.Problem)
	// NewParser returns a parser for one goroutine. The sink has begun a block.
	NewParser(*observe.Sink) Parser
}

// A Parser pours a chunk that starts on the given line into its sink. It does
// not change the chunk, which may be parsed again.
type Parser func(chunk []byte, line int64)

// EndLinesAtCR turns each CR in text into LF, unless f can have one within a line.
// Rows that a CR joins do not pass unnoticed, as they have too many fields.
func EndLinesAtCR(f Format, text []byte) {
	table, isTable := f.(*Table)
	if _, isLog := f.(*TextLog); isLog || isTable && len(table.names) > 1 {
		return
	}
	for i := bytes.IndexByte(text, '\r'); i >= 0; i = bytes.IndexByte(text, '\r') {
		text[i], text = '\n', text[i+1:]
	}
}

// byLine cuts a format whose records are lines.
type byLine struct{}

func (byLine) Cut(text []byte, seen int, _ int64, _ bool) (int, *observe.Problem) {
	if i := bytes.LastIndexByte(text[seen:], '\n'); i >= 0 {
		return seen + i + 1, nil
	}
	return 0, nil
}

// lines yields the whole lines that are not blank, without their LF, and their
// numbers.
func lines(text []byte, line int64) iter.Seq2[[]byte, int64] {
	return func(yield func([]byte, int64) bool) {
		for ; ; line++ {
			end := bytes.IndexByte(text, '\n')
			if end < 0 || !isBlank(text[:end]) && !yield(text[:end], line) {
				return
			}
			text = text[end+1:]
		}
	}
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func skipSpace(text []byte, i int) int {
	for i < len(text) && isSpace(text[i]) {
		i++
	}
	return i
}

// CountLines counts the line ends in text.
func CountLines(text []byte) int64 { return int64(bytes.Count(text, []byte{'\n'})) }

func firstLine(text []byte) []byte {
	line, _, _ := bytes.Cut(text, []byte{'\n'})
	return line
}
