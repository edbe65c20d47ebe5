package parquet

import (
	"cmp"

	"github.com/go-json-experiment/json/jsontext"
	library "github.com/parquet-go/parquet-go"
)

// A row is put together from the values of its columns and their levels, as in Dremel.
type row struct {
	text []byte
	// start is where the row at hand starts in the text.
	start, limit int
	fault        error
}

func (r *row) isTooLong() bool { return len(r.text)-r.start > r.limit }

// peek returns nil, and notes the fault, if a column has ended early.
func (r *row) peek(c *column) *library.Value {
	v := c.peek()
	if v == nil && r.fault == nil {
		r.fault = cmp.Or(c.err, errUneven)
	}
	return v
}

// isAbsent reports whether a node is null or empty. Each of its columns then has one value to say so, which it takes.
func (r *row) isAbsent(n *node) bool {
	if first := r.peek(n.columns[0]); first != nil && first.DefinitionLevel() >= n.defined {
		return false
	}
	for _, c := range n.columns {
		if r.peek(c) != nil {
			c.values = c.values[1:]
		}
	}
	return true
}

// appendNode appends nothing for null, and reports whether it has appended anything.
func (r *row) appendNode(n *node) bool {
	if !n.repeated {
		if r.isAbsent(n) {
			return false
		}
		return r.appendOne(n)
	}
	brackets := "[]"
	if n.role == entry {
		brackets = "{}"
	}
	r.text = append(r.text, brackets[0])
	for more := !r.isAbsent(n); more; {
		if !r.appendOne(n) {
			r.text = append(r.text, "null"...)
		}
		next := n.columns[0].peek()
		more = next != nil && next.RepetitionLevel() == n.repeats && r.fault == nil && !r.isTooLong()
		if more {
			r.text = append(r.text, ',')
		}
	}
	r.text = append(r.text, brackets[1])
	return true
}

// appendOne is appendNode for one occurrence of a node that is there.
func (r *row) appendOne(n *node) bool {
	switch n.role {
	case leaf:
		c := n.columns[0]
		v := r.peek(c)
		if v == nil {
			return false
		}
		c.values = c.values[1:]
		if v.IsNull() {
			return false
		}
		r.text = n.spell(r.text, v)
	case wrapper:
		return r.appendNode(n.children[0])
	case entry:
		r.appendKey(n.children[0])
		if !r.appendNode(n.children[1]) {
			r.text = append(r.text, "null"...)
		}
	case object:
		r.appendObject(n)
	}
	return true
}

// appendKey puts in quotes a key that is no string.
func (r *row) appendKey(key *node) {
	start := len(r.text)
	if !r.appendNode(key) || r.text[start] != '"' {
		r.text, _ = jsontext.AppendQuote(r.text[:start], string(r.text[start:]))
	}
	r.text = append(r.text, ':')
}

// appendObject leaves out the members that are null.
func (r *row) appendObject(n *node) {
	r.text = append(r.text, '{')
	first := len(r.text)
	for _, child := range n.children {
		before := len(r.text)
		if before > first {
			r.text = append(r.text, ',')
		}
		r.text = append(r.text, child.member...)
		if !r.appendNode(child) {
			r.text = r.text[:before]
		}
	}
	r.text = append(r.text, '}')
}
