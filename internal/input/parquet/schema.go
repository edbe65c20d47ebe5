package parquet

import (
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	library "github.com/parquet-go/parquet-go"
	thrift "github.com/parquet-go/parquet-go/format"

	"github.com/rulerunner/rulerunner/internal/input/format"
)

// A node is a part of the schema that is needed.
type node struct {
	role     role
	repeated bool
	// member is the name as JSON writes it, with its colon.
	member []byte
	// A value whose definition level is below defined says that the node is null or empty.
	// One whose repetition level is repeats starts the node's next item.
	defined, repeats int

	children []*node
	// columns has all the leaves below the node.
	columns []*column
	spell   speller // of a leaf
}

type role uint8

const (
	leaf role = iota
	object
	// A wrapper is written as its one child is: Parquet wraps lists and maps, and their items.
	wrapper
	// An entry has a key and a value of a map.
	entry
)

// A builder picks the needed nodes, and notes the names of all fields.
type builder struct {
	hints *format.Hints
	names []string
}

// root returns nil for a schema without columns. If no column is needed it takes the first, to check the rows by.
func (b *builder) root(schema *library.Column) *node {
	root := &node{role: object}
	b.addMembers(root, schema, "", false)
	if len(root.children) == 0 && len(schema.Columns()) > 0 {
		root.adopt(b.whole(schema.Columns()[0], root))
	}
	if len(root.children) == 0 {
		return nil
	}
	return root
}

// addMembers gives an object its needed members, or all. Their names start with the prefix.
func (b *builder) addMembers(n *node, schema *library.Column, prefix string, all bool) {
	for _, c := range schema.Columns() {
		name := prefix + c.Name()
		b.names = append(b.names, name)
		needed, within := b.hints.Need(name)
		child := newNode(c, n)
		switch {
		case child.role == object && !child.repeated:
			b.addMembers(child, c, name+".", all || needed)
			n.adopt(child)
		case all || needed || within:
			n.adopt(b.whole(c, n))
		}
	}
}

// whole returns a node with all that is below it.
func (b *builder) whole(schema *library.Column, parent *node) *node {
	n := newNode(schema, parent)
	if n.role == leaf {
		n.spell, n.columns = spellerOf(schema.Type()), []*column{{pages: schema.Pages()}}
		return n
	}
	for _, c := range schema.Columns() {
		child := b.whole(c, n)
		if n.role == wrapper && child.repeated && child.role == object {
			child.role = itemRole(schema, c, len(child.children))
		}
		n.adopt(child)
	}
	return n
}

func newNode(schema *library.Column, parent *node) *node {
	n := &node{role: object, repeated: schema.Repeated(), defined: parent.defined, repeats: parent.repeats}
	n.member, _ = jsontext.AppendQuote(nil, schema.Name()) // it mends what is not UTF-8
	n.member = append(n.member, ':')
	if !schema.Required() {
		n.defined++
	}
	if n.repeated {
		n.repeats++
	}
	switch {
	case schema.Leaf():
		n.role = leaf
	case len(schema.Columns()) == 1 && schema.Columns()[0].Repeated() && (is[*thrift.ListType](schema) || is[*thrift.MapType](schema)):
		n.role = wrapper
	}
	return n
}

// itemRole follows the rules by which Parquet tells the wrapper of an item from the item itself, as older writers have none.
func itemRole(outer, item *library.Column, members int) role {
	switch {
	case is[*thrift.MapType](outer) && members == 2 && item.Columns()[0].Leaf():
		return entry
	case members == 1 && !item.Columns()[0].Repeated() && !slices.Contains([]string{"array", outer.Name() + "_tuple"}, item.Name()):
		return wrapper
	}
	return object
}

func is[T any](schema *library.Column) bool {
	_, ok := logicalType(schema.Type()).(T)
	return ok
}

func logicalType(t library.Type) any {
	if logical := t.LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

// adopt leaves out a child that has no column.
func (n *node) adopt(child *node) {
	if len(child.columns) > 0 {
		n.children, n.columns = append(n.children, child), append(n.columns, child.columns...)
	}
}
