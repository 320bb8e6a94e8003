package search

import (
	"context"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/search/internal/postings"
)

// A scoredList is a term's postings in one part, with their scores.
type scoredList struct {
	postings.Plain
	scores []float64
}

// A scanner ranks the plain way: it adds up every score of every list. It takes
// any scorer, and is the quicker way for short lists and for long queries.
type scanner struct {
	lists []scoredList
	used  []*scoredList // for each distinct term, or nil
	sums  []float64     // for each document; all zero between uses
	memo  scoreMemo
}

// A scoreMemo has the scores of one term. Few pairs of count and length are common, and logarithms are slow.
type scoreMemo [1024]struct {
	count, length uint32
	score         float64
}

// scan offers every document of a part that has a term of the query.
func (s *scanner) scan(ctx context.Context, q *query, part int) error {
	if err := s.scoreTerms(ctx, q, part); err != nil {
		return err
	}
	if n := q.snapshot.parts[part].docs.len(); len(s.sums) < n {
		s.sums = make([]float64, n)
	}
	sums := s.sums
	for _, t := range q.order { // in the query's order, so that every way of ranking has the same sum to the last bit
		if l := s.used[t]; l != nil {
			for i, doc := range l.Docs {
				sums[doc] += l.scores[i]
			}
		}
	}
	for _, l := range s.used {
		if l == nil {
			continue
		}
		for _, doc := range l.Docs {
			q.collector.offer(doc, sums[doc])
			sums[doc] = 0
		}
	}
	clear(s.used)
	return nil
}

func (s *scanner) scoreTerms(ctx context.Context, q *query, part int) (err error) {
	n := len(q.terms)
	s.used = slices.Grow(s.used[:0], n)[:n]
	s.lists = append(s.lists, make([]scoredList, max(n-len(s.lists), 0))...)
	for t := range q.terms {
		switch {
		case !q.occurs(part, t):
			s.used[t] = nil
			continue
		case q.shared != nil:
			s.used[t], err = q.shared[q.terms[t].text]()
		default:
			s.used[t] = &s.lists[t]
			err = s.used[t].fill(q, part, t, &s.memo)
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fill scores every document of a part that has the query's term t.
func (l *scoredList) fill(q *query, part, t int, memo *scoreMemo) error {
	p, term := &q.snapshot.parts[part], &q.terms[t]
	if l.Reset(); !p.list(q.entriesOf(part)[t]).Decode(&l.Plain) {
		return damagedPostings(term.text)
	}
	l.scores = slices.Grow(l.scores[:0], len(l.Docs))[:len(l.Docs)]
	if s, ok := q.config.scorer.(bm25); ok && s.isTame() { // quicker than looking a score up
		idf, avgLength, lengths := term.idf, term.match.AvgLength, p.docs.lengths
		for i, doc := range l.Docs {
			l.scores[i] = idf * s.weight(float64(l.Counts[i]), s.norm(float64(lengths[doc]), avgLength))
		}
		return nil
	}
	size := 1 // of the memo, in step with the list, so that clearing it costs little
	for size < len(memo) && size < len(l.Docs) {
		size *= 4
	}
	clear(memo[:size])
	for i, doc := range l.Docs {
		if p.deleted.has(doc) { // the statistics do not count it, so it may have no score
			l.scores[i] = 0
			continue
		}
		count, length := l.Counts[i], p.docs.lengths[doc]
		known := &memo[(length+count*331)&uint32(size-1)]
		if known.count != count || known.length != length {
			known.count, known.length, known.score = count, length, q.score(t, count, length)
			if math.IsNaN(known.score) || math.IsInf(known.score, 0) {
				return fmt.Errorf("the scorer returned %v for the term %q with %+v",
					known.score, term.text, term.match.in(count, length))
			}
		}
		l.scores[i] = known.score
	}
	return nil
}
