package output

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
)

const spoolMemory = 4 << 20

// A Spool holds bytes for later in bounded memory: past a few megabytes they go
// to a temporary file. The zero value is empty and ready.
type Spool struct {
	recent bytes.Buffer
	file   *os.File
	size   int64 // of the file
}

func (s *Spool) Write(p []byte) (int, error) {
	s.recent.Write(p)
	if s.recent.Len() < spoolMemory {
		return len(p), nil
	}
	var err error
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "rulerunner-*"); err == nil {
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
		return 0, fmt.Errorf("cannot hold the output in a temporary file (TMPDIR chooses its folder): %w", err)
	}
	return len(p), nil
}

// Reader returns all that was written, from the start.
func (s *Spool) Reader() io.Reader {
	recent := bytes.NewReader(s.recent.Bytes())
	if s.file == nil {
		return recent
	}
	return io.MultiReader(io.NewSectionReader(s.file, 0, s.size), recent)
}

// Drain moves the contents to w.
func (s *Spool) Drain(w io.Writer) error {
	_, err := io.Copy(w, s.Reader())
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
