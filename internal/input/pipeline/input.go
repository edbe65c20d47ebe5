package pipeline

import (
	"bytes"
	"io"

	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// A decoder yields the bytes of one file as its format wants them.
type decoder interface {
	io.Reader
	// These are as for a textfile.Reader.
	GuessedAt() int64
	KeptCR() bool
}

// A rawBytes is the decoder of a binary format.
type rawBytes struct{ io.Reader }

func (rawBytes) GuessedAt() int64 { return -1 }
func (rawBytes) KeptCR() bool     { return false }

// newDecoder looks at the first bytes of a file for the mark of a binary format, unless the format is known.
func (s *splitter) newDecoder(file io.Reader) decoder {
	if s.format == nil {
		s.format, file = findBinary(s.config.Formats, file)
		if s.format != nil {
			s.noteGuess()
		}
	}
	if s.isBinary() {
		return rawBytes{file}
	}
	return textfile.NewReader(file, s.config.Encoding)
}

// findBinary returns the binary format that a file starts as, or nil, and a reader of the whole file.
// It reads no further than a mark may go on, so it does not wait for a live input.
func findBinary(formats format.Catalog, file io.Reader) (found *format.Format, whole io.Reader) {
	var head []byte
	for open := formats.MayBeBinary(head); open; {
		var next [1]byte
		if _, err := io.ReadFull(file, next[:]); err != nil {
			file = failedReader{err}
			break
		}
		head = append(head, next[0])
		found = formats.ByMagic(head)
		open = found == nil && formats.MayBeBinary(head)
	}
	if len(head) == 0 {
		return nil, file
	}
	return found, io.MultiReader(bytes.NewReader(head), file)
}

// A failedReader gives an error that has been read ahead.
type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }
