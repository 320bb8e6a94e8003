package postings

import (
	"encoding/binary"
	"math/bits"
)

// A bitmap has a bit for each document of the segment. It is searched where it lies.
type bitmap struct {
	words []byte // 8 bytes each
	ranks []byte // for each group of words, the bits set before it, in 4 bytes
	codes []byte // of each word, a family after the other
}

// rankGroup is the number of words that share a rank.
const rankGroup = 4

func bitmapSize(words int) int { return words*8 + words/rankGroup*4 + words*Bounds }

func appendBitmap(dst []byte, docs []uint32, codes []Code, words int) []byte {
	start := len(dst)
	dst = append(dst, make([]byte, bitmapSize(words))...)
	b := splitBitmap(dst[start:], words)
	for i, doc := range docs {
		b.words[doc/8] |= 1 << (doc % 8)
		for family, code := range codes[i] {
			high := &b.codes[family*words+int(doc/64)]
			*high = max(*high, code)
		}
	}
	for w, rank := 0, 0; w < words; w++ {
		if w%rankGroup == 0 {
			binary.LittleEndian.PutUint32(b.ranks[w/rankGroup*4:], uint32(rank))
		}
		rank += bits.OnesCount64(load(b.words, 8*w))
	}
	return dst
}

func splitBitmap(data []byte, words int) bitmap {
	codes := words*8 + words/rankGroup*4
	return bitmap{data[:words*8], data[words*8 : codes], data[codes:bitmapSize(words)]}
}

func readBitmap(data []byte, docs int) (bitmap, bool) {
	if len(data) < bitmapSize(Words(docs)) {
		return bitmap{}, false
	}
	return splitBitmap(data, Words(docs)), true
}

// decode reports whether the bitmap has as many documents as docs has room for.
func (b *bitmap) decode(docs []uint32) bool {
	n := 0
	for w := range len(b.words) / 8 {
		for word := load(b.words, 8*w); word != 0; word &= word - 1 {
			if n >= len(docs) {
				return false
			}
			docs[n] = uint32(64*w + bits.TrailingZeros64(word))
			n++
		}
	}
	return n == len(docs)
}

// rank returns the number of bits set before a bit of word w.
func (b *bitmap) rank(w, bit int) uint32 {
	group := (*[8 * rankGroup]byte)(b.words[w/rankGroup*8*rankGroup:])
	n := bits.OnesCount64(load(b.words, 8*w) & (1<<(bit&63) - 1))
	for i := range rankGroup - 1 {
		n += bits.OnesCount64(load(group[:], 8*i) & uint64(int64(i-w%rankGroup)>>63))
	}
	return binary.LittleEndian.Uint32(b.ranks[w/rankGroup*4:]) + uint32(n)
}
