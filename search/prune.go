package search

import (
	"bytes"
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
	totals []uint64 // the words' bounds: for 8 words, those of the even and then the odd ones in 16 bits each
	levels []byte   // each word's bound, rounded down to levelShift bits fewer

	floor float64 // the collector's, for which least was computed
	least int     // the lowest bound that can reach it

	scaler scaler
	scores []float64 // for each distinct term, in the document at hand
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
	levelShift = 10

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
	for level := math.MaxUint16 >> levelShift; level >= p.least>>levelShift; level-- {
		for w := -1; ; {
			skipped := bytes.IndexByte(p.levels[w+1:], byte(level))
			if skipped < 0 {
				break
			}
			w += 1 + skipped
			if total := int(uint16(p.totals[w/8*2+w%2] >> (w % 8 / 2 * 16))); total >= p.least {
				p.visit(w, total)
			}
		}
		if q.config.filter != nil && ctx.Err() != nil { // only a filter can make this slow
			break
		}
	}
	return ctx.Err()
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
	p.lists, p.scores = p.lists[:0], append(p.scores[:0], make([]float64, len(q.terms))...)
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
	p.totals, p.levels = append(p.totals[:0], make([]uint64, words/4)...), slices.Grow(p.levels[:0], words)[:words]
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

// visit scores those documents of word w that can reach the floor. total is the word's bound.
func (p *pruner) visit(w, total int) {
	var some, two, enoughAlone, essential uint64
	required, lighter, least := ^uint64(0), 0, p.least
	for i := range p.lists {
		l := &p.lists[i]
		word, bound := l.Word(w), int(l.Codes[w])*l.weight
		l.word, l.bound = word, bound
		lighter += bound
		required &= word | atLeast(total-bound, least) // unless the other terms can do without this one
		essential |= word & atLeast(lighter, least)    // the terms before cannot do alone
		enoughAlone |= word & atLeast(bound, least)
		two |= some & word
		some |= word
	}
	for docs := required & essential & (two | enoughAlone); docs != 0; docs &= docs - 1 {
		bit, bound := bits.TrailingZeros64(docs), 0
		var has uint32 // a bit for each list
		for i := range p.lists {
			one := p.lists[i].word >> (bit & 63) & 1
			bound += p.lists[i].bound & -int(one)
			has |= uint32(one) << (i & 31)
		}
		if bound >= p.least {
			p.score(w, bit, has)
		}
	}
}

// score offers a document, which is in the lists that has names.
func (p *pruner) score(w, bit int, has uint32) {
	q, doc := p.query, 64*w+bit
	if doc >= p.part.docs.len() { // only in a damaged bitmap
		return
	}
	length := p.part.docs.lengths[doc]
	for ; has != 0; has &= has - 1 {
		l := &p.lists[bits.TrailingZeros32(has)]
		p.scores[l.term] = q.score(l.term, l.Count(w, bit), length)
	}
	sum := 0.0
	for _, t := range q.order {
		sum += p.scores[t]
	}
	clear(p.scores)
	if sum >= p.floor {
		q.collector.consider(uint32(doc), sum)
		p.follow()
	}
}
