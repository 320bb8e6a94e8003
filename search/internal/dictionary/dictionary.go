// Package dictionary holds the terms of a segment in order, each with its
// frequencies and the place of its postings. A term is stored as what it adds to
// the one before, and is looked up where it lies.
package dictionary

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sort"
)

// blockSize is the number of terms from one that is stored whole to the next.
const blockSize = 16

// An Entry is what is known of a term. Its frequencies may count documents that
// the segment does not hold.
type Entry struct {
	DocFreq    int
	CorpusFreq uint64
	Postings   int // the length of its list
	Offset     int // where the list starts
	Size       int // its bytes
}

// A Dictionary does not change. Its zero value is empty.
type Dictionary struct {
	data   []byte
	len    int
	keys   []uint64 // the Key of each block's first term
	blocks []block
	// filter has a bit for each term's hash, if the dictionary is small. An index has
	// many such, and most lack a query's terms.
	filter []uint64
}

const maxFiltered = 1 << 14

// filterBit returns the place of a key in the filter.
func (d *Dictionary) filterBit(key uint64) (word *uint64, bit uint64) {
	hash := key * 0x9e3779b97f4a7c15 >> 32
	hash = hash * uint64(64*len(d.filter)) >> 32
	return &d.filter[hash/64], 1 << (hash % 64)
}

type block struct{ at, offset int }

// Len returns the number of terms.
func (d *Dictionary) Len() int { return d.len }

// Bytes returns what Load reads.
func (d *Dictionary) Bytes() []byte { return d.data }

// Key returns a term's first 8 bytes as a number. Terms whose keys differ are in the order of their keys.
func Key(term []byte) uint64 {
	if cap(term) >= 8 {
		return binary.BigEndian.Uint64(term[:8]) &^ (math.MaxUint64 >> (8 * min(len(term), 8)))
	}
	var b [8]byte
	copy(b[:], term)
	return binary.BigEndian.Uint64(b[:])
}

// count notes that the next term starts at a position of the data.
func (d *Dictionary) count(term []byte, at, offset int) {
	if d.len%blockSize == 0 {
		d.keys, d.blocks = append(d.keys, Key(term)), append(d.blocks, block{at, offset})
	}
	d.len++
}

// A Builder makes a Dictionary.
type Builder struct {
	d      Dictionary
	last   []byte
	offset int
}

// NewBuilder has room for so many terms in so many bytes. There may be more.
func NewBuilder(terms, size int) Builder {
	blocks := terms/blockSize + 1
	d := Dictionary{data: make([]byte, 0, size), keys: make([]uint64, 0, blocks), blocks: make([]block, 0, blocks)}
	if terms <= maxFiltered {
		d.filter = make([]uint64, terms/4+1)
	}
	return Builder{d: d}
}

// The flags beside a term's document frequency say which other numbers follow.
const (
	hasRepeats = 1 << iota
	hasAbsent
	flagBits = iota
)

// escape, as a length of four bits, says that a varint has the rest.
const escape = 15

// Add appends a term that is greater than the last. Its list follows the last one's, whatever e.Offset is.
func (b *Builder) Add(term []byte, e Entry) {
	shared := 0
	if b.d.len%blockSize != 0 {
		shared = sharedPrefix(b.last, term)
	}
	if b.d.count(term, len(b.d.data), b.offset); b.d.filter != nil {
		word, bit := b.d.filterBit(Key(term))
		*word |= bit
	}
	added := len(term) - shared
	data := append(b.d.data, byte(min(shared, escape)<<4|min(added, escape)))
	if shared >= escape {
		data = binary.AppendUvarint(data, uint64(shared-escape))
	}
	if added >= escape {
		data = binary.AppendUvarint(data, uint64(added-escape))
	}
	data = append(data, term[shared:]...)
	flags := len(data) // the low bits of a varint are in its first byte
	data = binary.AppendUvarint(data, uint64(e.DocFreq)<<flagBits)
	if repeats := e.CorpusFreq - uint64(e.DocFreq); repeats > 0 {
		data[flags] |= hasRepeats
		data = binary.AppendUvarint(data, repeats)
	}
	if absent := e.DocFreq - e.Postings; absent > 0 {
		data[flags] |= hasAbsent
		data = binary.AppendUvarint(data, uint64(absent))
	}
	b.d.data = binary.AppendUvarint(data, uint64(e.Size))
	b.last, b.offset = append(b.last[:shared], term[shared:]...), b.offset+e.Size
}

// Dictionary returns the terms added. The builder must not be used afterwards.
func (b *Builder) Dictionary() Dictionary { return b.d }

func sharedPrefix(a, b []byte) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// Limits are the most that the entries of a dictionary may claim.
type Limits struct {
	DocFreq, Postings int
	CorpusFreq        uint64
	Size              int // of all lists
}

// Load checks the bytes of a dictionary, and shares them.
func Load(data []byte, most Limits) (Dictionary, error) {
	const typicalBlock = 6 * blockSize // bytes
	blocks := len(data)/typicalBlock + 1
	d := Dictionary{data: data, keys: make([]uint64, 0, blocks), blocks: make([]block, 0, blocks)}
	c := d.Cursor()
	for c.at < len(data) {
		at := c.at
		shared, added := c.read()
		switch e := &c.Entry; {
		case c.at > len(data) || shared > len(c.Term) || shared > 0 && d.len%blockSize == 0:
			return Dictionary{}, errors.New("a term is cut short")
		case d.len > 0 && !follows(added, c.Term[shared:], d.len%blockSize == 0):
			return Dictionary{}, errors.New("the terms are out of order")
		case e.DocFreq < 1 || e.DocFreq > most.DocFreq || e.CorpusFreq < uint64(e.DocFreq) ||
			e.CorpusFreq > most.CorpusFreq || e.Postings < 0 || e.Postings > most.Postings ||
			e.Size > most.Size-e.Offset || e.Postings/8 > e.Size:
			return Dictionary{}, errors.New("the counts of a term make no sense")
		}
		c.Term = append(c.Term[:shared], added...)
		d.count(c.Term, at, c.Entry.Offset)
	}
	return d, nil
}

// follows reports whether a term may add these bytes in the place of others.
// Within a block it shares all that it can, which Find relies on.
func follows(added, replaced []byte, whole bool) bool {
	if whole {
		return bytes.Compare(added, replaced) > 0
	}
	return len(added) > 0 && (len(replaced) == 0 || added[0] > replaced[0])
}

// Find returns the entry of a term.
func (d *Dictionary) Find(term []byte) (Entry, bool) {
	key := Key(term)
	if d.filter != nil {
		if word, bit := d.filterBit(key); *word&bit == 0 {
			return Entry{}, false
		}
	}
	b := d.blockOf(term, key)
	if b < 0 {
		return Entry{}, false
	}
	c := d.cursorAt(b)
	// matched is how much the term shares with the entry before, which is less than it.
	for matched, left := 0, blockSize; left > 0 && c.at < len(c.data); left-- {
		shared, added := c.read()
		if shared < matched {
			break
		}
		if shared > matched {
			continue
		}
		n := sharedPrefix(added, term[matched:])
		if matched += n; n == len(added) && matched == len(term) {
			return c.Entry, true
		}
		if n < len(added) && (matched == len(term) || added[n] > term[matched]) {
			break
		}
	}
	return Entry{}, false
}

// blockOf returns the last block whose first term is not greater than term, or -1.
func (d *Dictionary) blockOf(term []byte, key uint64) int {
	b, tied := slices.BinarySearch(d.keys, key)
	if tied {
		b += sort.Search(len(d.keys)-b, func(i int) bool {
			if d.keys[b+i] != key {
				return true
			}
			c := d.cursorAt(b + i)
			_, first := c.read()
			return bytes.Compare(first, term) > 0
		})
	}
	return b - 1
}
