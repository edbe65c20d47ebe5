//go:build unix

package process

import (
	"os"
	"syscall"
)

// attributes gives the child a process group of its own. Ctrl-C then reaches
// only the parent, which may still want answers, and one signal ends them all.
func attributes() *syscall.SysProcAttr {
	attr := &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(attr)
	return attr
}

func killGroup(leader *os.Process) error { return syscall.Kill(-leader.Pid, syscall.SIGKILL) }
