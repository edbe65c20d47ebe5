package source

import (
	"fmt"
	"io"
	"os"
)

// A Whole is all of an input, to be read in any order.
type Whole struct {
	io.ReaderAt
	Size  int64
	close func()
}

// Close frees what the input was copied to, if it was.
func (w *Whole) Close() {
	if w.close != nil {
		w.close()
	}
}

// Whole takes what Unpack has returned, which starts with magic. A plain file is read where it
// is. A pipe or an archive is first copied to a temporary file, and so is a file whose mark is kept.
func (s *Source) Whole(content io.Reader, magic string) (*Whole, error) {
	if file, ok := s.reader.(io.ReaderAt); ok && s.size > 0 && s.mark == nil {
		head := make([]byte, len(magic))
		if _, err := file.ReadAt(head, 0); err == nil && string(head) == magic {
			s.read.Store(0)
			return &Whole{ReaderAt: countedReader{s, file}, Size: s.size}, nil
		}
	}
	file, err := os.CreateTemp("", "rulerunner-*")
	if err != nil {
		return nil, fmt.Errorf("cannot make the temporary file that this input needs (%v); set TMPDIR to a folder with room", err) //nolint:errorlint // its path is not the input's
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	removed := os.Remove(file.Name()) == nil
	w := &Whole{ReaderAt: file, close: func() {
		_ = file.Close() // nothing in it is needed any more
		if !removed {
			_ = os.Remove(file.Name())
		}
	}}
	w.Size, err = io.Copy(file, content)
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// A countedReader adds to the progress of its source, and stops with its context.
type countedReader struct {
	source *Source
	file   io.ReaderAt
}

func (r countedReader) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.source.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.file.ReadAt(p, offset)
	r.source.read.Store(min(r.source.size, r.source.read.Load()+int64(n)))
	return n, err
}
