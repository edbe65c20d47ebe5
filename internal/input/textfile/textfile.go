// Package textfile reads text as people save it, and yields UTF-8 whose lines
// end in LF.
//
// A byte-order mark decides the encoding. Without one, the caller's choice
// does, then the zero bytes of UTF-16, then an XML declaration. What is left is
// UTF-8, in which any byte that does not belong is taken for Windows-1252. That
// needs no look-ahead, so it suits a live stream.
package textfile

import (
	"bytes"
	"io"
	"strings"
)

// Decode returns the text of a whole file, in which every CR ends a line.
func Decode(data []byte) (string, error) {
	text, err := io.ReadAll(NewReader(bytes.NewReader(data), nil))
	return strings.ReplaceAll(string(text), "\r", "\n"), err
}
