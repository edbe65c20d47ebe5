// Package output delivers a command's results whole or not at all.
package output

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/rulerunner/rulerunner/internal/base/spool"
)

// An Output holds back what is written until Release or Commit, so that a
// fault late in the input leaves no results that look complete. A write error
// is kept, and returned by both.
type Output struct {
	*bufio.Writer
	held spool.Spool
	to   io.Writer
	// file is set if to is a file. If replaces is too, file is a temporary one.
	file     *os.File
	replaces string
	// appends is the file's path, if it is added to.
	appends string
	// live says that the latest results are of a live source.
	live bool
}

const bufferSize = 64 << 10

// Open returns an output to the file at path, or to stdout if path is "" or "-".
func Open(path string, stdout io.Writer) (*Output, error) {
	o := &Output{to: stdout}
	if path != "" && path != "-" {
		if err := o.create(path); err != nil {
			return nil, fmt.Errorf("cannot write %q: %w", path, err)
		}
		o.to = o.file
	}
	if o.replaces != "" {
		o.Writer = bufio.NewWriterSize(o.file, bufferSize)
	} else {
		o.Writer = bufio.NewWriterSize(&o.held, bufferSize)
	}
	return o, nil
}

func (o *Output) create(path string) (err error) {
	old, missing := os.Stat(path)
	if missing == nil && !old.Mode().IsRegular() { // a device or a pipe cannot be replaced
		o.file, err = os.OpenFile(path, os.O_WRONLY, 0)
		return err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	// Not os.CreateTemp, whose file only its owner could read.
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".rulerunner-%x", rand.Uint64()))
	o.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cause(err)
	}
	o.replaces = path
	if missing == nil {
		_ = o.file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return nil
}

// cause drops the name of a temporary file from an error.
func cause(err error) error {
	if wrapped, ok := err.(interface{ Unwrap() error }); ok {
		return wrapped.Unwrap()
	}
	return err
}

// Release lets out what was written so far. A file that is being replaced
// still appears only at Commit.
func (o *Output) Release() error {
	err := o.Flush()
	if err == nil {
		err = o.held.Drain(o.to)
	}
	return failed(err)
}

// Pause lets out the results of a live source. Those of a file wait until all of
// it is known to be sound. Either way, it returns any write error so far.
func (o *Output) Pause(live bool) error {
	o.live = live
	if live {
		return o.Release()
	}
	_, err := o.Write(nil)
	return failed(err)
}

// TakesPartial reports whether an interrupted run is to be committed. A signal is
// the usual end of a live run, but a part of a file's results must not take the
// place of a whole report.
func (o *Output) TakesPartial() bool { return o.live || o.replaces == "" }

// Commit delivers the output.
func (o *Output) Commit() error {
	err := o.Release()
	if err != nil || o.file == nil {
		return err
	}
	if o.replaces == "" {
		return failed(o.file.Close())
	}
	err = cmp.Or(o.file.Sync(), o.file.Close())
	if err == nil {
		err = os.Rename(o.file.Name(), o.replaces)
	}
	return failed(err)
}

func failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write the output: %w", err)
}

// Discard drops whatever was not delivered. It may follow Commit.
func (o *Output) Discard() {
	_ = o.held.Close()
	if o.file != nil {
		_ = o.file.Close()
	}
	if o.replaces != "" {
		_ = os.Remove(o.file.Name())
	}
}
