package profile

import "math/bits"

// A sample keeps an entry for each distinct hash while there is room. Past that it keeps
// only the hashes that start with a zero bit, then with two, and so on (Wegman's adaptive
// sampling). So an entry has been there since its value first came, and two samples
// choose the same values.
type sample[T any] struct {
	room    int
	zeros   int
	entries map[uint64]*T
}

func newSample[T any](room int) sample[T] { return sample[T]{room: room, entries: map[uint64]*T{}} }

// find returns the entry of a hash, which may be new, or nil if the hash is not in the sample.
func (s *sample[T]) find(hash uint64) *T {
	if !s.admits(hash) {
		return nil
	}
	if entry := s.entries[hash]; entry != nil {
		return entry
	}
	s.entries[hash] = new(T)
	for len(s.entries) > s.room {
		s.halve()
	}
	return s.entries[hash]
}

func (s *sample[T]) admits(hash uint64) bool { return bits.LeadingZeros64(hash) >= s.zeros }

func (s *sample[T]) halve() {
	s.zeros++
	for hash := range s.entries {
		if !s.admits(hash) {
			delete(s.entries, hash)
		}
	}
}

// weight is how many values each entry stands for.
func (s *sample[T]) weight() int64 { return 1 << s.zeros }

// distinct counts the values. The standard error of an estimate is about 1.2/√room.
func (s *sample[T]) distinct() Count {
	if s.zeros == 0 {
		return Count{N: int64(len(s.entries))}
	}
	return Count{max(int64(len(s.entries))*s.weight(), int64(s.room)+1), true}
}
