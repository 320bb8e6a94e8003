//go:build !purego

package jsonscan

import "golang.org/x/sys/cpu"

var hasKernels = cpu.X86.HasAVX2

// plainLenWide is plainLen for a slice with Pad bytes of spare capacity.
//
//go:noescape
func plainLenWide(b []byte) int

// copyPlainWide is plainLenWide, and copies those bytes to dst. It may write up
// to Pad bytes more.
//
//go:noescape
func copyPlainWide(dst, src []byte) int
