package postings

import (
	"math/bits"
	"slices"
)

// A View shows a list of any layout as a bitmap, with a code for each word of 64
// documents. It reuses its memory from one list to the next.
type View struct {
	// Bits has the words, in 8 bytes each, little-endian. Do not change it.
	Bits []byte
	// Codes has a code for each word that is no lower than those of its documents,
	// or 0 if it has none. Do not change it.
	Codes []byte
	// Short has the postings of a list without bounds, and is empty for others.
	Short Plain

	len    uint32
	counts countTable
	bitmap bitmap // unless the list is spread

	spread spread
	docs   []uint32
}

// A spread is the bitmap of a list that is not stored as one.
type spread struct {
	bits, codes []byte
	ends        []uint32 // for each word that has a document, the number of postings up to its end
}

// Load shows l with the codes of a family, and reports whether it makes sense. A
// list without bounds has codes of 0 until they are raised.
func (v *View) Load(l List, family int) bool {
	v.Release()
	v.len = uint32(l.Len)
	words := Words(l.Docs)
	if !HasBounds(l.Len, l.Docs) {
		if v.clear(words); !l.Decode(&v.Short) {
			return false
		}
		v.spread.mark(v.Short.Docs, 0, 0)
		return true
	}
	table, rest, ok := readCounts(l.Data, l.Len)
	if v.counts = table; !ok {
		return false
	}
	if isBitmap(l.Len, l.Docs) {
		if v.bitmap, ok = readBitmap(rest, l.Docs); ok {
			v.Bits, v.Codes = v.bitmap.words, v.bitmap.codes[family*words:][:words]
		}
		return ok
	}
	p, ok := readPacked(rest, l.Len)
	if v.docs = resize(v.docs, l.Len); !ok || !p.decode(v.docs, l.Docs) {
		return false
	}
	v.clear(words)
	v.spread.markBlocks(v.docs, p.bounds[family*boundSize*len(p.widths):])
	return true
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Release lets go of the list, and keeps the memory of v.
func (v *View) Release() {
	v.Bits, v.Codes, v.counts, v.bitmap = nil, nil, countTable{}, bitmap{}
	v.Short.Reset()
}

func (v *View) clear(words int) {
	s := &v.spread
	s.bits, s.codes, s.ends = resize(s.bits, 8*words), resize(s.codes, words), resize(s.ends, words)
	clear(s.bits)
	clear(s.codes)
	v.Bits, v.Codes = s.bits, s.codes
}

func (s *spread) markBlocks(docs []uint32, bounds []byte) {
	for first := 0; first < len(docs); first += blockSize {
		block, bound := docs[first:min(first+blockSize, len(docs))], blockBound(bounds[first/blockSize*boundSize:])
		shared := &s.codes[block[0]/64] // the block before may have ended in this word
		before := *shared
		s.mark(block, uint32(first), bound.others())
		s.codes[block[min(bound.peak(), len(block)-1)]/64] = bound[0]
		*shared = max(*shared, before)
	}
}

// mark sets the bits of documents, which so many postings come before, and gives their words a code.
func (s *spread) mark(docs []uint32, end uint32, code uint8) {
	bytes, ends := s.bits, s.ends
	codes := s.codes[:len(ends)]
	for _, doc := range docs {
		end++
		bytes[doc/8] |= 1 << (doc % 8)
		ends[doc/64], codes[doc/64] = end, code
	}
}

// Raise gives a document of a list without bounds its code.
func (v *View) Raise(doc uint32, code uint8) {
	v.spread.codes[doc/64] = max(v.spread.codes[doc/64], code)
}

// Recode replaces each code with its entry in the table.
func (v *View) Recode(table *[256]uint8) {
	codes := resize(v.spread.codes, len(v.Codes))
	for w, code := range v.Codes {
		codes[w] = table[code]
	}
	v.Codes, v.spread.codes = codes, codes
}

// Word returns the bits of the documents from 64*w on.
func (v *View) Word(w int) uint64 { return load(v.Bits, 8*w) }

// Count returns the term's count in a document whose bit is set in word w.
func (v *View) Count(w, bit int) uint32 {
	if v.bitmap.words != nil {
		return v.counts.at(min(v.bitmap.rank(w, bit), v.len-1))
	}
	i := v.spread.ends[w] - uint32(bits.OnesCount64(v.Word(w)>>(bit&63)))
	if len(v.Short.Counts) > 0 {
		return v.Short.Counts[i]
	}
	return v.counts.at(i)
}
