package source

import (
	"bytes"
	"context"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"time"
)

// A Mark knows a file again by how its unpacked content starts, so also after it
// has grown, or been renamed, copied or compressed. The page docs/state.md has its fields.
type Mark struct {
	// Sum is the checksum of the first Size bytes, and HeadSum of at most headSize of those.
	Size         int64
	Sum, HeadSum uint32
	// Modified and Inode, as they were when it was read, tell apart files that start alike.
	Modified int64
	Inode    uint64
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Write adds to what the mark knows.
func (m *Mark) Write(p []byte) (int, error) {
	if room := headSize - m.Size; room > 0 {
		m.HeadSum = crc32.Update(m.HeadSum, castagnoli, p[:min(int64(len(p)), room)])
	}
	m.Sum, m.Size = crc32.Update(m.Sum, castagnoli, p), m.Size+int64(len(p))
	return len(p), nil
}

func (m Mark) of(file *os.File) Mark {
	if info, err := file.Stat(); err == nil {
		m.Modified, m.Inode = info.ModTime().UnixNano(), inode(info)
	}
	return m
}

func (m Mark) begins(head []byte) bool {
	n := min(m.Size, headSize)
	return n > 0 && n <= int64(len(head)) && crc32.Checksum(head[:n], castagnoli) == m.HeadSum
}

// A Match is how a file stands to a mark.
type Match int

// The matches. From Same on, the file starts with all that the mark knows.
const (
	Other Match = iota
	// Shorter has the same head.
	Shorter
	Same
	Grown
	// GrownInLine goes on in the middle of a line.
	GrownInLine
)

func (m Mark) compare(ctx context.Context, p fingerprint, file *os.File) Match {
	if !m.begins(p.head) {
		return Other
	}
	content, err := unpack(ctx, io.NewSectionReader(file, 0, 1<<62), true)
	if err != nil {
		return Other
	}
	defer content.Close()
	var found Mark
	var seam [2]byte // the last that the mark knows, and the next
	_, _ = io.CopyN(&found, content, m.Size-1)
	n, _ := io.ReadFull(content, seam[:])
	_, _ = found.Write(seam[:1])
	switch {
	case n == 0:
		return Shorter
	case found.Sum != m.Sum:
		return Other
	case n == 1:
		return Same
	case bytes.ContainsAny(seam[:], "\r\n"):
		return Grown
	}
	return GrownInLine
}

// StartMarks makes Mark work, and returns one for the file as it is before it is
// read. Only a regular file that Open has opened has marks.
func (s *Source) StartMarks() (m Mark, ok bool) {
	if s.file == nil {
		return m, false
	}
	m, s.mark = m.of(s.current()), &Mark{} // first, so that a later write has a later time
	p, _ := newFingerprint(s.ctx, s.current())
	_, _ = m.Write(p.head)
	return m, true
}

// Mark returns that of the file which is being read, as far as Unpack has given it.
func (s *Source) Mark() Mark {
	if s.mark == nil {
		return Mark{}
	}
	return s.mark.of(s.current())
}

func (s *Source) current() *os.File {
	if s.follower != nil {
		return s.follower.file
	}
	return s.file
}

// Recognise returns the last of the marks that the file has, or -1. It follows StartMarks.
func (s *Source) Recognise(marks []Mark) (which int, _ Match) {
	p, _ := newFingerprint(s.ctx, s.current())
	for i, m := range slices.Backward(marks) {
		if match := m.compare(s.ctx, p, s.current()); match >= Same {
			return i, match
		}
	}
	return -1, Other
}

// GoBack makes a followed source start with the file that has the mark, be it
// rotated, and go on through those that came after it. If that file is not found,
// it starts with those that have been written since.
func (s *Source) GoBack(m Mark) (found bool, _ error) {
	f := s.follower
	for {
		prints, files, err := f.series()
		if err != nil {
			return false, err
		}
		first := m.among(f.ctx, prints, files)
		found = first >= 0
		if !found {
			first = slices.IndexFunc(prints, func(p fingerprint) bool {
				return p.path == f.path || p.info.ModTime().UnixNano() > m.Modified && f.isOwn(p)
			})
		}
		// Another rotation meanwhile would have moved the files under their names.
		again, _ := rotatedFiles(f.ctx, f.path)
		last := len(files) - 1
		steady := slices.EqualFunc(again, prints[:last], func(a, b fingerprint) bool { return a.path == b.path && os.SameFile(a.info, b.info) })
		if err := f.ctx.Err(); err != nil || !steady {
			closeAll(files)
			if err != nil {
				return false, err
			}
			continue
		}
		closeAll(files[:first])
		f.file.Close()
		f.file, f.known = files[first], again
		for i := first + 1; i <= last; i++ {
			if i < last && prints[i].scheme() != prints[first].scheme() {
				files[i].Close()
				continue
			}
			// Its writer has had the time since the rotation to finish with the one before.
			f.successors = append(f.successors, successor{files[i], time.Now().Add(-grace)})
		}
		return found, nil
	}
}

// series opens the rotated files, oldest first, and then the one that has the name.
func (f *follower) series() (prints []fingerprint, files []*os.File, err error) {
	rotated, _ := rotatedFiles(f.ctx, f.path) // one that cannot be read is not found
	for _, p := range append(rotated, fingerprint{path: f.path}) {
		file, err := openShared(p.path)
		if err == nil {
			files = append(files, file)
			p, err = newFingerprint(f.ctx, file)
			prints = append(prints, p)
		}
		if err != nil && (file != nil || p.path == f.path) {
			closeAll(files)
			return nil, nil, err
		}
	}
	return prints, files, nil
}

// among returns the file of a series that has the mark, or -1.
func (m Mark) among(ctx context.Context, prints []fingerprint, files []*os.File) int {
	last := len(files) - 1
	has := func(i int) bool {
		match := m.compare(ctx, prints[i], files[i])
		// The copy that copytruncate makes lacks the lines that came just after it.
		return match >= Same || match == Shorter && i < last
	}
	if m.Size >= headSize && m.Inode == inode(prints[last].info) && has(last) {
		return last // a rotated file that starts alike is a copy
	}
	for i, p := range prints {
		if (i == last || p.info.ModTime().UnixNano() >= m.Modified) && has(i) {
			return i
		}
	}
	for i := last - 1; i >= 0; i-- { // the machine's clock may have been set back
		if prints[i].info.ModTime().UnixNano() < m.Modified && has(i) {
			return i
		}
	}
	return -1
}

func closeAll(files []*os.File) {
	for _, file := range files {
		file.Close()
	}
}
