package textfile

import (
	"bufio"
	"bytes"
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// An Encoding is a way to store text as bytes.
type Encoding struct {
	codec encoding.Encoding // nil for UTF-8
	unit  int64             // a whole text has a multiple of this many bytes
}

var (
	utf8Only = &Encoding{nil, 1}
	utf16LE  = &Encoding{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2}
	utf16BE  = &Encoding{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2}
	utf32LE  = &Encoding{utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4}
	utf32BE  = &Encoding{utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4}
)

// aliases are common names that the registries lack.
var aliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
	"latin-1": "latin1", "macroman": "macintosh", "utf-8-sig": "utf-8",
}

// Lookup returns the encoding with the given name, or nil for the empty name.
func Lookup(name string) (*Encoding, error) {
	key := strings.ToLower(strings.TrimSpace(name))
	if alias, ok := aliases[key]; ok {
		key = alias
	}
	switch strings.ReplaceAll(key, "-", "") {
	case "":
		return nil, nil
	case "utf8":
		return utf8Only, nil
	case "utf16", "utf16le":
		return utf16LE, nil
	case "utf16be":
		return utf16BE, nil
	case "utf32", "utf32le":
		return utf32LE, nil
	case "utf32be":
		return utf32BE, nil
	}
	codec, err := htmlindex.Get(key)
	if err != nil {
		codec, _ = ianaindex.IANA.Encoding(key)
	}
	if codec == nil || codec == encoding.Replacement {
		return nil, fmt.Errorf("unknown encoding %q; use a name such as utf-8, utf-16, windows-1252 or shift_jis", name)
	}
	return &Encoding{codec, 1}, nil
}

const byteOrderMark = "\ufeff"

// marks has UTF-32 first, because its mark starts like that of UTF-16.
var marks = []struct {
	prefix   string
	encoding *Encoding
}{
	{"\xff\xfe\x00\x00", utf32LE},
	{"\x00\x00\xfe\xff", utf32BE},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
	{byteOrderMark, nil},
}

// HasPrefix reports whether r starts with prefix. It waits for another byte
// only as long as those before it match.
func HasPrefix(r *bufio.Reader, prefix string) bool {
	for i := range len(prefix) {
		if head, _ := r.Peek(i + 1); len(head) <= i || head[i] != prefix[i] {
			return false
		}
	}
	return true
}

// detect returns the encoding of r, or nil for UTF-8 with Windows-1252 mixed in.
func detect(r *bufio.Reader, chosen *Encoding) (*Encoding, error) {
	for _, mark := range marks {
		if HasPrefix(r, mark.prefix) {
			return mark.encoding, nil
		}
	}
	if chosen != nil {
		return chosen, nil
	}
	switch head, _ := r.Peek(2); {
	case len(head) < 2:
	case head[0] != 0 && head[1] == 0:
		return utf16LE, nil
	case head[0] == 0 && head[1] != 0:
		return utf16BE, nil
	case HasPrefix(r, "<?xml"):
		return declared(r)
	}
	return nil, nil
}

var declaration = lazy.Regexp(`\sencoding\s*=\s*["']([^"']+)["']`)

// declared returns the encoding that an XML declaration names.
func declared(r *bufio.Reader) (*Encoding, error) {
	const longest = 256
	var head []byte
	for err := error(nil); err == nil && len(head) < longest && !bytes.HasSuffix(head, []byte(">")); {
		head, err = r.Peek(len(head) + 1)
	}
	match := declaration().FindSubmatch(head)
	if match == nil {
		return nil, nil
	}
	found, err := Lookup(string(match[1]))
	if found == nil || found == utf8Only || found.unit > 1 {
		// A declaration that could be read byte by byte is not in UTF-16,
		// whatever it says: the file has been converted since.
		return nil, err
	}
	return found, nil
}
