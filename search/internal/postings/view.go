package postings

import (
	"math/bits"
	"slices"
	"unsafe"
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

	loaded loaded
	len    uint32
	counts countTable
	bitmap bitmap // unless the list is spread
	spread spread
}

// loaded tells what a View shows, so that loading the same again costs nothing.
type loaded struct {
	list   *byte
	family int
}

// Load shows l with the codes of a family, and reports whether it makes sense. A
// list without bounds has codes of 0 until they are raised.
func (v *View) Load(l List, family int) bool {
	id := loaded{unsafe.SliceData(l.Data), family}
	if v.loaded == id && v.Bits != nil {
		return true
	}
	if v.Release(); !v.load(l, family) {
		return false
	}
	v.loaded = id
	return true
}

func (v *View) load(l List, family int) bool {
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
	v.clear(words)
	p, ok := readPacked(rest, l.Len)
	return ok && v.spread.markList(p, family, l.Len, l.Docs, true)
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Release lets go of the list, and keeps the memory of v.
func (v *View) Release() {
	v.loaded, v.Bits, v.Codes, v.counts, v.bitmap = loaded{}, nil, nil, countTable{}, bitmap{}
	v.Short.Reset()
}

func (v *View) clear(words int) {
	s := &v.spread
	s.bits, s.codes, s.ends = resize(s.bits, 8*words), resize(s.codes, words), resize(s.ends, words)
	clear(s.bits)
	clear(s.codes)
	v.Bits, v.Codes = s.bits, s.codes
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
	v.loaded, v.Codes, v.spread.codes = loaded{}, codes, codes
}

// Tally returns how many of the list's documents are in a set, and the sum of their counts.
func (v *View) Tally(set []uint64) (docs int, total uint64) {
	words := v.Bits
	for w, word := range set {
		for both := word & load(words, 8*w); both != 0; both &= both - 1 {
			docs++
			total += uint64(v.Count(w, bits.TrailingZeros64(both)))
		}
	}
	return docs, total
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
