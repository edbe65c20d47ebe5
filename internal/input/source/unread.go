package source

// Unread returns how many bytes of a file are still to be read, or 0 for a pipe.
// It is safe from any goroutine.
func (s *Source) Unread() int64 {
	f := s.follower
	if f == nil {
		return max(0, s.size-s.read.Load())
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	var unread int64
	if info, err := f.file.Stat(); err == nil {
		unread = max(0, info.Size()-f.offset)
	}
	for _, next := range f.successors {
		if info, err := next.Stat(); err == nil {
			unread += info.Size()
		}
	}
	return unread
}
