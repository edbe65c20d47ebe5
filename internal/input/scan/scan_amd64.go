//go:build !purego

package scan

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT

func find(marks []uint64, text []byte, a, b, below byte) {
	if vectors {
		findInVectors(marks, text, a, b, below)
	} else {
		findInWords(marks, text, a, b, below)
	}
}

func places(to []int32, marks []uint64) int {
	if vectors {
		return placesInVectors(to, marks)
	}
	return placesInWords(to, marks)
}

func remove(text []byte, marks []uint64) int {
	if vectors {
		return removeInVectors(text, marks, &unmarked)
	}
	return removeInWords(text, marks)
}

func isASCII(text []byte) bool {
	if vectors {
		return isASCIIInVectors(text)
	}
	return isASCIIInWords(text)
}

// unmarked has, for the marks of eight bytes, the shuffle that keeps the others.
var unmarked = func() (shuffles [256]uint64) {
	for marks := range shuffles {
		for i := 7; i >= 0; i-- {
			if marks>>i&1 == 0 {
				shuffles[marks] = shuffles[marks]<<8 | uint64(i)
			}
		}
	}
	return shuffles
}()

//go:noescape
func findInVectors(marks []uint64, text []byte, a, b, below byte)

//go:noescape
func placesInVectors(to []int32, marks []uint64) int

//go:noescape
func removeInVectors(text []byte, marks []uint64, shuffles *[256]uint64) int

//go:noescape
func isASCIIInVectors(text []byte) bool
