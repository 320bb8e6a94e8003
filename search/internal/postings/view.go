package postings

import (
	"math/bits"
	"slices"
)

// A View shows a list of any layout as a bitmap, with a code for each word of 64
// documents. It reuses its memory from one list to the next.
type View struct {
	// Codes has the highest code of each word's documents, or 0 if it has none.
	// It may be the list's own bytes, so only Recode may change it.
	Codes []byte
	// Short has the postings of a list without bounds, and is empty for others.
	Short Plain

	len    uint32
	docs   int
	counts countTable
	bitmap bitmap // unless the list is spread over cells

	cells    []cell
	ownCodes []byte
}

type cell struct {
	word uint64
	end  uint32 // the number of postings up to the end of this word
}

// Load shows l with the codes of a family, and reports whether it makes sense. A
// list without bounds has codes of 0 until they are raised.
func (v *View) Load(l List, family int) bool {
	v.Release()
	v.len, v.docs = uint32(l.Len), l.Docs
	words := Words(l.Docs)
	if !HasBounds(l.Len, l.Docs) {
		v.clear(words)
		if !l.Decode(&v.Short) {
			return false
		}
		for i, doc := range v.Short.Docs {
			v.cells[doc/64] = cell{v.cells[doc/64].word | 1<<(doc%64), uint32(i + 1)}
		}
		return true
	}
	table, rest, ok := readCounts(l.Data, l.Len)
	if v.counts = table; !ok {
		return false
	}
	if isBitmap(l.Len, l.Docs) {
		if v.bitmap, ok = readBitmap(rest, l.Docs); ok {
			v.Codes = v.bitmap.codes[family*words:][:words]
		}
		return ok
	}
	v.clear(words)
	p, ok := readPacked(rest, l.Len)
	return ok && p.spread(v, family)
}

// Release lets go of the list, and keeps the memory of v.
func (v *View) Release() {
	v.Codes, v.counts, v.bitmap = nil, countTable{}, bitmap{}
	v.Short.Reset()
}

func (v *View) clear(words int) {
	v.cells, v.ownCodes = slices.Grow(v.cells[:0], words)[:words], slices.Grow(v.ownCodes[:0], words)[:words]
	clear(v.cells)
	clear(v.ownCodes)
	v.Codes = v.ownCodes
}

// Raise gives a document of a list without bounds its code.
func (v *View) Raise(doc uint32, code uint8) { v.ownCodes[doc/64] = max(v.ownCodes[doc/64], code) }

// Recode replaces each code with its entry in the table.
func (v *View) Recode(table *[256]uint8) {
	codes := slices.Grow(v.ownCodes[:0], len(v.Codes))[:len(v.Codes)]
	for w, code := range v.Codes {
		codes[w] = table[code]
	}
	v.Codes, v.ownCodes = codes, codes
}

// Word returns the bits of the documents from 64*w on.
func (v *View) Word(w int) uint64 {
	if v.bitmap.words != nil {
		return load(v.bitmap.words, 8*w)
	}
	return v.cells[w].word
}

// Count returns the term's count in a document whose bit is set in word w.
func (v *View) Count(w, bit int) uint32 {
	if v.bitmap.words != nil {
		return v.counts.at(min(v.bitmap.rank(w, bit), v.len-1))
	}
	i := v.cells[w].end - uint32(bits.OnesCount64(v.cells[w].word>>(bit&63)))
	if len(v.Short.Counts) > 0 {
		return v.Short.Counts[i]
	}
	return v.counts.at(i)
}
