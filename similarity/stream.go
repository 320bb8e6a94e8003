package similarity

import (
	"context"
	"iter"
	"sort"

	"textml.example/textml/internal/parallel"
	"textml.example/textml/pipeline"
)

const (
	batchQueries = 128     // the most queries that a worker takes at once
	batchHits    = 1 << 21 // fewer are taken if they could have more hits than this
)

// A job is n searches, numbered from 0. One that reports false has no result.
type job struct {
	n   int
	run func(s *searcher, i int) (Result, bool)
}

// eachRow returns the job of one search for each row that is not removed.
func (s *snapshot) eachRow(run func(s *searcher, p *part, at int) (Result, bool)) job {
	starts := s.starts()
	return job{starts[len(s.parts)], func(searcher *searcher, i int) (Result, bool) {
		n := sort.SearchInts(starts, i+1) - 1
		if p, at := &s.parts[n], i-starts[n]; p.has(at) {
			return run(searcher, p, at)
		}
		return Result{}, false
	}}
}

// starts returns how many positions come before each part, and then the total.
func (s *snapshot) starts() []int {
	starts := make([]int, len(s.parts)+1)
	for i := range s.parts {
		starts[i+1] = starts[i] + len(s.parts[i].rows)
	}
	return starts
}

// stream plans a job on the index as it is when the iteration starts, runs it on
// all workers and yields its results in order.
func (x *Index) stream(
	ctx context.Context, k int, opts []Option, plan func(*snapshot, limits) (job, error),
) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		if x == nil {
			yield(Result{}, errNilIndex)
			return
		}
		view := x.view()
		var j job
		l, err := newLimits(k, opts)
		if err == nil {
			j, err = plan(view, l)
		}
		if err != nil {
			yield(Result{}, err)
			return
		}
		for results, err := range x.run(ctx, j, min(k, view.len())) {
			if err != nil {
				yield(Result{}, err)
				return
			}
			for _, r := range results {
				if err := ctx.Err(); err != nil {
					yield(Result{}, err)
					return
				}
				if !yield(r, nil) {
					return
				}
			}
		}
	}
}

// run yields the results of a job in batches. A result has at most so many hits.
func (x *Index) run(ctx context.Context, j job, hits int) iter.Seq2[[]Result, error] {
	workers := pipeline.Workers(ctx)
	size := max(min(batchQueries, batchHits/max(hits, 1), j.n/workers/4), 1)
	batches := parallel.Range((j.n + size - 1) / size)
	return parallel.Map(ctx, workers, batches, func(ctx context.Context) func(int) ([]Result, error) {
		return func(batch int) ([]Result, error) {
			s, results := x.searcher(), make([]Result, 0, size)
			for i := batch * size; i < min((batch+1)*size, j.n) && ctx.Err() == nil; i++ {
				if r, ok := j.run(s, i); ok {
					results = append(results, r)
				}
			}
			x.searchers.Put(s)
			return results, ctx.Err()
		}
	})
}
