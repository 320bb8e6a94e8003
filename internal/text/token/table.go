package token

import (
	"hash/maphash"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A Table numbers distinct terms from 0, in the order they were first added.
// Its zero value is empty. The Find methods and Term may run concurrently.
//
// Its hash is seeded at random, so no input can be made to collide.
type Table struct {
	// slots has positions in keys, by open addressing, and is at most half full.
	// keys[0] is the zero key of an empty slot, and term i has keys[i+1]. Common
	// terms come early, so their keys share a few pages of memory. A slot has the
	// bit spilled if a term whose home it is lies further on.
	slots []int32
	keys  []key // a short term whole; for a long one, a hash of all of it
	shift uint
	seeds [2]uint64
	long  maphash.Seed
	text  []byte
	ends  []int
}

const spilled = math.MinInt32

// Len returns the number of terms.
func (t *Table) Len() int { return len(t.ends) }

// Term returns the term with the given number. Do not change it.
func (t *Table) Term(id int) []byte {
	start := 0
	if id > 0 {
		start = t.ends[id-1]
	}
	return t.text[start:t.ends[id]:t.ends[id]]
}

// Add returns the number of term, which it adds if it is new.
func (t *Table) Add(term []byte) int {
	t.Grow(1)
	return int(t.insert(t.finish(termKey(term), term), term))
}

// Find returns the number of term, or -1.
func (t *Table) Find(term []byte) int {
	if t.Len() == 0 {
		return -1
	}
	return int(t.find(t.finish(termKey(term), term), term))
}

// AddAll appends to dst what Add returns for each span of text.
func (t *Table) AddAll(dst []int32, text []byte, spans []Span) []int32 {
	return t.bulk(dst, text, spans, true)
}

// FindAll appends to dst what Find returns for each span of text.
func (t *Table) FindAll(dst []int32, text []byte, spans []Span) []int32 {
	if t.Len() > 0 {
		return t.bulk(dst, text, spans, false)
	}
	for range spans {
		dst = append(dst, -1)
	}
	return dst
}

// bulk looks at the home slots of a block of tokens with no branch on what it
// finds, so that the cache misses overlap. A second loop settles the tokens
// that were not at home and may be elsewhere, or are to be added.
func (t *Table) bulk(dst []int32, text []byte, spans []Span, add bool) []int32 {
	const block = 128
	var keys, found [block]key
	var missed [block]uint8
	text, adding := padded(text), b2i(add)
	dst = slices.Grow(dst, len(spans))
	for spans := range slices.Chunk(spans, block) {
		if add {
			t.Grow(len(spans))
		}
		ids, misses := dst[len(dst):len(dst)+len(spans)], 0
		dst = dst[:len(dst)+len(spans)]
		for i, s := range spans {
			k := keyOf((*[16]byte)(text[s.Start:]), s.End-s.Start)
			keys[i%block], ids[i] = k, int32(t.home(k))
		}
		// The next two loops only load, so that many loads are under way at once.
		for i, home := range ids {
			ids[i] = t.slots[uint32(home)]
		}
		for i, at := range ids {
			found[i%block] = t.keys[at&^spilled]
		}
		for i, at := range ids {
			k, f := &keys[i%block], &found[i%block]
			other := b2i((f.lo^k.lo)|(f.hi^k.hi) != 0)
			ids[i] = at&^spilled&int32(other-1) - 1
			missed[misses%block] = uint8(i)
			misses += other & (adding | b2i(at < 0) | b2i(k.hi>>56 > maxShort+1)) // a long token has another home
		}
		for _, i := range missed[:misses] {
			term := text[spans[i].Start:spans[i].End]
			k := t.finish(keys[i%block], term)
			if add {
				ids[i] = t.insert(k, term)
			} else {
				ids[i] = t.find(k, term)
			}
		}
	}
	return dst
}

func b2i(b bool) int {
	if b {
		return 1
	}
	return 0
}

// finish turns the prefix of a long term into a hash, with a length byte that
// keyOf never gives.
func (t *Table) finish(k key, term []byte) key {
	if len(term) > maxShort {
		return key{maphash.Bytes(t.long, term), 0xff << 56}
	}
	return k
}

func (t *Table) home(k key) uint64 {
	hi, lo := bits.Mul64(k.lo^t.seeds[0], k.hi^t.seeds[1])
	return (hi ^ lo) * 0x9e3779b97f4a7c15 >> (t.shift & 63)
}

// find returns the number of term, or -1.
func (t *Table) find(k key, term []byte) int32 {
	for i := t.home(k); ; i = (i + 1) & uint64(len(t.slots)-1) {
		at := t.slots[i] &^ spilled
		if at == 0 || t.keys[at] == k && (len(term) <= maxShort || string(t.Term(int(at-1))) == string(term)) {
			return at - 1
		}
	}
}

func (t *Table) insert(k key, term []byte) int32 {
	id := t.find(k, term)
	if id < 0 {
		id, t.keys = int32(t.Len()), append(t.keys, k)
		t.text = append(t.text, term...)
		t.ends = append(t.ends, len(t.text))
		t.place(k, id)
	}
	return id
}

// place puts a new term in the first empty slot from its home on.
func (t *Table) place(k key, id int32) {
	i := t.home(k)
	if t.slots[i] != 0 {
		t.slots[i] |= spilled
	}
	for t.slots[i] != 0 {
		i = (i + 1) & uint64(len(t.slots)-1)
	}
	t.slots[i] = id + 1
}

// Grow makes room for n more terms.
func (t *Table) Grow(n int) {
	if 2*(t.Len()+n) <= len(t.slots) {
		return
	}
	if t.slots == nil {
		t.seeds, t.long, t.keys = [2]uint64{rand.Uint64(), rand.Uint64()}, maphash.MakeSeed(), make([]key, 1)
	}
	size := bits.Len(uint(2 * (t.Len() + n)))
	t.slots, t.shift, t.keys = make([]int32, 1<<size), uint(64-size), slices.Grow(t.keys, n)
	for id, k := range t.keys[1:] {
		t.place(k, int32(id))
	}
}
