package search

import (
	"math/bits"

	"textml.example/textml/search/internal/postings"
)

// deletions is the documents of a segment that are gone. It does not change, and nil is none.
type deletions struct {
	words  []uint64 // a bit for each document
	ranks  []uint32 // the bits set before each word
	docs   int
	length uint64 // the terms in those documents
}

func (d *deletions) has(doc uint32) bool { return d != nil && d.words[doc/64]>>(doc%64)&1 != 0 }

// before returns how many documents are deleted before doc.
func (d *deletions) before(doc uint32) int {
	if d == nil {
		return 0
	}
	return int(d.ranks[doc/64]) + bits.OnesCount64(d.words[doc/64]&(1<<(doc%64)-1))
}

func (d *deletions) size() (docs int, length uint64) {
	if d == nil {
		return 0, 0
	}
	return d.docs, d.length
}

// with returns d and more of a segment's documents.
func (d *deletions) with(of *documents, more []uint32) *deletions {
	if len(more) == 0 {
		return d
	}
	words := postings.Words(of.len())
	next := &deletions{words: make([]uint64, words), ranks: make([]uint32, words)}
	if d != nil {
		copy(next.words, d.words)
		next.length = d.length
	}
	for _, doc := range more {
		if !next.has(doc) {
			next.words[doc/64] |= 1 << (doc % 64)
			next.length += uint64(of.lengths[doc])
		}
	}
	for w, word := range next.words {
		next.ranks[w] = uint32(next.docs)
		next.docs += bits.OnesCount64(word)
	}
	return next
}
