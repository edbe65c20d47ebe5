package output

import (
	"bufio"
	"bytes"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
)

// A Mark is where a file that is appended to has ended. The zero value is for any other output.
type Mark struct {
	// Path is absolute.
	Path string
	Size int64
	// TailSum is the CRC-32C of the last tailSize bytes, or of all if there are fewer.
	TailSum uint32
}

const tailSize = 1024

// Append is Open, but adds to a regular file whatever is let out.
func Append(path string, stdout io.Writer) (_ *Output, err error) {
	if info, missing := os.Stat(path); path == "" || path == "-" || missing == nil && !info.Mode().IsRegular() {
		return Open(path, stdout)
	}
	o := &Output{}
	o.appends, err = filepath.Abs(path)
	if err == nil {
		o.file, err = os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o666)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write %q: %w", path, cause(err))
	}
	o.to, o.Writer = o.file, bufio.NewWriterSize(&o.held, bufferSize)
	return o, nil
}

// Mark returns the end of what has been let out.
func (o *Output) Mark() (Mark, error) {
	if o.appends == "" {
		return Mark{}, nil
	}
	info, err := o.file.Stat()
	if err != nil {
		return Mark{}, err
	}
	return o.markAt(info.Size())
}

func (o *Output) markAt(size int64) (Mark, error) {
	tail := make([]byte, min(max(size, 0), tailSize))
	_, err := o.file.ReadAt(tail, size-int64(len(tail)))
	return Mark{o.appends, size, crc32.Checksum(tail, crc32.MakeTable(crc32.Castagnoli))}, err
}

// Rewind takes back what follows a mark: all of it, or else only an unfinished
// last line. It changes nothing unless the file is the one that had the mark.
func (o *Output) Rewind(m Mark, all bool) (found bool, _ error) {
	if o.appends != m.Path {
		return false, nil
	}
	if there, err := o.markAt(m.Size); err != nil || there != m {
		return false, nil //nolint:nilerr // the file is shorter
	}
	if !all {
		after, err := io.ReadAll(io.NewSectionReader(o.file, m.Size, 1<<62))
		if err != nil {
			return true, failed(err)
		}
		m.Size += int64(bytes.LastIndexByte(after, '\n') + 1)
	}
	return true, failed(os.Truncate(o.appends, m.Size)) // by name, as Windows wants
}

// Sync makes what has been appended outlast a loss of power. It is safe beside the other methods.
func (o *Output) Sync() error {
	if o.appends == "" {
		return nil
	}
	return o.file.Sync()
}

// EndHeading says that what has been written so far belongs only at the top. A
// file that is appended to must be empty, or start with the same.
func (o *Output) EndHeading() error {
	m, err := o.Mark()
	if err != nil || m.Size == 0 {
		return failed(err)
	}
	var heading bytes.Buffer
	_ = o.Flush() // the spool keeps a little in memory
	_ = o.held.Drain(&heading)
	top := make([]byte, heading.Len())
	if _, err := o.file.ReadAt(top, 0); err != nil || !bytes.Equal(top, heading.Bytes()) {
		return fmt.Errorf("cannot add to %q, as its columns are not those of this run; name another file", o.appends)
	}
	return nil
}
