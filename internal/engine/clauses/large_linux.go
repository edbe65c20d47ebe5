package clauses

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for huge pages if a table is as large as one. Look-ups all over a large
// table otherwise spend most of their time on finding and faulting in its pages.
func preferHugePages[T any](table []T) {
	const hugePage = 2 << 20
	start := unsafe.Pointer(unsafe.SliceData(table))
	if size := uintptr(len(table)) * unsafe.Sizeof(table[0]); size >= hugePage {
		_ = unix.Madvise(unsafe.Slice((*byte)(start), size), unix.MADV_HUGEPAGE) // it is only advice
	}
}
