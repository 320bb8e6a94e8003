//go:build !purego

package wordsum

import "golang.org/x/sys/cpu"

func add(sums []uint16, codes []byte, weight uint16) {
	if n := len(sums) &^ 15; n > 0 && cpu.X86.HasAVX2 {
		addAVX2(&sums[0], &codes[0], n, uint64(weight))
		sums, codes = sums[n:], codes[n:]
	}
	addPlain(sums, codes, weight)
}

func within(masks []uint64, sums []uint16, low, span uint16) {
	if len(masks) > 0 && cpu.X86.HasAVX2 {
		withinAVX2(&masks[0], &sums[0], len(masks), uint64(low), uint64(span))
	} else {
		withinPlain(masks, sums, low, span)
	}
}

//go:noescape
func addAVX2(sums *uint16, codes *byte, n int, weight uint64)

//go:noescape
func withinAVX2(masks *uint64, sums *uint16, groups int, low, span uint64)
