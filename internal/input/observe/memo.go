package observe

import "encoding/binary"

// These bound the names that a memo remembers.
const (
	cacheSize     = 4096
	longestCached = 256
)

// A memo remembers what a bounded number of names stand for. A small table with
// a cheap hash answers most look-ups before the map is asked.
type memo[T any] struct {
	recent [256]memoEntry[T]
	all    map[string]memoEntry[T]
}

type memoEntry[T any] struct {
	name  string
	value T
}

func (m *memo[T]) get(name []byte) (value T, ok bool) {
	n := len(name)
	hash := uint64(n)
	switch {
	case n >= 8:
		hash += binary.LittleEndian.Uint64(name)*31 + binary.LittleEndian.Uint64(name[n-8:])
	case n > 0:
		hash += uint64(name[0])<<8 | uint64(name[n/2])<<16 | uint64(name[n-1])<<24
	}
	recent := &m.recent[hash*0x9e3779b97f4a7c15>>56]
	if n == 0 || recent.name != string(name) {
		entry, known := m.all[string(name)]
		if !known {
			return value, false
		}
		*recent = entry
	}
	return recent.value, true
}

// put remembers a name if there is room.
func (m *memo[T]) put(name []byte, value T) {
	if m.full() || len(name) > longestCached {
		return
	}
	if m.all == nil {
		m.all = map[string]memoEntry[T]{}
	}
	entry := memoEntry[T]{string(name), value}
	m.all[entry.name] = entry
}

func (m *memo[T]) full() bool { return len(m.all) >= cacheSize }
