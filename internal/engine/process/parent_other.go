//go:build unix && !linux

package process

import "syscall"

// dieWithParent is left to the child here, which ends when its input does.
func dieWithParent(*syscall.SysProcAttr) {}
