package skipgram

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks for large pages under values. Training jumps all over
// them, and with small pages it misses the TLB at nearly every row.
func adviseHugePages(values []float32) {
	const huge = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(bytes))) % huge)
	if n := (len(bytes) - skip) / huge * huge; n > 0 {
		_ = syscall.Madvise(bytes[skip:][:n], syscall.MADV_HUGEPAGE) // only a hint, which a kernel may refuse
	}
}
