package postings

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A packed list has blocks of gaps, each in as many bits as its widest needs.
type packed struct {
	widths []byte // of each block
	codes  []byte // of each block, a family after the other
	gaps   []byte // and at least Pad bytes more
}

// A window holds any block, with room to load 8 bytes at its last gap.
type window = [Pad]byte

func appendPacked(dst []byte, docs []uint32, codes []Code) []byte {
	blocks, head := (len(docs)+blockSize-1)/blockSize, len(dst)
	dst = append(dst, make([]byte, (1+Bounds)*blocks)...)
	var gaps [blockSize]uint32
	next, b := uint32(0), 0
	for block := range slices.Chunk(docs, blockSize) {
		var all uint32
		var high Code
		for i, doc := range block {
			gaps[i], next = doc-next, doc+1
			all |= gaps[i]
			high.raise(codes[b*blockSize+i])
		}
		width := bits.Len32(all)
		dst[head+b] = byte(width)
		for family, code := range high {
			dst[head+(1+family)*blocks+b] = code
		}
		dst = appendBits(dst, gaps[:len(block)], uint(width), func(gap uint32) uint32 { return gap })
		b++
	}
	return dst
}

func readPacked(data []byte, n int) (packed, bool) {
	blocks := (n-1)/blockSize + 1
	if len(data) < (1+Bounds)*blocks {
		return packed{}, false
	}
	return packed{data[:blocks], data[blocks : (1+Bounds)*blocks], data[(1+Bounds)*blocks:]}, true
}

func gapAt(block *window, bit uint, mask uint64) uint64 {
	return binary.LittleEndian.Uint64(block[bit/8%64:]) >> (bit % 8) & mask
}

// decode fills docs, and reports whether all are under limit.
func (p packed) decode(docs []uint32, limit int) bool {
	gaps, next := p.gaps, uint64(0)
	for b, width := range p.widths {
		if width > 31 || len(gaps) < Pad {
			return false
		}
		block, mask, bit := (*window)(gaps), uint64(1)<<width-1, uint(0)
		out := docs[b*blockSize : min((b+1)*blockSize, len(docs))]
		for i := range out {
			next += gapAt(block, bit, mask)
			out[i] = uint32(next)
			next, bit = next+1, bit+uint(width)
		}
		if gaps = gaps[blockSize/8*int(width):]; next > uint64(limit) {
			return false
		}
	}
	return true
}

// spread marks the list's documents in the cleared memory of v.
func (p packed) spread(v *View, family int) bool {
	gaps, doc := p.gaps, ^uint64(0)
	codes := p.codes[family*len(p.widths):][:len(p.widths)]
	for b, width := range p.widths {
		if width > 31 || len(gaps) < Pad {
			return false
		}
		first := uint32(b) * blockSize
		doc = v.spreadBlock((*window)(gaps), uint(width), doc, first, min(first+blockSize, v.len), codes[b])
		if gaps = gaps[blockSize/8*int(width):]; doc >= uint64(v.docs) {
			return false
		}
	}
	return true
}

// spreadBlock marks the postings from first up to end, which follow doc. It
// returns the last document, or the first that is out of range.
func (v *View) spreadBlock(block *window, width uint, doc uint64, first, end uint32, code uint8) uint64 {
	cells := v.cells
	codes := v.ownCodes[:len(cells)]
	mask, bit := uint64(1)<<(width&63)-1, uint(0)
	shared := (doc + 1 + gapAt(block, 0, mask)) / 64 // the block before may have ended in this word
	if shared >= uint64(len(cells)) {
		return shared * 64
	}
	sharedCode := max(codes[shared], code)
	for i := first; i < end; bit += width {
		doc += 1 + gapAt(block, bit, mask)
		w := doc / 64
		if w >= uint64(len(cells)) {
			break
		}
		i++
		cells[w].word |= 1 << (doc % 64)
		cells[w].end, codes[w] = i, code
	}
	codes[shared] = sharedCode
	return doc
}
