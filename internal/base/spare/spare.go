// Package spare keeps values for reuse, where making each anew would be much of the work.
package spare

// A Stack keeps some values, and leaves the rest to the collector. It is for one goroutine at a time.
type Stack[T any] []*T

// Take returns the value that was given last, as it was left, or else a new one.
func (s *Stack[T]) Take() *T {
	n := len(*s)
	if n == 0 {
		return new(T)
	}
	last := (*s)[n-1]
	*s = (*s)[:n-1]
	return last
}

// Give says that the caller has no more use for a value.
func (s *Stack[T]) Give(value *T) {
	const most = 1024
	if len(*s) < most {
		*s = append(*s, value)
	}
}
