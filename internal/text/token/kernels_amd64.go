//go:build !purego

package token

import "golang.org/x/sys/cpu"

// hashSpansAVX2 hashes groups of eight spans, at least one.
//
//go:noescape
func hashSpansAVX2(dst *int32, text *byte, spans *Span, groups int)

// othersBMI2 is othersPlain for at least one span.
//
//go:noescape
func othersBMI2(s *Set, text *byte, spans *Span, n int) uint64

// reduceAVX2 is reducePlain for groups of eight hashes, at least one. inverse is
// 2^32/n, and excess the remainder of 2^31.
//
//go:noescape
func reduceAVX2(hashes *int32, groups int, n, inverse, excess uint32)

func reduce(hashes []int32, n int32) {
	if cpu.X86.HasAVX2 && len(hashes) >= 8 {
		reduceAVX2(&hashes[0], len(hashes)/8, uint32(n), uint32(1<<32/uint64(n)), 1<<31%uint32(n))
		hashes = hashes[len(hashes)&^7:]
	}
	reducePlain(hashes, n)
}

func hashSpans(dst []int32, text []byte, spans []Span) {
	done := 0
	if cpu.X86.HasAVX2 && len(spans) >= 8 {
		hashSpansAVX2(&dst[0], &text[0], &spans[0], len(spans)/8)
		done = len(spans) &^ 7
	}
	hashSpansPlain(dst[done:], text, spans[done:])
}

func (s *Set) others(text []byte, spans []Span) uint64 {
	if cpu.X86.HasBMI2 && len(spans) > 0 {
		return othersBMI2(s, &text[0], &spans[0], len(spans))
	}
	return s.othersPlain(text, spans)
}
