//go:build !amd64 || purego

package scan

func find(marks []uint64, text []byte, a, b, below byte) { findInWords(marks, text, a, b, below) }

func places(to []int32, marks []uint64) int { return placesInWords(to, marks) }

func remove(text []byte, marks []uint64) int { return removeInWords(text, marks) }

func isASCII(text []byte) bool { return isASCIIInWords(text) }
