// Package wordsum adds up the bounds that a query's terms have for each word of 64
// documents, and picks the words by their sums.
package wordsum

import "math/bits"

// Sums has a sum for each word. It reuses its memory.
type Sums struct {
	Of []uint16 // its capacity is a multiple of 64

	masks []uint64
}

// Reset makes n sums of zero.
func (s *Sums) Reset(n int) {
	groups := (n + 63) / 64
	s.Of = append(s.Of[:0], make([]uint16, 64*groups)...)[:n]
	s.masks = append(s.masks[:0], make([]uint64, groups)...)
}

// Add adds to each sum its word's code times weight. The sums must not overflow.
func (s *Sums) Add(codes []byte, weight uint16) { add(s.Of, codes[:len(s.Of)], weight) }

// Pick appends, in order, the words whose sums are from low to high. low must be above zero, and not above high.
func (s *Sums) Pick(dst []int32, low, high uint16) []int32 {
	within(s.masks, s.Of[:64*len(s.masks)], low, high-low)
	for group, mask := range s.masks {
		for ; mask != 0; mask &= mask - 1 {
			dst = append(dst, int32(64*group+bits.TrailingZeros64(mask)))
		}
	}
	return dst
}

func addPlain(sums []uint16, codes []byte, weight uint16) {
	for w, code := range codes[:len(sums)] {
		sums[w] += uint16(code) * weight
	}
}

// withinPlain sets a bit for each sum that is from low to low+span.
func withinPlain(masks []uint64, sums []uint16, low, span uint16) {
	for group := range masks {
		var outside uint64
		for _, sum := range (*[64]uint16)(sums[64*group:]) {
			outside = outside>>1 | (uint64(span)-uint64(sum-low))&(1<<63)
		}
		masks[group] = ^outside
	}
}
