package textfile

import (
	"errors"
	"io"

	"golang.org/x/text/transform"
)

// A transcoder is like a transform.Reader, but that one would hold back whole
// lines while it waits for the rest of a character after them.
type transcoder struct {
	r       io.Reader
	decoder transform.Transformer
	raw     []byte // read, but not yet decoded
	text    []byte // decoded, but not yet returned
	room    []byte
	err     error
}

func newTranscoder(r io.Reader, decoder transform.Transformer) *transcoder {
	// No encoding makes more than three bytes of UTF-8 out of one.
	const size = 32 << 10
	return &transcoder{r: r, decoder: decoder, raw: make([]byte, 0, size), room: make([]byte, 4*size)}
}

func (t *transcoder) Read(p []byte) (int, error) {
	for len(t.text) == 0 {
		if t.err != nil {
			return 0, t.err
		}
		var n int
		n, t.err = t.r.Read(t.raw[len(t.raw):cap(t.raw)])
		t.raw = t.raw[:len(t.raw)+n]
		made, used, err := t.decoder.Transform(t.room, t.raw, errors.Is(t.err, io.EOF))
		if err != nil && !errors.Is(err, transform.ErrShortSrc) {
			t.err = err
		}
		t.text, t.raw = t.room[:made], t.raw[:copy(t.raw, t.raw[used:])]
	}
	n := copy(p, t.text)
	t.text = t.text[n:]
	return n, nil
}
