package token

import (
	"math/bits"
	"slices"
)

// A Set is a fixed set of terms that filters tokens with no branch on the
// answer, which matters when every other token is a stop word.
type Set struct {
	// A short term can be in one slot alone: its hash picks a bucket, and the
	// bucket's offset was chosen to keep its terms clear of all others.
	slots   []key
	offsets []uint32
	mul     [2]uint64
	long    map[string]bool
}

// NewSet returns the set of the given terms.
func NewSet(terms []string) *Set {
	s := &Set{long: map[string]bool{}}
	seen := make(map[key]bool, len(terms))
	var keys []key
	for _, term := range terms {
		if k := termKey(term); len(term) > maxShort {
			s.long[term] = true
		} else if !seen[k] {
			seen[k], keys = true, append(keys, k)
		}
	}
	size := 2 << bits.Len(uint(len(keys)))
	for try := uint64(1); ; try++ {
		s.mul = [2]uint64{try * 0x9e3779b97f4a7c15, try * 0xc2b2ae3d27d4eb4f}
		if s.place(keys, size) {
			return s
		}
	}
}

// hash returns a key's bucket and its slot before the bucket's offset, unmasked.
func (s *Set) hash(k key) (bucket, base uint32) {
	hi, lo := bits.Mul64(k.lo^s.mul[0], k.hi^s.mul[1])
	h := hi ^ lo
	return uint32(h >> 32), uint32(h)
}

// place finds an offset for each bucket, or reports that the hash allows none.
func (s *Set) place(keys []key, size int) bool {
	s.slots, s.offsets = make([]key, size), make([]uint32, size)
	mask := uint32(size - 1)
	buckets := make([][]key, size)
	for _, k := range keys {
		bucket, _ := s.hash(k)
		buckets[bucket&mask] = append(buckets[bucket&mask], k)
	}
	for b, members := range buckets {
		for !s.fit(members, s.offsets[b]) {
			if s.offsets[b]++; s.offsets[b] > mask {
				return false
			}
		}
	}
	return true
}

// fit stores all of members at the given offset, or none.
func (s *Set) fit(members []key, offset uint32) bool {
	at := func(k key) *key {
		_, base := s.hash(k)
		return &s.slots[(base+offset)&uint32(len(s.slots)-1)]
	}
	for i, k := range members {
		if at(k).hi != 0 {
			for _, placed := range members[:i] {
				*at(placed) = key{}
			}
			return false
		}
		*at(k) = k
	}
	return true
}

// differs is zero when k is in the set.
func (s *Set) differs(k key) uint64 {
	bucket, base := s.hash(k)
	mask := uint32(len(s.slots) - 1)
	slot := &s.slots[(base+s.offsets[bucket&mask])&mask]
	return (slot.lo ^ k.lo) | (slot.hi ^ k.hi)
}

// Has reports whether term is in the set.
func (s *Set) Has(term []byte) bool {
	if len(term) > maxShort {
		return s.long[string(term)]
	}
	return s.differs(termKey(term)) == 0
}

// AppendOthers appends to dst the spans of text that are not in the set.
func (s *Set) AppendOthers(dst []Span, text []byte, spans []Span) []Span {
	start, n := len(dst), len(dst)
	dst, text = slices.Grow(dst, len(spans))[:start+len(spans)], padded(text)
	// Answers first and copies after: a store whose place depends on a lookup
	// would hold up the loads of the next ones.
	for block := range slices.Chunk(spans, 64) {
		for keep := s.others(text, block); keep != 0; keep &= keep - 1 {
			dst[n] = block[bits.TrailingZeros64(keep)]
			n++
		}
	}
	dst = dst[:n]
	if len(s.long) == 0 {
		return dst
	}
	kept := slices.DeleteFunc(dst[start:], func(sp Span) bool {
		return sp.End-sp.Start > maxShort && s.long[string(text[sp.Start:sp.End])]
	})
	return dst[:start+len(kept)]
}

// othersPlain returns a bit for each of at most 64 spans that is no short term of the set.
func (s *Set) othersPlain(text []byte, spans []Span) (mask uint64) {
	for i, sp := range spans {
		mask |= uint64(b2i(s.differs(keyOf((*[16]byte)(text[sp.Start:]), sp.End-sp.Start)) != 0)) << (i & 63)
	}
	return mask
}
