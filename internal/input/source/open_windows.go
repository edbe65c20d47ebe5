package source

import (
	"os"
	"syscall"
)

// openShared opens a file and, unlike os.Open, lets its writer rename it.
func openShared(path string) (*os.File, error) {
	name, err := syscall.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	const share = syscall.FILE_SHARE_READ | syscall.FILE_SHARE_WRITE | syscall.FILE_SHARE_DELETE
	handle, err := syscall.CreateFile(name, syscall.GENERIC_READ, share, nil, syscall.OPEN_EXISTING, syscall.FILE_ATTRIBUTE_NORMAL, 0)
	if err != nil {
		return os.Open(path) // which also knows long paths, and words the error
	}
	return os.NewFile(uintptr(handle), path), nil
}

// inode is the same for all files, as a FileInfo does not show it here.
func inode(os.FileInfo) uint64 { return 0 }
