//go:build !amd64 || purego

package accumulator

// Vectorized reports whether AddScaled and Next run on vector instructions.
func Vectorized() bool { return false }

// Prefetch asks the CPU to bring the first n bytes of s into its cache. It does
// nothing in this build.
func Prefetch[T any](s []T, n int) {}

func addScaledAVX2(sums []int32, column []int16, weight int16) { addScaled(sums, column, weight) }

func nextAVX2(sums []int32, column []int16, weight int16, floor int32) (int, uint32) {
	return next(sums, column, weight, floor)
}
