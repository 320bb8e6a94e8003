package similarity

import (
	"cmp"
	"context"
	"iter"
	"slices"
)

// A Pair is two rows and their score.
type Pair struct {
	A, B  int // A < B
	Score float64
}

// Pairs yields each pair of rows that scores at least minScore, and above zero,
// once, ordered by A and then by B. Both rows must pass a Filter. There are
// n(n-1)/2 pairs among n copies of a document; Groups does not list them.
func (x *Index) Pairs(ctx context.Context, minScore float64, opts ...Option) iter.Seq2[Pair, error] {
	opts = append(slices.Clip(opts), MinScore(minScore))
	results := x.stream(ctx, unlimited, opts, func(view *snapshot, l limits) (job, error) {
		view, l.keep = view.filtered(l.keep), nil
		return view.eachRow(func(s *searcher, p *part, at int) (Result, bool) {
			if _, allowed := slices.BinarySearch(p.members.of(int(p.slots[at])), uint16(at)); !allowed {
				return Result{}, false
			}
			e := p.entry(at)
			hits := asHits(s.search(view, request{query: e.normed, limits: l, self: noRow, first: e.row + 1}))
			slices.SortFunc(hits, func(a, b Hit) int { return cmp.Compare(a.Row, b.Row) })
			return Result{e.row, hits}, len(hits) > 0
		}), nil
	})
	return func(yield func(Pair, error) bool) {
		for r, err := range results {
			if err != nil {
				yield(Pair{}, err)
				return
			}
			for _, h := range r.Hits {
				if !yield(Pair{r.Row, h.Row, h.Score}, nil) {
					return
				}
			}
		}
	}
}
