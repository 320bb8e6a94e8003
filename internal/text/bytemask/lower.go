package bytemask

// MaxLower is the most bytes that LowerASCII takes at once, and LowerSlack is
// the spare capacity that it needs and overwrites behind them.
const (
	MaxLower   = 64*32 - 1
	LowerSlack = 32
)

// CanLower reports whether this processor has the kernel behind LowerASCII.
func CanLower() bool { return useAVX2 }

// Pairs is a union of eight sets of two-byte sequences. A pair is in set k when
// bit k is set in the entries of all four of its nibbles.
type Pairs [4][16]byte

// Add widens set k, from 0 to 7, until it holds the given pair.
func (p *Pairs) Add(k int, first, second byte) {
	for i, nibble := range [4]byte{first >> 4, first & 15, second >> 4, second & 15} {
		p[i][nibble] |= 1 << k
	}
}

// Hits marks bytes in blocks of 32.
type Hits struct {
	Blocks uint64     // bit b is set when Masks[b] has a hit; other Masks are stale
	Masks  [64]uint32 // bit i of Masks[b] stands for byte 32*b+i
}

// LowerASCII lowercases A to Z in place and reports whether text is valid
// UTF-8. If it is, hits marks the second byte of every pair in watch, whose
// first bytes must not be ASCII. It may only be called when CanLower is true.
func LowerASCII(text []byte, watch *Pairs, hits *Hits) (valid bool) {
	n := len(text)
	_ = hits.Masks[n>>5]
	text = text[:n+LowerSlack]
	// The zeros expose a sequence that the end of the text cuts short.
	*(*[LowerSlack]byte)(text[n:]) = [LowerSlack]byte{}
	hits.Blocks, valid = lowerAVX2(&text[0], n>>5+1, &badPairs, watch, &hits.Masks)
	return valid
}

// badPairs holds the pairs that UTF-8 forbids, after Keiser and Lemire's method
// of validation. None depends on the last nibble. Set 7 is two continuation
// bytes, which must occur just where a longer sequence calls for them.
var badPairs = func() (p Pairs) {
	add := func(k, firstLo, firstHi, secondLo, secondHi int) {
		for first := firstLo; first <= firstHi; first++ {
			for second := secondLo; second <= secondHi; second += 16 {
				p.Add(k, byte(first), byte(second))
			}
		}
	}
	add(0, 0xC0, 0xFF, 0x00, 0x7F) // a lead byte that nothing continues
	add(0, 0xC0, 0xFF, 0xC0, 0xFF)
	add(1, 0x00, 0x7F, 0x80, 0xBF) // a continuation of nothing
	add(2, 0xC0, 0xC1, 0x80, 0xBF) // overlong in two bytes
	add(3, 0xE0, 0xE0, 0x80, 0x9F) // overlong in three
	add(4, 0xED, 0xED, 0xA0, 0xBF) // a surrogate
	add(5, 0xF4, 0xFF, 0x90, 0xBF) // beyond U+10FFFF
	add(6, 0xF5, 0xFF, 0x80, 0x8F)
	add(6, 0xF0, 0xF0, 0x80, 0x8F) // overlong in four
	add(7, 0x80, 0xBF, 0x80, 0xBF)
	return p
}()
