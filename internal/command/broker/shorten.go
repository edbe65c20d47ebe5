package broker

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

type member struct {
	name  string
	value jsontext.Value
}

// shorten makes a row fit in some bytes, and adds "truncated":true. It cuts the longest texts
// in half, and leaves out the longest of the other members, such as the values of a cause.
// A row that cannot be made to fit stays as it is.
func shorten(row []byte, room int) []byte {
	const shortest = 48 // which spares numbers, verdicts and times
	members := append(membersOf(row), member{"truncated", []byte("true")})
	for {
		short := join(members)
		if len(short) <= room {
			return short
		}
		longest := 0
		for i, m := range members {
			if len(m.value) > len(members[longest].value) {
				longest = i
			}
		}
		m := &members[longest]
		var text string
		switch {
		case len(m.value) <= shortest:
			return row
		case json.Unmarshal(m.value, &text) == nil:
			m.value, _ = json.Marshal(strings.ToValidUTF8(text[:len(text)/2], "") + "…") // valid text always marshals
		default:
			members = slices.Delete(members, longest, longest+1)
		}
	}
}

// membersOf returns those of an object, as far as it can be read.
func membersOf(object []byte) (members []member) {
	d := jsontext.NewDecoder(bytes.NewReader(object))
	_, err := d.ReadToken()
	for err == nil && d.PeekKind() == '"' {
		token, _ := d.ReadToken() // if it fails, so does the next
		name := token.String()
		var value jsontext.Value
		value, err = d.ReadValue()
		if err == nil {
			members = append(members, member{name, value.Clone()})
		}
	}
	return members
}

func join(members []member) []byte {
	object := []byte{'{'}
	for _, m := range members {
		object, _ = jsontext.AppendQuote(object, m.name) // it was read as JSON
		object = append(append(append(object, ':'), m.value...), ',')
	}
	object[len(object)-1] = '}'
	return object
}
