package observe

// An item is one value of a list in the current record.
type item struct {
	key  *Key
	text []byte
	kind Kind
}

// SetItem is Set for each value of a list, in order. The field's value is the
// last of them, but "has" sees them all. A JSON array needs no such calls: Set
// takes its text as Composite.
func (s *Sink) SetItem(k *Key, text []byte, kind Kind) {
	s.set(k, text, kind)
	if len(k.uses) > 0 {
		s.items = append(s.items, item{k, text, kind})
	}
}
