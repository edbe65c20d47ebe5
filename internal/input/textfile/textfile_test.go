package textfile

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

var samples = map[string]string{
	"":                                 "",
	"\xef\xbb\xbfä\r\nb\rc\n\r\n":      "ä\nb\nc\n\n",
	"\xff\xfe\xe4\x00\r\x00\n\x00":     "ä\n",
	"\xfe\xff\x00\xe4\xd8\x3d\xde\x00": "ä😀",
	"a\x00\xe4\x00":                    "aä",
	"\xff\xfe\x00\x00\xe4\x00\x00\x00": "ä",
	"Gr\xf6\xdfe \x80 ä \xe4":          "Größe € ä ä",
	"<?xml encoding='koi8-r'?>\xc4":    "<?xml encoding='koi8-r'?>д",
	"<?xml encoding='UTF-16'?>ä":       "<?xml encoding='UTF-16'?>ä",
}

func TestDecode(t *testing.T) {
	for data, want := range samples {
		if got, err := Decode([]byte(data)); got != want || err != nil {
			t.Errorf("Decode(%q) = %q, %v; want %q", data, got, err, want)
		}
	}
	for _, data := range []string{"\xff\xfea\x00b", "<?xml encoding='none'?>"} {
		if _, err := Decode([]byte(data)); err == nil {
			t.Errorf("Decode(%q) gives no error", data)
		}
	}
}

func TestLoneCR(t *testing.T) {
	for data, want := range map[string]string{
		"a\r50%\r100%\nb\n": "a\r50%\r100%\nb\n",
		"a\r\nb\rc\r\r\n":   "a\nb\rc\n",
		"a\r\rb\r":          "a\n\nb\n",
		"a\rb\n":            "a\nb\n",
		"a\r\"b\nc\"\rd\r":  "a\n\"b\nc\"\nd\n",
	} {
		if got, err := io.ReadAll(NewReader(strings.NewReader(data), nil)); string(got) != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", data, got, err, want)
		}
	}
}

func TestNamedUTF8IsStrict(t *testing.T) {
	encoding, _ := Lookup("UTF8")
	if got, err := io.ReadAll(NewReader(strings.NewReader("a\xe4b"), encoding)); string(got) != "a" || err == nil {
		t.Errorf("got %q, %v", got, err)
	}
}

// FuzzReader checks that the text does not depend on how the bytes arrive.
func FuzzReader(f *testing.F) {
	for data := range samples {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, err := Decode(data)
		if !utf8.ValidString(whole) || strings.Contains(whole, "\r") {
			t.Errorf("got %q", whole)
		}
		pieces, piecesErr := io.ReadAll(iotest.OneByteReader(NewReader(iotest.OneByteReader(bytes.NewReader(data)), nil)))
		// A lone CR is judged by as much as has arrived.
		lines := func(text string) string { return strings.NewReplacer("\r", "", "\n", "").Replace(text) }
		if bytes.Count(data, []byte("\r")) != bytes.Count(data, []byte("\r\n")) {
			whole, pieces = lines(whole), []byte(lines(string(pieces)))
		}
		if string(pieces) != whole || (err == nil) != (piecesErr == nil) {
			t.Errorf("whole: %q, %v; byte by byte: %q, %v", whole, err, pieces, piecesErr)
		}
	})
}
