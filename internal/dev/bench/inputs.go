package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
)

// inputs writes files in a folder, and keeps the first error for race to report.
type inputs struct {
	dir string
	// keep says that discard leaves the files.
	keep    bool
	written []string
	err     error
}

func (in *inputs) file(name string, write func(w *bufio.Writer)) string {
	path := filepath.Join(in.dir, name)
	file, err := os.Create(path)
	if err == nil {
		w := bufio.NewWriterSize(file, 1<<16)
		write(w)
		// Synced, so that writing it back does not fall into a timed run.
		err = cmp.Or(w.Flush(), file.Sync(), file.Close())
	}
	in.written, in.err = append(in.written, path), cmp.Or(in.err, err)
	return path
}

func (in *inputs) text(name, text string) string {
	return in.file(name, func(w *bufio.Writer) { fmt.Fprint(w, text) })
}

// discard removes the files so far, since all of them together take gigabytes.
func (in *inputs) discard() {
	if !in.keep {
		for _, path := range in.written {
			_ = os.Remove(path)
		}
	}
	in.written = nil
}
