//go:build !purego

package accumulator

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Vectorized reports whether AddScaled and Next run on vector instructions.
func Vectorized() bool { return cpu.X86.HasAVX2 }

// Prefetch asks the CPU to bring the first n bytes of s into its cache.
func Prefetch[T any](s []T, n int) {
	data := unsafe.SliceData(s)
	prefetch(unsafe.Pointer(data), min(n, len(s)*int(unsafe.Sizeof(*data))))
}

//go:noescape
func prefetch(p unsafe.Pointer, n int)

//go:noescape
func addScaledAVX2(sums []int32, column []int16, weight int16)

//go:noescape
func nextAVX2(sums []int32, column []int16, weight int16, floor int32) (start int, mask uint32)
