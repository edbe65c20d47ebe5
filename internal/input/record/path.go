package record

import (
	"bytes"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// IntoList stands in a name where its path goes through a list, as in rules[].cidr.
const IntoList = "[]."

// A PathFinder takes values out of JSON. The zero PathFinder is ready for one goroutine.
type PathFinder struct {
	decoder jsontext.Decoder
	input   bytes.Buffer
	list    []byte
}

// AppendList appends, as a JSON array, all that a path such as a.b leads to in a JSON value.
// Each array on the way, or at the end, is entered. It appends nothing if it finds nothing, or the text is not JSON.
func (f *PathFinder) AppendList(list, text []byte, path string) []byte {
	f.input = *bytes.NewBuffer(text)
	f.decoder.Reset(&f.input, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	f.list = list
	if err := f.find(strings.ReplaceAll(path, "[]", "")); err != nil || len(f.list) == len(list) {
		return list
	}
	f.list[len(list)] = '['
	return append(f.list, ']')
}

// find reads one value, and puts a comma before each that it finds.
func (f *PathFinder) find(path string) error {
	switch kind := f.decoder.PeekKind(); {
	case kind == '[':
		return f.each(']', func() error { return f.find(path) })
	case kind == '{' && path != "":
		return f.each('}', func() error { return f.findInMember(path) })
	case kind == 'n' || path != "":
		return f.decoder.SkipValue()
	}
	raw, err := f.decoder.ReadValue()
	f.list = append(append(f.list, ','), raw...)
	return err
}

func (f *PathFinder) each(closing jsontext.Kind, read func() error) error {
	_, err := f.decoder.ReadToken()
	for err == nil && f.decoder.PeekKind() != closing {
		err = read()
	}
	if err == nil {
		_, err = f.decoder.ReadToken()
	}
	return err
}

// findInMember allows for a name that has dots of its own.
func (f *PathFinder) findInMember(path string) error {
	token, err := f.decoder.ReadToken()
	if err != nil {
		return err
	}
	name := token.String()
	if len(name) > len(path) || !strings.EqualFold(path[:len(name)], name) || len(name) < len(path) && path[len(name)] != '.' {
		return f.decoder.SkipValue()
	}
	return f.find(strings.TrimPrefix(path[len(name):], "."))
}
