//go:build !linux

package clauses

func preferHugePages[T any]([]T) {}
