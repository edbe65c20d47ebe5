package source

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/rulerunner/rulerunner/internal/input/textfile"
)

// refused has the starts of files that are mistaken for logs.
var refused = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a zip archive or a spreadsheet; unpack it, or save it as CSV"},
	{"\xd0\xcf\x11\xe0", "this is a spreadsheet or another Office file; save it as CSV"},
	{"\xfd7zXZ\x00", "this is an xz archive; pipe it through xz -dc"},
}

// maxWindow is the most history that zstd itself keeps unless it is told to.
const maxWindow = 128 << 20

// Unpack returns what the source holds, unpacked if its content is gzip or zstd.
func (s *Source) Unpack() (io.ReadCloser, error) {
	content, err := unpack(s.ctx, s, s.size > 0 || s.Follows())
	if err != nil || s.mark == nil {
		return content, err
	}
	*s.mark = Mark{}
	return readCloser{io.TeeReader(content, s.mark), content}, nil
}

type readCloser struct {
	io.Reader
	io.Closer
}

func unpack(ctx context.Context, r io.Reader, isFile bool) (io.ReadCloser, error) {
	raw := &recorder{r: r}
	buffered := bufio.NewReaderSize(raw, 32<<10)
	if isFile { // a stream of zeros may have no end
		skipHole(buffered)
	}
	a := &archive{ctx: ctx, raw: raw}
	switch {
	case textfile.HasPrefix(buffered, "\x1f\x8b"):
		a.kind, a.ReadCloser = "gzip", io.NopCloser(&gzipMembers{raw: buffered})
	case textfile.HasPrefix(buffered, "\x28\xb5\x2f\xfd"), startsSkippableFrame(buffered):
		decoder, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		a.kind, a.ReadCloser = "zstd", decoder.IOReadCloser()
	default:
		return io.NopCloser(buffered), refuse(buffered)
	}
	content := bufio.NewReader(&recorder{r: a})
	if err := refuse(content); err != nil {
		a.Close()
		return nil, err
	}
	return readCloser{content, a}, nil
}

// startsSkippableFrame knows the 16 magic numbers of the zstd frames that hold no data.
func startsSkippableFrame(r *bufio.Reader) bool {
	first, _ := r.Peek(1)
	return len(first) == 1 && first[0]>>4 == 5 && textfile.HasPrefix(r, string(first)+"\x2a\x4d\x18")
}

// startsBzip2 knows the magic number with each of the nine block sizes.
func startsBzip2(r *bufio.Reader) bool {
	for _, size := range "123456789" {
		if textfile.HasPrefix(r, "BZh"+string(size)+"1AY") {
			return true
		}
	}
	return false
}

// refuse fails if r starts a kind of file that is no log.
func refuse(r *bufio.Reader) error {
	for _, kind := range refused {
		if textfile.HasPrefix(r, kind.magic) {
			return errors.New(kind.advice)
		}
	}
	if startsBzip2(r) {
		return errors.New("this is a bzip2 archive; pipe it through bzip2 -dc")
	}
	// tar writes whole blocks, so there is no need to wait for more than has come.
	const tarMagicAt = 257
	head, _ := r.Peek(r.Buffered())
	if magic := head[min(len(head), tarMagicAt):]; bytes.HasPrefix(magic, []byte("ustar\x00")) || bytes.HasPrefix(magic, []byte("ustar  \x00")) {
		return errors.New("this is a tar archive; unpack it, and name the files in it")
	}
	return nil
}

// skipHole passes over the zeros that start a file which was truncated under a
// writer that kept its place. No encoding starts a text with four.
func skipHole(r *bufio.Reader) {
	if textfile.HasPrefix(r, "\x00\x00\x00\x00") {
		skipZeros(r)
	}
}

func skipZeros(r *bufio.Reader) {
	for textfile.HasPrefix(r, "\x00") {
		head, _ := r.Peek(r.Buffered())
		_, _ = r.Discard(len(head) - len(bytes.TrimLeft(head, "\x00")))
	}
}

// A recorder keeps the error of its reader, and repeats it.
type recorder struct {
	r   io.Reader
	err error
}

func (r *recorder) Read(p []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.r.Read(p)
	}
	return n, r.err
}

// An archive tells the errors of unpacking from those of reading.
type archive struct {
	io.ReadCloser
	ctx  context.Context
	kind string
	raw  *recorder
}

func (a *archive) Read(p []byte) (int, error) {
	if err := a.ctx.Err(); err != nil { // a few raw bytes can unpack for a long time
		return 0, err
	}
	n, err := a.ReadCloser.Read(p)
	switch {
	case err == nil:
	case a.raw.err != nil && !errors.Is(a.raw.err, io.EOF):
		err = a.raw.err
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = fmt.Errorf("the %s archive is truncated", a.kind)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = fmt.Errorf("the zstd archive needs more than %d MiB to unpack; pipe it through zstd -dc --long=31", maxWindow>>20)
	case !errors.Is(err, io.EOF):
		err = fmt.Errorf("the %s archive is damaged (%w)", a.kind, err)
	}
	return n, err
}

// gzipMembers reads joined gzip files. Left to itself, the library would hold
// back the end of one until the next has begun.
type gzipMembers struct {
	raw    *bufio.Reader
	member gzip.Reader
	inside bool
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	if !g.inside {
		skipZeros(g.raw) // which pad a file to whole blocks
		if _, err := g.raw.Peek(1); err != nil {
			return 0, err
		}
		if err := g.member.Reset(g.raw); errors.Is(err, io.EOF) {
			return 0, io.ErrUnexpectedEOF
		} else if err != nil {
			return 0, err
		}
		g.member.Multistream(false)
	}
	n, err := g.member.Read(p)
	g.inside = !errors.Is(err, io.EOF)
	if !g.inside {
		err = nil
	}
	return n, err
}
