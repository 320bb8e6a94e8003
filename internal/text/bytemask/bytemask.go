// Package bytemask holds the vector kernels behind lowercasing and splitting.
// They describe text by masks: bit i of word w stands for byte 64*w+i.
package bytemask

import "math/bits"

// A Set is a set of byte values. Its zero value is empty.
type Set struct {
	// Byte b is bit b>>4&7 of nibbles[b>>7][b&15], which suits a byte shuffle.
	nibbles [2][16]byte
	member  [256]byte
}

// Add puts b in s.
func (s *Set) Add(b byte) {
	s.nibbles[b>>7][b&15] |= 1 << (b >> 4 & 7)
	s.member[b] = 1
}

// Words returns the number of mask words for n bytes.
func Words(n int) int { return (n + 63) >> 6 }

// Mark sets the bits of the bytes of text that are in s, and clears the others,
// in masks[:Words(len(text))]. It is quickest when text has spare capacity up
// to a multiple of 64 bytes, which it may read but never writes.
func (s *Set) Mark(masks []uint64, text []byte) {
	words := Words(len(text))
	masks = masks[:words]
	if !useAVX2 || words == 0 {
		s.markGo(masks, text)
		return
	}
	if cap(text) < words<<6 {
		words--
		s.markGo(masks[words:], text[words<<6:])
	}
	if words > 0 {
		markAVX2(&masks[0], &text[0], words, &s.nibbles)
	}
	masks[len(masks)-1] &= ^uint64(0) >> (-len(text) & 63)
}

func (s *Set) markGo(masks []uint64, text []byte) {
	in := &s.member
	for w := range masks {
		block := text[w<<6 : min(w<<6+64, len(text))]
		var mask uint64
		shift := 0
		for ; len(block) >= 8; block, shift = block[8:], shift+8 {
			low := in[block[0]] + 2*in[block[1]] + 4*(in[block[2]]+2*in[block[3]])
			high := in[block[4]] + 2*in[block[5]] + 4*(in[block[6]]+2*in[block[7]])
			mask |= uint64(low|high<<4) << (shift & 63)
		}
		for i, b := range block {
			mask |= uint64(in[b]) << ((shift + i) & 63)
		}
		masks[w] = mask
	}
}

// EdgeSlack is how many values Edges may write beyond those it reports.
const EdgeSlack = 8

// Edges writes base+i to dst for every bit i that differs from the bit before
// it, and returns how many it wrote. The bit before the first is before, 0 or 1.
// dst must hold 64*len(masks)+EdgeSlack values.
func Edges(dst []uint32, masks []uint64, base uint32, before uint64) int {
	dst = dst[:len(masks)<<6+EdgeSlack]
	if useAVX2 && len(masks) > 0 {
		return edgesAVX2(&dst[0], &masks[0], len(masks), base, before, &bitPositions)
	}
	return edgesGo(dst, masks, base, before)
}

func edgesGo(dst []uint32, masks []uint64, base uint32, before uint64) int {
	n := 0
	for _, mask := range masks {
		edges := mask ^ (mask<<1 | before)
		before = mask >> 63
		out := dst[n:]
		n += bits.OnesCount64(edges)
		// Four at a time, as the number of turns is then easier to predict.
		for ; edges != 0; out = out[4:] {
			_ = out[3]
			out[0] = base + uint32(bits.TrailingZeros64(edges))
			edges &= edges - 1
			out[1] = base + uint32(bits.TrailingZeros64(edges))
			edges &= edges - 1
			out[2] = base + uint32(bits.TrailingZeros64(edges))
			edges &= edges - 1
			out[3] = base + uint32(bits.TrailingZeros64(edges))
			edges &= edges - 1
		}
		base += 64
	}
	return n
}

// bitPositions lists the set bits of each byte value.
var bitPositions = func() (table [256][8]byte) {
	for b := range table {
		for i, rest := 0, uint8(b); rest != 0; i, rest = i+1, rest&(rest-1) {
			table[b][i] = byte(bits.TrailingZeros8(rest))
		}
	}
	return table
}()
