package source_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/klauspost/compress/zstd"

	"github.com/rulerunner/rulerunner/internal/input/source"
)

func pack(t *testing.T, w io.WriteCloser, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	must(t, errors.Join(err, w.Close()))
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	pack(t, gzip.NewWriter(&packed), text)
	return packed.String()
}

func zstded(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w, err := zstd.NewWriter(&packed, zstd.WithEncoderConcurrency(1))
	must(t, err)
	pack(t, w, text)
	return packed.String()
}

func tarred(t *testing.T, format tar.Format) string {
	t.Helper()
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	must(t, w.WriteHeader(&tar.Header{Name: "app.log", Size: 4, Format: format}))
	pack(t, w, "one\n")
	return packed.String()
}

func unpacked(s *source.Source) (string, error) {
	content, err := s.Unpack()
	if err != nil {
		return "", err
	}
	defer content.Close()
	text, err := io.ReadAll(content)
	return string(text), err
}

func unpackedText(t *testing.T, raw string) (string, error) {
	return unpacked(source.New(t.Context(), strings.NewReader(raw), false))
}

// skippableFrame is a frame of zstd's that holds no data.
const skippableFrame = "\x5e\x2a\x4d\x18\x02\x00\x00\x00ab"

func TestUnpack(t *testing.T) {
	for name, test := range map[string]struct{ raw, want string }{
		"nothing":                     {"", ""},
		"text":                        {"one\n", "one\n"},
		"text that starts like zip":   {"PK is here\n", "PK is here\n"},
		"gzip":                        {gzipped(t, "one\n"), "one\n"},
		"joined gzip":                 {gzipped(t, "one\n") + gzipped(t, "") + gzipped(t, "two\n"), "one\ntwo\n"},
		"gzip padded with zeros":      {gzipped(t, "one\n") + strings.Repeat("\x00", 500), "one\n"},
		"zstd":                        {zstded(t, "one\n"), "one\n"},
		"joined zstd":                 {zstded(t, "one\n") + zstded(t, "two\n"), "one\ntwo\n"},
		"zstd with a skippable frame": {skippableFrame + zstded(t, "one\n"), "one\n"},
	} {
		got, err := unpackedText(t, test.raw)
		if got != test.want || err != nil {
			t.Errorf("%s: got %q and %v", name, got, err)
		}
		got, err = unpacked(source.New(t.Context(), iotest.OneByteReader(strings.NewReader(test.raw)), false))
		if got != test.want || err != nil {
			t.Errorf("%s, a byte at a time: got %q and %v", name, got, err)
		}
	}
}

func TestUnpackPassesOverAHole(t *testing.T) {
	const utf32 = "\x00\x00\x00a"
	for raw, want := range map[string]string{strings.Repeat("\x00", 100_000) + "one\n": "one\n", utf32: utf32} {
		got, err := unpackedText(t, raw)
		if got != want || err != nil {
			t.Errorf("got %.20q and %v, want %q", got, err, want)
		}
	}
}

func TestUnpackRefusesWhatIsNoLog(t *testing.T) {
	const tarAdvice = "this is a tar archive; unpack it, and name the files in it"
	for raw, want := range map[string]string{
		"PK\x03\x04rest":           "this is a zip archive or a spreadsheet; unpack it, or save it as CSV",
		"\xd0\xcf\x11\xe0rest":     "this is a spreadsheet or another Office file; save it as CSV",
		"\xfd7zXZ\x00rest":         "this is an xz archive; pipe it through xz -dc",
		"BZh91AY&SY":               "this is a bzip2 archive; pipe it through bzip2 -dc",
		"BZh11AY&SY":               "this is a bzip2 archive; pipe it through bzip2 -dc",
		tarred(t, tar.FormatUSTAR): tarAdvice,
		tarred(t, tar.FormatGNU):   tarAdvice,
	} {
		for _, form := range []string{raw, gzipped(t, raw)} {
			_, err := unpackedText(t, form)
			if err == nil || err.Error() != want {
				t.Errorf("%.12q: got %v, want %s", form, err, want)
			}
		}
	}
}

func TestEveryCutOfAnArchiveIsAnError(t *testing.T) {
	const text = "one\ntwo\none\ntwo\nthree\n"
	for _, test := range []struct {
		kind, archive string
		magicSize     int
	}{{"gzip", gzipped(t, text), 2}, {"zstd", zstded(t, text), 4}} {
		joined := test.archive + test.archive
		for size := test.magicSize; size < len(joined); size++ {
			if size == len(test.archive) {
				continue // the first archive is whole
			}
			got, err := unpackedText(t, joined[:size])
			if err == nil || err.Error() != "the "+test.kind+" archive is truncated" || !strings.HasPrefix(text+text, got) {
				t.Errorf("%s, cut to %d of twice %d bytes: got %q and %v", test.kind, size, len(test.archive), got, err)
			}
		}
	}
}

func TestDamagedArchive(t *testing.T) {
	// Each format has a checksum among its last bytes.
	flip := func(archive string, fromEnd int) string {
		raw := []byte(archive)
		raw[len(raw)-fromEnd] ^= 1
		return string(raw)
	}
	for raw, want := range map[string]string{
		flip(gzipped(t, "one\n"), 8):             "the gzip archive is damaged (",
		flip(zstded(t, "one\n"), 1):              "the zstd archive is damaged (",
		gzipped(t, "one\n") + "and plain text\n": "the gzip archive is damaged (",
		// The header of a frame with a window of 2 GiB.
		"\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00": "the zstd archive needs more than 128 MiB to unpack",
	} {
		_, err := unpackedText(t, raw)
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestReadErrorIsNotBlamedOnTheArchive(t *testing.T) {
	broken := errors.New("the disk is gone")
	for _, archive := range []string{gzipped(t, "one\ntwo\n"), zstded(t, "one\ntwo\n")} {
		r := io.MultiReader(strings.NewReader(archive[:12]), iotest.ErrReader(broken))
		_, err := unpacked(source.New(t.Context(), r, false))
		if err == nil || err.Error() != broken.Error() {
			t.Errorf("got %v", err)
		}
	}
}

func TestLiveArchiveGivesWhatHasCome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		go func() { _, _ = io.WriteString(w, gzipped(t, "one\n")) }()
		content, err := source.New(t.Context(), r, false).Unpack()
		must(t, err)
		defer content.Close()
		wantRead(t, content, "one\n")
		go func() { _, _ = io.WriteString(w, gzipped(t, "two\n")) }()
		wantRead(t, content, "two\n")
	})
}
