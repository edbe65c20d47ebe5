package pipeline

import (
	"bytes"
	"io"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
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

// newDecoder looks at the first bytes of a file for the mark of a binary format. Such a mark
// overrides the file's extension. The caller releases the decoder when it is done.
func (id *identifier) newDecoder(file io.Reader) (_ decoder, release func(), _ error) {
	if !id.isBinary() {
		var found *format.Format
		found, file = findBinary(id.config.Formats, file)
		switch {
		case found != nil && id.config.Options.Format != "":
			return nil, nil, message.Errorf("this file is in the format %s; leave out %s", found.Name, option.Format)
		case found != nil:
			id.format = found
			id.note(warning.Notef("reading it as %s", found.Name))
		}
	}
	switch {
	case !id.isBinary():
		return textfile.NewReader(file, id.config.Encoding), func() {}, nil
	case id.format.Convert == nil:
		return rawBytes{file}, func() {}, nil
	case id.source.Follows():
		return nil, nil, message.Errorf("a file in the format %s can only be read whole; leave out %s", id.format.Name, option.Follow)
	}
	whole, err := id.source.Whole(file, id.format.Magic)
	if err != nil {
		return nil, nil, err
	}
	converted, err := id.format.Convert(whole, whole.Size, id.config.Options)
	if err != nil {
		whole.Close()
		return nil, nil, err
	}
	return rawBytes{converted}, func() {
		_ = converted.Close() // it was only read
		whole.Close()
	}, nil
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
