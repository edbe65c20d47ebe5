package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/scan"
)

var (
	errNotUTF8 = message.Errorf("the text is not UTF-8; name its encoding with %s", option.Encoding)
	errCut     = errors.New("the text ends in the middle of a character; the file is truncated")
)

// A Reader converts a stream. It holds back nothing but the start of a
// character or of a CRLF whose other bytes have not arrived.
type Reader struct {
	raw      counter
	text     io.Reader // nil until the encoding is known
	encoding *Encoding

	held      []byte // the start of a character
	pending   []byte // converted, but not yet returned
	scratch   []byte
	ends      lineEnds
	offset    int64 // how much has been converted
	guessedAt int64
	err       error
}

// NewReader returns a Reader of r. A nil encoding is detected.
func NewReader(r io.Reader, encoding *Encoding) *Reader {
	return &Reader{raw: counter{r: r}, encoding: encoding, guessedAt: -1}
}

// GuessedAt returns the offset, in the converted text, of the first character
// that was taken for Windows-1252, or -1.
func (r *Reader) GuessedAt() int64 { return r.guessedAt }

// KeptCR reports whether the text so far has a CR within a line.
func (r *Reader) KeptCR() bool { return r.ends.keptCR }

func (r *Reader) start() {
	buffered := bufio.NewReader(&r.raw)
	r.text = buffered
	r.encoding, r.err = detect(buffered, r.encoding)
	if r.encoding != nil && r.encoding.codec != nil {
		r.text = newTranscoder(buffered, r.encoding.codec.NewDecoder())
	}
}

// Read implements io.Reader.
func (r *Reader) Read(p []byte) (int, error) {
	if r.text == nil {
		r.start()
	}
	for len(r.pending) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		roomy := len(p) > utf8.UTFMax
		room := p
		if !roomy {
			room = make([]byte, 2*utf8.UTFMax)
		}
		text := r.fill(room)
		if roomy && len(text) > 0 && (scan.IsASCII(text) || utf8.Valid(text) && !bytes.Contains(text, []byte(byteOrderMark))) {
			r.offset += int64(len(text))
			return len(text), nil
		}
		r.repair(text)
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

// fill reads once into room, and returns whole characters with LF line ends.
func (r *Reader) fill(room []byte) []byte {
	held := copy(room, r.held)
	n, err := r.text.Read(room[held:])
	text := room[:held+n]
	r.err = err
	if errors.Is(err, io.EOF) && r.encoding != nil && r.raw.n%r.encoding.unit != 0 {
		r.err = errCut
	}
	whole := len(text)
	for i := whole - 1; err == nil && i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRune(text[i:]) {
				whole = i
			}
			break
		}
	}
	r.ends.learn(text[:whole])
	if r.ends.byLF && err == nil && whole == len(text) { // an LF may be about to follow
		whole = max(len(bytes.TrimRight(text, "\r")), whole-(utf8.UTFMax-1))
	}
	r.held = append(r.held[:0], text[whole:]...)
	return r.ends.convert(text[:whole])
}

// repair converts stray bytes. It drops byte-order marks wherever they stand,
// since joining files leaves them in the middle.
func (r *Reader) repair(text []byte) {
	out := r.scratch[:0]
	for len(text) > 0 {
		if text[0] < utf8.RuneSelf {
			out, text = append(out, text[0]), text[1:]
			continue
		}
		c, size := utf8.DecodeRune(text)
		if c == utf8.RuneError && size == 1 {
			if r.encoding == utf8Only {
				r.err = errNotUTF8
				break
			}
			if r.guessedAt < 0 {
				r.guessedAt = r.offset + int64(len(out))
			}
			c = charmap.Windows1252.DecodeByte(text[0])
		}
		if c != '\ufeff' {
			out = utf8.AppendRune(out, c)
		}
		text = text[size:]
	}
	r.scratch, r.pending = out, out
	r.offset += int64(len(out))
}

// A counter counts bytes, and repeats an error that a peek has swallowed.
type counter struct {
	r   io.Reader
	n   int64
	err error
}

func (c *counter) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.r.Read(p)
		c.n += int64(n)
	}
	return n, c.err
}
