// Package hugepage asks the system for large pages under large arrays. They are
// filled with far fewer page faults, and read at random with fewer TLB misses.
package hugepage

import "unsafe"

// Advise is only a hint. It does most for memory that has not been touched yet.
func Advise[T any](values []T) {
	const huge = 2 << 20
	start := unsafe.Pointer(unsafe.SliceData(values))
	bytes := unsafe.Slice((*byte)(start), uintptr(len(values))*unsafe.Sizeof(*new(T)))
	skip := int(-uintptr(start) % huge)
	if n := (len(bytes) - skip) / huge * huge; n > 0 {
		advise(bytes[skip:][:n])
	}
}
