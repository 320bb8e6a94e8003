package search

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"textml.example/textml/search/internal/postings"
	"textml.example/textml/search/internal/wordsum"
)

// A pruner finds the best documents of a segment and scores only a few. It sees
// each list as a bitmap with a bound for each word of 64 documents. It adds up
// the bounds of all words, and visits the words in falling order of the sum until
// none can reach the collector's floor. In a word, operations on whole words pick
// the documents that have enough of the terms.
//
// Bounds are added as integers: a term's code times its weight, in units of score.
type pruner struct {
	query *query
	part  *part

	views    [maxPrunedTerms]postings.View // for each distinct term
	lists    []boundedList                 // the lightest first
	unit     float64
	sums     wordsum.Sums  // the words' bounds
	band     []int32       // the words whose turn it is
	words    []boundedWord // those of them being visited
	deferred []boundedWord // those to be visited again at the end

	floor float64 // the collector's, for which least was computed
	least int     // the lowest bound that can reach it

	scaler scaler
	queue  scoreQueue
}

// A boundedWord is the documents of a word that may still be among the best.
type boundedWord struct {
	docs  uint64
	w     int32
	total uint16 // the word's bound
	most  uint16 // the documents whose bounds are higher have been dealt with
}

type boundedList struct {
	*postings.View
	term   int
	step   float64 // the most that the term adds for each step of its code
	weight int     // step in units, rounded up

	word  uint64 // the word at hand
	bound int    // and the term's bound there
}

const (
	// The weights add up to at most maxWeight, so that a sum of bounds has 16 bits.
	maxWeight = math.MaxUint16 / maxCode

	// Beyond these, pruning saves less than it costs.
	maxPrunedTerms = 16
	maxPrunedDepth = 384
	docsPerPosting = 512
)

// prunes reports whether the pruner can rank a part, and is likely to be quicker than the scanner.
func (q *query) prunes(part, depth int) bool {
	switch s := q.config.scorer.(type) {
	case DPH:
	case bm25:
		if !s.isTame() { // the scanner reports an overflow
			return false
		}
	default:
		return false
	}
	terms, total := 0, 0
	for t, e := range q.entriesOf(part) {
		if q.occurs(part, t) {
			terms, total = terms+1, min(total, math.MaxInt-e.Postings)+e.Postings
		}
	}
	docs := q.snapshot.parts[part].docs.len()
	return docs >= postings.MinDocs && len(q.terms) <= maxPrunedTerms && depth <= maxPrunedDepth &&
		total > 2*depth+terms*(docs/docsPerPosting)/4
}

// prune offers the documents of a part that may be among the best.
func (p *pruner) prune(ctx context.Context, q *query, part int) error {
	p.query, p.part = q, &q.snapshot.parts[part]
	if err := p.load(part); err != nil || !p.weigh() {
		return err
	}
	p.sums.Reset(len(p.lists[0].Codes))
	for _, l := range p.lists {
		p.sums.Add(l.Codes, uint16(l.weight))
	}
	p.floor = 0
	p.follow()
	return p.visitBands(ctx)
}

// visitBands takes the words in bands of falling bounds. The floor rises with each
// band, so they start small. A sample of the words says where to cut them.
func (p *pruner) visitBands(ctx context.Context) error {
	const (
		levelShift = 9 // a level is a bound without so many bits
		sampled    = 8
		firstBand  = 16
		mostWords  = 256 // that are sieved with one floor
	)
	var sample [1 << (16 - levelShift)]int32
	sums := p.sums.Of
	p.deferred = p.deferred[:0]
	for w := 0; w < len(sums); w += sampled {
		sample[sums[w]>>levelShift]++
	}
	for high, size := math.MaxUint16, firstBand; high >= p.least; size = 2 * min(size, math.MaxInt32/2) {
		level := high >> levelShift
		for n := int(sample[level]); n*sampled < size && level > 0; n += int(sample[level]) {
			level--
		}
		low := max(level<<levelShift, p.least)
		p.band = p.sums.Pick(p.band[:0], uint16(low), uint16(high))
		// While the floor is low, the documents that are far under the band's bounds wait for the end.
		aim := low * 3 / 4
		for some := range slices.Chunk(p.band, mostWords) {
			p.words = slices.Grow(p.words[:0], len(some))[:len(some)]
			for i, w := range some {
				p.words[i] = boundedWord{math.MaxUint64, w, sums[w], math.MaxUint16}
			}
			if aim > p.least {
				for _, w := range some {
					p.deferred = append(p.deferred, boundedWord{math.MaxUint64, w, sums[w], uint16(aim - 1)})
				}
			}
			if err := p.visitAll(ctx, p.words, aim); err != nil {
				return err
			}
		}
		high = low - 1
	}
	for some := range slices.Chunk(p.deferred, firstBand) {
		if err := p.visitAll(ctx, some, 0); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// visitAll scores those documents of the words whose bounds reach both the floor and aim.
func (p *pruner) visitAll(ctx context.Context, words []boundedWord, aim int) error {
	for _, word := range p.sieve(words, max(p.least, aim)) {
		p.visit(word, max(p.least, aim))
	}
	if p.flush(); p.query.config.filter != nil { // only a filter can make this slow
		return ctx.Err()
	}
	return nil
}

// sieve keeps the documents that have every term which the others cannot do without.
// That empties most words. It does not branch on what it finds, so the cache misses overlap.
func (p *pruner) sieve(words []boundedWord, least int) []boundedWord {
	for i := range p.lists {
		bitmap, codes, weight := p.lists[i].Bits, p.lists[i].Codes, p.lists[i].weight
		for j := range words {
			word := &words[j]
			w := int(word.w)
			optional := atLeast(int(word.total)-int(codes[w])*weight, least)
			word.docs &= binary.LittleEndian.Uint64(bitmap[8*w:8*w+8]) | optional
		}
	}
	n := 0
	for _, word := range words {
		words[n] = word
		n += int((word.docs | -word.docs) >> 63 & atLeast(int(word.most), least))
	}
	return words[:n]
}

func (p *pruner) release(terms int) {
	for i := range min(terms, len(p.views)) {
		p.views[i].Release()
	}
	p.part, p.scaler.docs = nil, nil
}

// load makes a view of each list, and finds what its codes stand for.
func (p *pruner) load(part int) error {
	q := p.query
	p.scaler.docs, p.scaler.table[maxCode] = &p.part.docs, 0
	p.lists, p.queue.scores = p.lists[:0], append(p.queue.scores[:0], make([]float64, len(q.terms))...)
	scorer, isBM25 := q.config.scorer.(bm25)
	for t, e := range q.entriesOf(part) {
		if !q.occurs(part, t) {
			continue
		}
		view := &p.views[t]
		if !view.Load(p.part.list(e), codeFamily(q.config.scorer)) {
			return damagedPostings(q.terms[t].text)
		}
		var scale codeScale
		switch {
		case len(view.Short.Docs) > 0:
			scale.step = p.codeShortList(view, t)
		case isBM25:
			scale = p.scaler.bm25(scorer, q.terms[t].match)
		default:
			scale = p.scaler.dph(q.terms[t].match, e.CorpusFreq)
		}
		if scale.recode != nil {
			view.Recode(scale.recode)
		}
		p.lists = append(p.lists, boundedList{View: view, term: t, step: scale.step * float64(q.terms[t].times)})
	}
	return nil
}

// codeShortList gives a list without bounds codes from its scores, and returns their step.
func (p *pruner) codeShortList(view *postings.View, t int) float64 {
	scores, high := make([]float64, 0, 32), 0.0
	for i, doc := range view.Short.Docs {
		scores = append(scores, p.query.score(t, view.Short.Counts[i], p.part.docs.lengths[doc]))
		high = max(high, scores[i])
	}
	for i, doc := range view.Short.Docs {
		view.Raise(doc, codeAbove(scores[i]/high))
	}
	return high / maxCode
}

// weigh picks the unit and the weights, and reports whether a document can score above zero.
func (p *pruner) weigh() bool {
	sum := 0.0
	for _, l := range p.lists {
		sum += l.step
	}
	if !(sum > 0) || math.IsInf(sum, 0) {
		return false
	}
	p.unit = sum / float64(maxWeight-len(p.lists)-1)
	for i := range p.lists {
		p.lists[i].weight = int(math.Ceil(p.lists[i].step / p.unit))
	}
	slices.SortFunc(p.lists, func(a, b boundedList) int { return cmp.Compare(a.weight, b.weight) })
	return true
}

// follow brings least up to the collector's floor. It rounds down by a whole
// unit, which is far more than the rounding of any score or bound.
func (p *pruner) follow() {
	if floor := p.query.collector.floor; floor != p.floor {
		p.floor, p.least = floor, max(int(min(floor/p.unit, 1<<20))-1, 1)
	}
}

// atLeast returns all ones if a >= b, and else zero.
func atLeast(a, b int) uint64 { return ^uint64(int64(a-b) >> 63) }

// visit queues those documents of a word whose bounds reach least.
func (p *pruner) visit(word boundedWord, least int) {
	var some, two, enoughAlone, essential uint64
	w, lists, lighter := int(word.w), p.lists, 0
	for i := range lists {
		l := &lists[i]
		docs, bound := l.Word(w), int(l.Codes[w])*l.weight
		l.word, l.bound = docs, bound
		lighter += bound
		essential |= docs & atLeast(lighter, least) // the terms before cannot do alone
		enoughAlone |= docs & atLeast(bound, least)
		two |= some & docs
		some |= docs
	}
	for docs := word.docs & essential & (two | enoughAlone); docs != 0; docs &= docs - 1 {
		bit, bound := bits.TrailingZeros64(docs), 0
		var has uint32 // a bit for each list
		for i := range lists {
			one := lists[i].word >> (bit & 63) & 1
			bound += lists[i].bound & -int(one)
			has |= uint32(one) << (i & 31)
		}
		q := &p.queue
		q.docs[q.len] = queuedDoc{doc: uint32(64*w + bit), has: has}
		if q.len += int(atLeast(bound, max(least, p.least)) & atLeast(int(word.most), bound) & 1); q.len == len(q.docs) {
			p.flush()
		}
	}
}

// A scoreQueue has documents that wait to be scored. Scoring a few at a time lets their cache misses overlap.
type scoreQueue struct {
	docs   [16]queuedDoc
	len    int
	counts [16 * maxPrunedTerms]uint32 // of each document, in the lists that have it
	scores []float64                   // for each distinct term, in the document at hand
}

type queuedDoc struct {
	doc, has, length uint32
}

// flush scores the queue and offers it to the collector.
func (p *pruner) flush() {
	q, lengths := p.query, p.part.docs.lengths
	docs, counts := p.queue.docs[:p.queue.len], p.queue.counts[:0]
	p.queue.len = 0
	for i := range docs {
		docs[i].length = lengths[min(int(docs[i].doc), len(lengths)-1)]
	}
	for _, d := range docs {
		for has := d.has; has != 0; has &= has - 1 {
			counts = append(counts, p.lists[bits.TrailingZeros32(has)].Count(int(d.doc/64), int(d.doc%64)))
		}
	}
	scores := p.queue.scores
	for _, d := range docs {
		for has := d.has; has != 0; has &= has - 1 {
			t := p.lists[bits.TrailingZeros32(has)].term
			scores[t], counts = q.score(t, counts[0], d.length), counts[1:]
		}
		sum := 0.0
		for _, t := range q.order {
			sum += scores[t]
		}
		if clear(scores); int(d.doc) < len(lengths) { // a damaged bitmap may have more
			q.collector.offer(d.doc, sum)
		}
	}
	p.follow()
}
