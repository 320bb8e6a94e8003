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
	query measured
	limits
	self  int // a row that is no hit, or noRow
	first int // the lowest row that may be a hit
}

// A searcher is the memory that answers one request after another.
type searcher struct {
	request // minScore rises as the hits come in
	scorer  scorer
	bounds  bounds
	found   topk.Heap
	leaders topk.Heap // slots by their sums
	pending []candidate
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
		switch drainable := b.drainable(b.floor(s.minScore)); {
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
		if work := b.work + cost; work >= 4*pass && work/score/2 >= s.k && s.scoreLeaders(p) && s.finish(p, limit) {
			return
		}
	}
	if s.k < b.slots && s.hasMinimum() && s.finish(p, s.k) {
		return
	}
	s.scoreLeaders(p)
	s.finish(p, b.slots)
}

// hasMinimum reports whether a hit needs more than a score above zero.
func (s *searcher) hasMinimum() bool { return s.minScore > math.SmallestNonzeroFloat64 }

// scoreLeaders scores the slots with the k highest sums, which are likely to be
// hits, and reports whether that raised the minimum score.
func (s *searcher) scoreLeaders(p *part) bool {
	b, before := &s.bounds, s.minScore
	if s.k >= b.slots {
		return false
	}
	s.leaders.Reset(s.k + 1) // one may be the query itself
	floor := max(b.floor(s.minScore*0.9), 0)
	choosy := s.choosy(p)
	for slot, sum := range b.above(0, b.rest[0], &floor) {
		if choosy && !s.allowsAny(p, slot) {
			b.settle(slot)
		} else if s.leaders.Offer(topk.Item{ID: slot, Score: float64(sum)}); s.leaders.Full() {
			floor = int32(s.leaders.Worst().Score)
		}
	}
	for _, h := range s.leaders.Items()[:min(len(s.leaders.Items()), 16)] {
		prefetch(&p.vectors[h.ID])
	}
	for _, h := range s.leaders.Items() {
		s.visit(p, h.ID)
		b.settle(h.ID)
	}
	return s.minScore > before
}

// finish scores every slot whose bound reaches the minimum score, unless they
// are more than limit. It reports whether it did.
func (s *searcher) finish(p *part, limit int) (done bool) {
	b := &s.bounds
	if s.pending, done = b.candidates(s.pending[:0], b.floor(s.minScore), limit); !done {
		return false
	}
	if s.choosy(p) { // before their vectors are fetched
		s.pending = slices.DeleteFunc(s.pending, func(c candidate) bool { return !s.allowsAny(p, c.slot()) })
	}
	if s.k < len(s.pending)+len(s.found.Items()) { // the best first, as they raise the minimum
		slices.Sort(s.pending)
	}
	const ahead = 4
	for i := len(s.pending) - 1 + ahead; i >= 0; i-- {
		if i >= ahead {
			prefetch(&p.vectors[s.pending[i-ahead].slot()])
		}
		if i < len(s.pending) && s.pending[i].bound() > b.floor(s.minScore) {
			s.visit(p, s.pending[i].slot())
		}
	}
	return true
}

func prefetch(v *measured) {
	accumulator.Prefetch(v.Indices(), 512)
	accumulator.Prefetch(v.Values(), 512)
}

// choosy reports whether more rows of p than the query's own may be ruled out.
func (s *searcher) choosy(p *part) bool {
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
	if v.norm == s.query.norm && !s.allowsAny(p, slot) { // probably the query itself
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
