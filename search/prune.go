package search

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"textml.example/textml/search/internal/postings"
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

	views  []postings.View
	lists  []boundedList // the lightest first
	unit   float64
	totals []uint64      // the words' bounds: for 8 words, those of the even and then the odd ones in 16 bits each
	words  []boundedWord // those being visited
	levels []byte        // each word's bound, rounded down to levelShift bits fewer

	floor float64 // the collector's, for which least was computed
	least int     // the lowest bound that can reach it

	scaler scaler
	queue  scoreQueue
}

// A boundedWord is the documents of a word that may still be among the best.
type boundedWord struct {
	docs     uint64
	w, total int32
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
	maxWeight  = math.MaxUint16 / maxCode
	levelShift = 9 // a level has 7 bits
	levels     = 1 << (16 - levelShift)

	// Beyond these, pruning saves less than it costs.
	maxPrunedTerms = 16
	maxPrunedDepth = 1 << 9
	docsPerPosting = 512
)

// prunes reports whether the pruner can rank a part, and is likely to be quicker than the scanner.
func (q *query) prunes(part, depth int) bool {
	switch s := q.config.scorer.(type) {
	case DPH:
	case bm25:
		if s.k1 > 1e100 { // scores may overflow, which the scanner reports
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
	return docs >= postings.MinDocs && terms <= maxPrunedTerms && depth <= maxPrunedDepth &&
		total > 2*depth+terms*(docs/docsPerPosting)/4
}

// prune offers the documents of a part that may be among the best.
func (p *pruner) prune(ctx context.Context, q *query, part int) error {
	p.query, p.part = q, &q.snapshot.parts[part]
	if err := p.load(part); err != nil || !p.weigh() {
		return err
	}
	p.addBounds()
	p.floor = 0
	p.follow()
	// The floor rises with each band of levels, so the bands start small. A sample says where to cut them.
	const sampled, firstBand, mostWords = 4, 16, 256
	var sample [levels]int32
	for w := 0; w < len(p.levels); w += sampled {
		sample[p.levels[w]%levels]++
	}
	for high, size := levels-1, firstBand; high >= p.least>>levelShift; size = 2 * min(size, math.MaxInt32/2) {
		low := high
		for n := int(sample[low]); n*sampled < size && low > p.least>>levelShift; n += int(sample[low]) {
			low--
		}
		for from := 0; from < len(p.levels); {
			from = p.pick(from, low, high, mostWords)
			p.sieve()
			for _, word := range p.words {
				p.visit(word)
			}
			if p.flush(); q.config.filter != nil && ctx.Err() != nil { // only a filter can make this slow
				return ctx.Err()
			}
		}
		high = low - 1
	}
	return ctx.Err()
}

// pick sets words to about most of those from w on whose levels are from low to high. It returns where it stopped.
func (p *pruner) pick(w, low, high, most int) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	// Adding these carries into the top bit of a level that is at least low, and of one above high.
	toLow, pastHigh := uint64(levels-low)*ones, uint64(levels-1-high)*ones
	inBand := func(levels []byte) uint64 {
		eight := binary.LittleEndian.Uint64(levels)
		return (eight + toLow) &^ (eight + pastHigh) & tops
	}
	words := p.words[:0]
	for ; w < len(p.levels) && len(words) < most; w += 64 {
		// Bit 8*i+j is for word 8*j+i.
		l := (*[64]byte)(p.levels[w:cap(p.levels)])
		picked := inBand(l[:])>>7 | inBand(l[8:])>>6 | inBand(l[16:])>>5 | inBand(l[24:])>>4 |
			inBand(l[32:])>>3 | inBand(l[40:])>>2 | inBand(l[48:])>>1 | inBand(l[56:])
		for ; picked != 0; picked &= picked - 1 {
			bit := uint(bits.TrailingZeros64(picked))
			if at := uint(w) + bit%8*8 + bit/8; at < uint(len(p.levels)) {
				total := uint16(p.totals[at/8*2+at%2] >> (at % 8 / 2 * 16))
				words = append(words, boundedWord{math.MaxUint64, int32(at), int32(total)})
			}
		}
	}
	p.words = words
	return w
}

// sieve keeps the documents that have every term which the others cannot do without.
// That empties most words. It does not branch on what it finds, so the cache misses overlap.
func (p *pruner) sieve() {
	words, least := p.words, p.least
	for i := range p.lists {
		bitmap, codes, weight := p.lists[i].Bits, p.lists[i].Codes, p.lists[i].weight
		for j := range words {
			word := &words[j]
			w := int(word.w)
			word.docs &= binary.LittleEndian.Uint64(bitmap[8*w:8*w+8]) | atLeast(int(word.total)-int(codes[w])*weight, least)
		}
	}
	n := 0
	for _, word := range words {
		words[n] = word
		n += int((word.docs | -word.docs) >> 63)
	}
	p.words = words[:n]
}

func (p *pruner) release() {
	for i := range p.views {
		p.views[i].Release()
	}
	p.part, p.scaler.docs = nil, nil
}

// load makes a view of each list, and finds what its codes stand for.
func (p *pruner) load(part int) error {
	q := p.query
	if p.views == nil {
		p.views = make([]postings.View, maxPrunedTerms)
	}
	p.scaler.docs, p.scaler.table[maxCode] = &p.part.docs, 0
	p.lists, p.queue.scores = p.lists[:0], append(p.queue.scores[:0], make([]float64, len(q.terms))...)
	scorer, isBM25 := q.config.scorer.(bm25)
	family := familyDPH
	if isBM25 {
		family = familyBM25
	}
	for t, e := range q.entriesOf(part) {
		if !q.occurs(part, t) {
			continue
		}
		view := &p.views[len(p.lists)]
		if !view.Load(p.part.list(e), family) {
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

// addBounds sets totals and levels, for 8 words at a time.
func (p *pruner) addBounds() {
	const lowBytes = 0x00ff00ff00ff00ff
	words := len(p.lists[0].Codes)
	p.totals, p.levels = append(p.totals[:0], make([]uint64, words/4)...), slices.Grow(p.levels[:0], words+64)[:words]
	for _, l := range p.lists {
		weight := uint64(l.weight)
		for codes, totals := l.Codes, p.totals; len(codes) >= 8 && len(totals) >= 2; codes, totals = codes[8:], totals[2:] {
			eight := binary.LittleEndian.Uint64(codes)
			totals[0] += eight & lowBytes * weight
			totals[1] += eight >> 8 & lowBytes * weight
		}
	}
	const levelBits = math.MaxUint16 >> levelShift * 0x0001000100010001
	for levels, totals := p.levels, p.totals; len(levels) >= 8 && len(totals) >= 2; levels, totals = levels[8:], totals[2:] {
		binary.LittleEndian.PutUint64(levels, totals[0]>>levelShift&levelBits|totals[1]>>levelShift&levelBits<<8)
	}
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

// visit queues those documents of a word that can reach the floor.
func (p *pruner) visit(word boundedWord) {
	var some, two, enoughAlone, essential uint64
	w, lists, lighter, least := int(word.w), p.lists, 0, p.least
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
		if q.len += int(atLeast(bound, p.least) & 1); q.len == len(q.docs) {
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
