//go:build !amd64 || purego

package value

func readBooleans(c *Column, n int, to []uint64, step int, bit uint64) int {
	return portableReadBooleans(c, n, to, step, bit)
}

func readTimes(c *Column, to []int64, s *Shapes) int { return portableReadTimes(c, to, s) }
