package token

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// seed is the one Spark hashes terms with.
const seed = 42

// Hash returns the 32-bit MurmurHash3 of term, as Spark 3.0 and later compute it.
func Hash(term []byte) int32 {
	h, tail := hashWords(term)
	var k uint32
	for i, c := range tail {
		k |= uint32(c) << (8 * i)
	}
	return finalize(h^scramble(k), len(term))
}

// LegacyHash returns the hash of Spark before 3.0, which takes each of the
// last bytes, with its sign, for a word of its own.
func LegacyHash(term []byte) int32 {
	h, tail := hashWords(term)
	for _, c := range tail {
		h = mix(h, uint32(int8(c)))
	}
	return finalize(h, len(term))
}

// AppendHashes appends the Hash of each span of text to dst.
func AppendHashes(dst []int32, text []byte, spans []Span) []int32 {
	start := len(dst)
	dst = slices.Grow(dst, len(spans))[:start+len(spans)]
	hashSpans(dst[start:], padded(text), spans)
	return dst
}

// hashSpansPlain hashes tokens under 12 bytes with no branch on their length.
func hashSpansPlain(dst []int32, text []byte, spans []Span) {
	dst = dst[:len(spans)]
	for i, s := range spans {
		n := s.End - s.Start
		if n >= 12 {
			dst[i] = Hash(text[s.Start:s.End])
			continue
		}
		b := (*[16]byte)(text[s.Start:])
		var h [4]uint32
		h[0] = seed
		h[1] = mix(seed, binary.LittleEndian.Uint32(b[:]))
		h[2] = mix(h[1], binary.LittleEndian.Uint32(b[4:]))
		tail := binary.LittleEndian.Uint32(b[n&12:]) & (1<<(8*(n&3)) - 1)
		dst[i] = finalize(h[n/4&3]^scramble(tail), int(n))
	}
}

func hashWords(b []byte) (h uint32, tail []byte) {
	for h = seed; len(b) >= 4; b = b[4:] {
		h = mix(h, binary.LittleEndian.Uint32(b))
	}
	return h, b
}

func scramble(k uint32) uint32 { return bits.RotateLeft32(k*0xcc9e2d51, 15) * 0x1b873593 }

func mix(h, k uint32) uint32 { return bits.RotateLeft32(h^scramble(k), 13)*5 + 0xe6546b64 }

func finalize(h uint32, length int) int32 {
	h ^= uint32(length)
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return int32(h ^ h>>16)
}

// Reduce replaces each hash by its remainder modulo n, from 0 to n-1.
func Reduce(hashes []int32, n int32) {
	if n&(n-1) == 0 {
		for i := range hashes {
			hashes[i] &= n - 1
		}
		return
	}
	reduce(hashes, n)
}

func reducePlain(hashes []int32, n int32) {
	// Lemire's remainder by multiplication. Flipping the sign bit adds 2^31,
	// whose own remainder is taken off again.
	inverse, excess := ^uint64(0)/uint64(n)+1, int32(1<<31%uint32(n))
	for i, h := range hashes {
		r, _ := bits.Mul64(inverse*uint64(uint32(h)^1<<31), uint64(n))
		index := int32(r) - excess
		hashes[i] = index + index>>31&n
	}
}
