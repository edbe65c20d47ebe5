package process

import (
	"os"
	"syscall"
)

// attributes keeps Ctrl-C from the child: the parent may still want answers.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// killGroup reaches only the child. Its own children end when their input does.
func killGroup(leader *os.Process) error { return leader.Kill() }
