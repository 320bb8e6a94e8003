package similarity

import (
	"math"
	"slices"

	"textml.example/textml/internal/topk"
	"textml.example/textml/similarity/internal/accumulator"
)

// noRow stands for a row where there is none.
const noRow = -1

// A request is one query and what it may find.
type request struct {
	query normed
	limits
	self  int // a row that is no hit, or noRow
	first int // the lowest row that may be a hit
}

// A searcher is the memory that answers one request after another.
type searcher struct {
	request    // minScore rises as the hits come in
	scorer     scorer
	bounds     bounds
	found      topk.Heap
	highest    topk.Heap // the slots with the highest sums
	candidates []candidate
}

func (x *Index) searcher() *searcher {
	if s, ok := x.searchers.Get().(*searcher); ok {
		return s
	}
	return &searcher{scorer: scorer{dot: x.config.dot}, bounds: bounds{sums: new(accumulator.Sums)}}
}

// search returns the hits in no order. They are valid until the next search.
func (s *searcher) search(view *snapshot, r request) []topk.Item {
	if r.k == 0 || r.query.zero() {
		return nil
	}
	s.request = r
	s.found.Reset(r.k)
	s.scorer.query = r.query
	for i := range view.parts {
		p, bounded := &view.parts[i], 0
		if p.lastRow() < r.first {
			continue
		}
		if p.postings.slots > 0 && r.query.ordinary() {
			if s.bounds.begin(&p.postings, &s.query) {
				s.searchPostings(p)
				bounded = p.postings.slots
			}
			s.bounds.end()
		}
		for slot := bounded; slot < len(p.vectors); slot++ {
			if s.allowsAny(p, slot) {
				s.visit(p, slot)
			}
		}
	}
	s.scorer.clearQuery()
	s.request = request{}
	return s.found.Items()
}

// searchPostings adds level after level to the bounds, until scoring the slots
// that are still in the running is cheaper than the next level would be. The
// costs decide only how fast the search is, never what it finds. Their factors
// are tuned on web pages and on dictionary entries.
func (s *searcher) searchPostings(p *part) {
	b := &s.bounds
	pass, score := b.passCost(), b.scoreCost()
	drained, scanned := 0, 0 // the work done at the last attempt of each kind
	for ; b.nextLevel(); b.addLevel() {
		cost := b.costs[b.level]
		limit := (cost + pass) / score
		switch drainable := b.drainable(b.threshold(s.minScore)); {
		case drainable && b.work >= 2*drained:
			drained, limit = b.work, 2+3*(cost+2*b.work)/score
		case !drainable && b.work-scanned+cost >= 2*pass && cost >= score/2:
			scanned = b.work
		default:
			continue
		}
		if s.hasMinimum() && s.finish(p, limit) {
			return
		}
		if work := b.work + cost; work >= 4*pass && work/score/2 >= s.k && s.seedThreshold(p) && s.finish(p, limit) {
			return
		}
	}
	if s.k < b.slots && s.hasMinimum() && s.finish(p, s.k) {
		return
	}
	s.seedThreshold(p)
	s.finish(p, b.slots)
}

// hasMinimum reports whether a hit needs more than a score above zero.
func (s *searcher) hasMinimum() bool { return s.minScore > math.SmallestNonzeroFloat64 }

// seedThreshold scores the slots with the k highest sums, which are likely to be
// hits, and reports whether that raised the minimum score.
func (s *searcher) seedThreshold(p *part) bool {
	b, before := &s.bounds, s.minScore
	if s.k >= b.slots {
		return false
	}
	s.highest.Reset(s.k + 1) // one may be the query itself
	threshold := max(b.threshold(s.minScore*0.9), 0)
	filters := s.filters(p)
	for slot, sum := range b.above(0, b.rest[0], &threshold) {
		if filters && !s.allowsAny(p, slot) {
			b.exclude(slot)
		} else if s.highest.Offer(topk.Item{ID: slot, Score: float64(sum)}); s.highest.Full() {
			threshold = int32(s.highest.Worst().Score)
		}
	}
	for _, h := range s.highest.Items()[:min(len(s.highest.Items()), 16)] {
		prefetch(&p.vectors[h.ID])
	}
	for _, h := range s.highest.Items() {
		s.visit(p, h.ID)
		b.exclude(h.ID)
	}
	return s.minScore > before
}

// finish scores every slot whose bound reaches the minimum score, unless they
// are more than limit. It reports whether it did.
func (s *searcher) finish(p *part, limit int) (done bool) {
	b := &s.bounds
	if s.candidates, done = b.candidates(s.candidates[:0], b.threshold(s.minScore), limit); !done {
		return false
	}
	if s.filters(p) { // Filtering first spares fetching their vectors.
		s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return !s.allowsAny(p, c.slot()) })
	}
	if s.k < len(s.candidates)+len(s.found.Items()) { // The best go first, as they raise the minimum.
		slices.Sort(s.candidates)
	}
	const ahead = 4
	for i := len(s.candidates) - 1 + ahead; i >= 0; i-- {
		if i >= ahead {
			prefetch(&p.vectors[s.candidates[i-ahead].slot()])
		}
		if i < len(s.candidates) && s.candidates[i].bound() > b.threshold(s.minScore) {
			s.visit(p, s.candidates[i].slot())
		}
	}
	return true
}

func prefetch(v *normed) {
	accumulator.Prefetch(v.Indices(), 512)
	accumulator.Prefetch(v.Values(), 512)
}

// filters reports whether more rows of p than the query's own may be ruled out.
func (s *searcher) filters(p *part) bool {
	return s.keep != nil || s.first > p.rows[0] || p.removed != nil || len(p.members.positions) < len(p.rows)
}

func (s *searcher) allows(p *part, at uint16) bool {
	row := p.rows[at]
	return row != s.self && row >= s.first && p.has(int(at)) && (s.keep == nil || s.keep(row))
}

// allowsAny reports whether some row of a slot may be a hit.
func (s *searcher) allowsAny(p *part, slot int) bool {
	for _, at := range p.members.of(slot) {
		if s.allows(p, at) {
			return true
		}
	}
	return false
}

// visit scores a slot and offers its rows as hits.
func (s *searcher) visit(p *part, slot int) {
	v := &p.vectors[slot]
	if v.norm == s.query.norm && !s.allowsAny(p, slot) { // This is probably the query itself.
		return
	}
	score := s.scorer.score(v)
	if !(score >= s.minScore) { // an overflow can make it NaN
		return
	}
	for _, at := range p.members.of(slot) {
		if s.allows(p, at) && !s.found.Offer(topk.Item{ID: p.rows[at], Score: score}) {
			break // the later copies lose the same tie
		}
	}
	if s.found.Full() {
		s.minScore = s.found.Worst().Score
	}
}
