package postings

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A packed list has blocks of gaps, each in as many bits as its widest needs.
type packed struct {
	widths []byte // of each block
	bounds []byte // a blockBound for each block, a family after the other
	gaps   []byte // and at least Pad bytes more
}

// A blockBound is the highest code in a block, and a byte with the position of that
// posting and how far the others stay under it. The best documents of a list seldom
// share a block, so this spares a search from scoring their neighbours.
type blockBound [2]byte

const (
	boundSize = len(blockBound{})
	headSize  = 1 + Bounds*boundSize // of a block
	dropSteps = 32                   // the others' code is lower by up to 15 such parts of the highest
)

func newBlockBound(codes []Code, family int) blockBound {
	var high, second uint8
	peak := 0
	for i := range codes {
		code := codes[i][family]
		if code > high {
			peak = i
		}
		high, second = max(high, code), max(second, min(high, code))
	}
	drop := min(int(high-second)*dropSteps/max(int(high), 1), 15)
	return blockBound{high, byte(peak<<4 | drop)}
}

func (b blockBound) peak() int { return int(b[1] >> 4) }

func (b blockBound) others() uint8 { return b[0] - uint8(uint(b[0])*uint(b[1]&15)/dropSteps) }

func appendPacked(dst []byte, docs []uint32, codes []Code) []byte {
	blocks, head := (len(docs)+blockSize-1)/blockSize, len(dst)
	dst = append(dst, make([]byte, headSize*blocks)...)
	var gaps [blockSize]uint32
	next, b := uint32(0), 0
	for block := range slices.Chunk(docs, blockSize) {
		var all uint32
		for i, doc := range block {
			gaps[i], next = doc-next, doc+1
			all |= gaps[i]
		}
		width := bits.Len32(all)
		dst[head+b] = byte(width)
		for family := range Bounds {
			bound := newBlockBound(codes[b*blockSize:][:len(block)], family)
			copy(dst[head+blocks+(family*blocks+b)*boundSize:], bound[:])
		}
		dst = appendBits(dst, gaps[:len(block)], uint(width))
		b++
	}
	return dst
}

func readPacked(data []byte, n int) (packed, bool) {
	blocks := (n-1)/blockSize + 1
	if len(data) < headSize*blocks {
		return packed{}, false
	}
	return packed{data[:blocks], data[blocks : headSize*blocks], data[headSize*blocks:]}, true
}

// decode fills docs, and reports whether all are under limit.
func (p packed) decode(docs []uint32, limit int) bool {
	gaps, doc := p.gaps, ^uint64(0)
	for _, width := range p.widths {
		if width > 31 || len(gaps) < Pad {
			return false
		}
		n := min(blockSize, len(docs))
		doc = unpack(docs[:n], (*window)(gaps), uint(width), doc)
		if docs, gaps = docs[n:], gaps[blockSize/8*int(width):]; doc >= uint64(limit) {
			return false
		}
	}
	return true
}

// A window holds any block, with room to load 8 bytes at its last gap.
type window = [Pad]byte

func bitsAt(block *window, bit uint) uint64 {
	return binary.LittleEndian.Uint64(block[bit/8%64:]) >> (bit % 8)
}

// unpack sets docs to those that follow doc, and returns the last.
func unpack(docs []uint32, block *window, width uint, doc uint64) uint64 {
	if len(docs) == blockSize && width <= maxNarrow {
		return unpackNarrow((*[blockSize]uint32)(docs), block, width, doc)
	}
	for i := range docs {
		doc += 1 + bitsAt(block, uint(i)*width)&(1<<(width%64)-1)
		docs[i] = uint32(doc)
	}
	return doc
}

// maxNarrow is the widest gap of which one load has four.
const maxNarrow = 14

// unpackNarrow is unpack for a whole block of such gaps.
func unpackNarrow(docs *[blockSize]uint32, block *window, width uint, doc uint64) uint64 {
	width %= 64
	mask := uint64(1)<<width - 1
	for i := uint(0); i <= blockSize-4; i += 4 {
		four := bitsAt(block, i*width)
		doc += four&mask + 1
		docs[i], four = uint32(doc), four>>width
		doc += four&mask + 1
		docs[i+1], four = uint32(doc), four>>width
		doc += four&mask + 1
		docs[i+2], four = uint32(doc), four>>width
		doc += four&mask + 1
		docs[i+3] = uint32(doc)
	}
	return doc
}
