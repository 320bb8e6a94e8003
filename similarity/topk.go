package similarity

import (
	"context"
	"fmt"
	"iter"

	"textml.example/textml/linalg"
)

// TopK returns the k rows most like query, best first, or as many as score
// above zero. Ties go to the lower row. It runs on the caller's goroutine. A
// query of the wrong size, or with a NaN or an infinity, is an error.
func (x *Index) TopK(query linalg.Vector, k int, opts ...Option) ([]Hit, error) {
	view := x.view()
	q, err := view.measure(query)
	if err != nil {
		return nil, fmt.Errorf("similarity: the query %w", err)
	}
	return x.topK(view, q, noRow, k, opts)
}

// TopKRow is TopK for a stored row, which is itself left out. Other rows with
// the same vector are not.
func (x *Index) TopKRow(row, k int, opts ...Option) ([]Hit, error) {
	view := x.view()
	q, err := view.vector(row)
	if err != nil {
		return nil, err
	}
	return x.topK(view, q, row, k, opts)
}

func (x *Index) topK(view *snapshot, query normed, self, k int, opts []Option) ([]Hit, error) {
	if x == nil {
		return nil, errNilIndex
	}
	l, err := newLimits(k, opts)
	if err != nil {
		return nil, err
	}
	s := x.searcher()
	hits := sorted(s.search(view, request{query: query, limits: l, self: self}))
	x.searchers.Put(s) // not deferred: a filter that panics leaves it unusable
	return hits, nil
}

// A Result is the hits of one query among many.
type Result struct {
	Row  int   // the query's row, in the batch or in the index
	Hits []Hit // best first; the caller may keep them
}

// TopKBatch yields what TopK returns for each row of queries, in order. It
// checks all the queries before it yields the first result.
func (x *Index) TopKBatch(ctx context.Context, queries *linalg.Matrix, k int, opts ...Option) iter.Seq2[Result, error] {
	return x.stream(ctx, k, opts, func(view *snapshot, l limits) (job, error) {
		norms := make([]float64, queries.Len())
		for row, v := range queries.All() {
			q, err := view.measure(v)
			if err != nil {
				return job{}, fmt.Errorf("similarity: query %d %w", row, err)
			}
			norms[row] = q.norm
		}
		if len(norms) > view.len()/1024 { // enough queries to pay for a look at every row
			view, l.keep = view.filtered(l.keep), nil
		}
		return job{len(norms), func(s *searcher, row int) (Result, bool) {
			r := request{query: normed{queries.Row(row), norms[row]}, limits: l, self: noRow}
			return Result{row, sorted(s.search(view, r))}, true
		}}, nil
	})
}

// TopKAll yields what TopKRow returns for each row of the index, in order, also
// for the rows without hits. A Filter chooses among the hits, not the queries.
// Memory does not grow with the number of results.
func (x *Index) TopKAll(ctx context.Context, k int, opts ...Option) iter.Seq2[Result, error] {
	return x.stream(ctx, k, opts, func(view *snapshot, l limits) (job, error) {
		view, l.keep = view.filtered(l.keep), nil
		return view.eachRow(func(s *searcher, p *part, at int) (Result, bool) {
			e := p.entry(at)
			return Result{e.row, sorted(s.search(view, request{query: e.normed, limits: l, self: e.row}))}, true
		}), nil
	})
}
