// Package spool holds bytes for later, in bounded memory.
package spool

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
)

const inMemory = 4 << 20

// A Spool moves its bytes to a temporary file once they pass a few megabytes.
// The zero value is empty and ready.
type Spool struct {
	recent bytes.Buffer
	file   *os.File
	size   int64 // of the file
}

func (s *Spool) Write(p []byte) (int, error) {
	s.recent.Write(p)
	if s.recent.Len() < inMemory {
		return len(p), nil
	}
	var err error
	if s.file == nil {
		s.file, err = os.CreateTemp("", "rulerunner-*")
		if err == nil {
			// Where the system allows it, not even a kill leaves the file behind.
			_ = os.Remove(s.file.Name())
		}
	}
	if err == nil {
		var n int64
		n, err = s.recent.WriteTo(s.file)
		s.size += n
	}
	if err != nil {
		return 0, fmt.Errorf("cannot write a temporary file (TMPDIR chooses its folder): %w", err)
	}
	return len(p), nil
}

// Len returns how many bytes were written.
func (s *Spool) Len() int64 { return s.size + int64(s.recent.Len()) }

// ReadAt fills p with bytes that were written.
func (s *Spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < s.size {
		n, err = s.file.ReadAt(p[:min(int64(len(p)), s.size-offset)], offset)
		if err != nil {
			return n, fmt.Errorf("cannot read back a temporary file: %w", err)
		}
	}
	if n < len(p) {
		n += copy(p[n:], s.recent.Bytes()[offset+int64(n)-s.size:])
	}
	return n, nil
}

// Drain moves the contents to w.
func (s *Spool) Drain(w io.Writer) (err error) {
	if s.file != nil {
		_, err = io.Copy(w, io.NewSectionReader(s.file, 0, s.size))
	}
	if err == nil {
		_, err = s.recent.WriteTo(w)
	}
	return cmp.Or(err, s.Close())
}

// Close empties the spool.
func (s *Spool) Close() error {
	s.recent.Reset()
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	_ = os.Remove(s.file.Name()) // gone already, except on Windows
	s.file, s.size = nil, 0
	return err
}
