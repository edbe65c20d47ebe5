//go:build !purego

package value

import "golang.org/x/sys/cpu"

func readTimes(c *Column, to []int64, s *Shapes) int {
	if cpu.X86.HasAVX2 {
		return readTimesInVectors(c, to, s)
	}
	return portableReadTimes(c, to, s)
}

//go:noescape
func readBooleans(c *Column, n int, to []uint64, step int, bit uint64) int

//go:noescape
func readTimesInVectors(c *Column, to []int64, s *Shapes) int
