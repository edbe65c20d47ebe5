package record

import (
	"encoding/binary"
	"iter"
)

// A PackedField is a Field that has been read back from [AppendPacked].
type PackedField struct {
	Name, Text []byte
	Kind       Kind
	Item       bool
}

const itemBit = 0x80

// AppendPacked appends fields in a form that outlives their parser. The bytes are for
// this run only: they are no format to store.
func AppendPacked(packed []byte, fields []Field) []byte {
	for _, f := range fields {
		tag := byte(f.Kind)
		if f.Item {
			tag |= itemBit
		}
		packed = append(packed, tag)
		packed = binary.AppendUvarint(packed, uint64(len(f.Key.Name)))
		packed = append(packed, f.Key.Name...)
		packed = binary.AppendUvarint(packed, uint64(len(f.Text)))
		packed = append(packed, f.Text...)
	}
	return packed
}

// Unpack yields the fields in their order. Their texts are parts of packed.
func Unpack(packed []byte) iter.Seq[PackedField] {
	return func(yield func(PackedField) bool) {
		for rest := packed; len(rest) > 0; {
			f := PackedField{Kind: Kind(rest[0] &^ itemBit), Item: rest[0]&itemBit != 0}
			f.Name, rest = cutSized(rest[1:])
			f.Text, rest = cutSized(rest)
			if !yield(f) {
				return
			}
		}
	}
}

func cutSized(packed []byte) (text, rest []byte) {
	size, start := binary.Uvarint(packed)
	end := start + int(size)
	return packed[start:end:end], packed[end:]
}
