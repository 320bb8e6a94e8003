package search

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"

	"textml.example/textml/internal/wire"
)

const (
	// blockSize is how many of a list's scores share an upper bound.
	blockSize = 16
	// A list has a bitmap if it holds at least one document in so many.
	bitmapDensity = 256
)

// A termList is a term's postings with their scores. Its bounds are those of
// the scores themselves, so they hold for any scorer. It does not change.
type termList struct {
	match        Match // without TermFreq and Length
	docs, counts []uint32
	scores       []float64

	blocks    []float64 // the highest score of each block, or 0 if that is more
	high      float64   // the highest of those
	magnitude float64   // the highest absolute score

	bitmap []uint64 // a bit for each document of the corpus, or nil
	ranks  []uint32 // the bits set before each word
}

// scoreTerm scores every document that has a term, with the statistics in m.
func (c *corpus) scoreTerm(term int, m Match, scorer Scorer) (*termList, error) {
	docs, counts, ok := c.postings[term].decode()
	if !ok {
		return nil, fmt.Errorf("%w: the postings of %q make no sense", wire.ErrDamaged, c.terms.Term(term))
	}
	l := &termList{match: m, docs: docs, counts: counts, scores: make([]float64, len(docs))}
	score := scorer.Score
	if s, ok := scorer.(bm25); ok {
		idf := s.idf(m)
		score = func(m Match) float64 { return idf * s.weight(m) }
	}
	// Few pairs of count and length are common, and logarithms are slow.
	var memo [1024]struct {
		count, length uint32
		score         float64
	}
	for i, doc := range docs {
		count, length := counts[i], c.docs.lengths[doc]
		known := &memo[(length+count*331)%uint32(len(memo))]
		if known.count != count || known.length != length {
			m.TermFreq, m.Length = float64(count), float64(length)
			known.count, known.length, known.score = count, length, score(m)
			if math.IsNaN(known.score) || math.IsInf(known.score, 0) {
				return nil, fmt.Errorf("the scorer returned %v for the term %q with %+v", known.score, c.terms.Term(term), m)
			}
			if math.Abs(known.score) > l.magnitude {
				l.magnitude = math.Abs(known.score)
			}
		}
		l.scores[i] = known.score
	}
	l.blocks = make([]float64, 0, len(docs)/blockSize+1)
	for block := range slices.Chunk(l.scores, blockSize) {
		high := int64(0) // as integers, scores above zero keep their order and the others are below them
		for _, score := range block {
			high = max(high, int64(math.Float64bits(score)))
		}
		l.blocks = append(l.blocks, math.Float64frombits(uint64(high)))
		l.high = max(l.high, math.Float64frombits(uint64(high)))
	}
	if len(docs) > c.docs.len()/bitmapDensity {
		l.makeBitmap(c.docs.len())
	}
	return l, nil
}

func (l *termList) makeBitmap(size int) {
	l.bitmap, l.ranks = make([]uint64, size/64+1), make([]uint32, size/64+1)
	for _, doc := range l.docs {
		l.bitmap[doc/64] |= 1 << (doc % 64)
	}
	total := 0
	for i, word := range l.bitmap {
		l.ranks[i] = uint32(total)
		total += bits.OnesCount64(word)
	}
}

// find returns the position of a document in the list.
func (l *termList) find(doc uint32) (int, bool) {
	if l.bitmap == nil {
		return slices.BinarySearch(l.docs, doc)
	}
	if l.bitmap[doc/64]>>(doc%64)&1 == 0 {
		return 0, false
	}
	at, _ := l.rank(doc)
	return at, true
}

// rank is find without a branch, for a list with a bitmap. has is 0 or 1.
func (l *termList) rank(doc uint32) (at, has int) {
	upTo := l.bitmap[doc/64] << (63 - doc%64)
	return int(l.ranks[doc/64]) + bits.OnesCount64(upTo) - 1, int(upTo >> 63)
}

// bytes estimates the list's memory.
func (l *termList) bytes() int {
	return 320 + 8*cap(l.docs) + 8*len(l.scores) + 8*len(l.blocks) + 12*len(l.bitmap)
}

// maxCacheBytes is the size at which a listCache starts afresh.
const maxCacheBytes = 256 << 20

// A listCache keeps an index's lists for the built-in scorers. A user's scorer
// cannot be told from another, or from itself after a change.
type listCache struct {
	mu    sync.RWMutex
	lists map[listKey]*termList
	bytes int
}

type listKey struct {
	scorer Scorer
	term   int
}

func (lc *listCache) get(c *corpus, term int, scorer Scorer) (*termList, error) {
	if !isBuiltIn(scorer) {
		return c.scoreTerm(term, c.match(term), scorer)
	}
	key := listKey{scorer, term}
	lc.mu.RLock()
	l := lc.lists[key]
	lc.mu.RUnlock()
	if l != nil {
		return l, nil
	}
	l, err := c.scoreTerm(term, c.match(term), scorer)
	if err != nil {
		return nil, err
	}
	lc.mu.Lock()
	defer lc.mu.Unlock()
	if lc.bytes += l.bytes(); lc.lists == nil || lc.bytes > maxCacheBytes {
		lc.lists, lc.bytes = map[listKey]*termList{}, l.bytes()
	}
	lc.lists[key] = l
	return l, nil
}

func (lc *listCache) clear() {
	lc.mu.Lock()
	defer lc.mu.Unlock()
	lc.lists, lc.bytes = nil, 0
}
