// Package postings encodes the documents that have a term, with the term's count
// in each. A long list also holds upper bounds of its scores, as one-byte codes
// whose meaning is the caller's. docs/search-internals.md describes the layouts.
//
// The bytes may come from a file. No function panics on them, and those that
// find them wrong say so.
package postings

import (
	"encoding/binary"
	"slices"
)

const (
	// Pad is how many bytes must follow the last list, so that a block is read without checks.
	Pad = 72
	// Bounds is the number of codes that a block has, one for each family of scorers.
	Bounds = 2
	// MinDocs is the size of the smallest segment whose lists have bounds.
	MinDocs = 1024

	minPacked     = 32 // shorter lists are varints
	bitmapDensity = 16 // a list with one in so many documents is a bitmap
	blockSize     = 16 // the postings in a block of a packed list
)

// A Code has one bound of each family, from 1 up.
type Code [Bounds]uint8

// A List is the encoded postings of one term.
type List struct {
	Data []byte // starts with the list, and goes on for at least Pad bytes after it
	Len  int    // the number of postings
	Docs int    // the number of documents in the segment
}

// HasBounds reports whether a list of n postings among so many documents holds codes.
func HasBounds(n, docs int) bool { return n >= minPacked && docs >= MinDocs }

func isBitmap(n, docs int) bool { return HasBounds(n, docs) && n >= docs/bitmapDensity }

// Words returns the length of a bitmap of so many documents, which is a multiple of 8.
func Words(docs int) int { return int((uint(docs) + 511) / 512 * 8) }

// Plain is postings that are not encoded. The documents ascend, and the counts are at least 1.
type Plain struct{ Docs, Counts []uint32 }

// Reset empties p and keeps its memory.
func (p *Plain) Reset() { p.Docs, p.Counts = p.Docs[:0], p.Counts[:0] }

// extend adds n postings, and returns them to be filled in.
func (p *Plain) extend(n int) (docs, counts []uint32) {
	from := len(p.Docs)
	p.Docs, p.Counts = slices.Grow(p.Docs, n)[:from+n], slices.Grow(p.Counts, n)[:from+n]
	return p.Docs[from:], p.Counts[from:]
}

// Append encodes p for a segment of so many documents. If the list is to have
// bounds, codes must have those of each posting.
func Append(dst []byte, p Plain, codes []Code, docs int) []byte {
	switch n := len(p.Docs); {
	case isBitmap(n, docs):
		return appendBitmap(appendCounts(dst, p.Counts), p.Docs, codes, Words(docs))
	case HasBounds(n, docs):
		return appendPacked(appendCounts(dst, p.Counts), p.Docs, codes)
	}
	next := uint32(0)
	for i, doc := range p.Docs {
		dst, next = AppendVarint(dst, doc-next, p.Counts[i]), doc+1
	}
	return dst
}

// Decode appends the list's postings to p, and reports whether they make sense.
func (l List) Decode(p *Plain) bool {
	if !HasBounds(l.Len, l.Docs) {
		_, ok := DecodeVarints(p, l.Data, l.Len, l.Docs)
		return ok
	}
	table, rest, ok := readCounts(l.Data, l.Len)
	if !ok {
		return false
	}
	docs, counts := p.extend(l.Len)
	if !table.decode(counts) {
		return false
	}
	if isBitmap(l.Len, l.Docs) {
		b, ok := readBitmap(rest, l.Docs)
		return ok && b.decode(docs) && int64(docs[len(docs)-1]) < int64(l.Docs)
	}
	b, ok := readPacked(rest, l.Len)
	return ok && b.decode(docs, l.Docs)
}

func load(b []byte, at int) uint64 { return binary.LittleEndian.Uint64(b[at : at+8]) }

// appendBits appends the values in width bits each, the lowest bits first. One that does not fit is all ones.
func appendBits(dst []byte, values []uint32, width uint) []byte {
	most := uint64(1)<<width - 1
	var pending uint64
	var n uint
	for _, v := range values {
		pending |= min(uint64(v), most) << (n & 63)
		if n += width; n >= 32 {
			dst, pending, n = binary.LittleEndian.AppendUint32(dst, uint32(pending)), pending>>32, n-32
		}
	}
	for range (n + 7) / 8 {
		dst, pending = append(dst, byte(pending)), pending>>8
	}
	return dst
}
