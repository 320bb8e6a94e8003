//go:build !amd64 || purego

package jsonscan

const hasKernels = false

func plainLenWide(b []byte) int { return plainLen(b) }

func copyPlainWide(dst, src []byte) int { return copy(dst, src[:plainLen(src)]) }
