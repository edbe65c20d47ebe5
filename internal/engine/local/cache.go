package local

// A cache is a map that is quick for its first few keys. Most cases stand in one of
// a property's few states, and hashing the state would be most of the work of saving a case.
type cache[K comparable, V any] struct {
	keys   [8]K
	values [8]V
	used   int
	others map[K]V
}

// get calls find for a key that it has not had.
func (m *cache[K, V]) get(key K, find func() V) V {
	for i := range m.used {
		if m.keys[i] == key {
			return m.values[i]
		}
	}
	value, known := m.others[key]
	if known {
		return value
	}
	value = find()
	if m.used < len(m.keys) {
		m.keys[m.used] = key
		m.values[m.used] = value
		m.used++
		return value
	}
	if m.others == nil {
		m.others = map[K]V{}
	}
	m.others[key] = value
	return value
}
