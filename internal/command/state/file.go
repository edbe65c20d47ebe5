package state

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// A file is one that a single process replaces, whole or not at all.
type file struct {
	path string
	lock *flock.Flock
}

var errBusy = errors.New("another process is using this state; stop that one, or name another file")

// hold locks a file, and returns what it has, or nil if it does not exist. The lock
// is on a file of its own, since each save makes a new one.
func hold(path string) (_ *file, content []byte, err error) {
	path, err = followLinks(path)
	if err != nil {
		return nil, nil, err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, nil, errors.New("this is not a regular file; name one")
	}
	f := &file{path, flock.New(path + ".lock")}
	if locked, err := f.lock.TryLock(); !locked {
		return nil, nil, cmp.Or(err, errBusy)
	}
	content, err = os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.release()
		return nil, nil, err
	}
	return f, content, nil
}

// followLinks returns the file that a path stands for, which need not exist yet.
func followLinks(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil //nolint:nilerr // it is no link
		}
		if !filepath.IsAbs(target) {
			folder, err := filepath.EvalSymlinks(filepath.Dir(path))
			if err != nil {
				return "", err
			}
			target = filepath.Join(folder, target)
		}
		path = target
	}
	return "", errors.New("its symbolic links go in a circle; name a file")
}

// release leaves the lock's file, as another process may have opened it already.
func (f *file) release() { _ = f.lock.Close() }

func (f *file) replace(write func(io.Writer) error) error {
	mode := fs.FileMode(0o600) // it has ids and values from the log
	if old, err := os.Stat(f.path); err == nil {
		mode = old.Mode().Perm()
	}
	name := f.path + ".new"
	if info, err := os.Lstat(name); err == nil && !info.IsDir() { // a crash has left it
		_ = os.Remove(name)
	}
	next, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	err = cmp.Or(write(next), next.Sync(), next.Close())
	if err == nil {
		err = os.Rename(name, f.path)
	}
	if err != nil {
		_ = os.Remove(name)
		return err
	}
	return syncFolder(f.path)
}

// syncFolder makes a file's name outlast a loss of power.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" { // which cannot sync a folder
		return nil
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return cmp.Or(folder.Sync(), folder.Close())
}
