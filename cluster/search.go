package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"

	"textml.example/textml/search"
)

// Search is [search.Run] on the cluster, with the same results. One pass gathers
// the statistics and one scores; the best candidates of the partitions are then
// merged as a tree. If the title rule drops so many that some query runs out, the
// scoring is repeated with more. Your own scorer or analysis, and a
// [search.Filter], need [OwnSearch].
func (d *Data) Search(ctx context.Context, queries []string, opts ...search.Option) ([]search.Result, error) {
	results, err := d.search(ctx, queries, opts)
	return results, fail(err)
}

func (d *Data) search(ctx context.Context, queries []string, opts []search.Option) ([]search.Result, error) {
	batch, err := search.NewBatch(ctx, queries, opts...)
	if err != nil {
		return nil, err
	}
	packed, err := batch.MarshalBinary()
	if err != nil {
		return nil, err
	}
	stats, err := d.reduce(ctx, &searchStats{packed})
	if err != nil {
		return nil, err
	}
	for depth := batch.Depth(); ; depth = deeper(depth) {
		merged, err := d.reduce(ctx, &searchCandidates{packed, stats, depth})
		if err != nil {
			return nil, err
		}
		candidates := new(search.Candidates)
		if err := candidates.UnmarshalBinary(merged); err != nil {
			return nil, err
		}
		results, err := batch.Merge(ctx, candidates)
		if !errors.Is(err, search.ErrTooShallow) || depth == deeper(depth) {
			return results, err
		}
	}
}

func deeper(depth int) int { return min(depth, math.MaxInt32/8) * 8 }

// unpackBatch restores a batch with no code of the user's if it can, and else
// with the first that will do.
func unpackBatch(ctx context.Context, c *config, data []byte) (*search.Batch, error) {
	batch, err := search.UnmarshalBatch(ctx, data)
	for i := 0; i < len(c.search) && err != nil; i++ {
		batch, err = search.UnmarshalBatch(ctx, data, c.search[i]...)
	}
	if err != nil {
		return nil, fmt.Errorf("a worker lacks the code of the search (give it to cluster.Work with cluster.OwnSearch): %w", err)
	}
	return batch, nil
}

type searchStats struct{ Batch []byte }

func (s *searchStats) run(ctx context.Context, t *task) error {
	batch, err := unpackBatch(ctx, t.config, s.Batch)
	if err != nil {
		return err
	}
	stats, err := batch.Stats(ctx, t.data)
	if err != nil {
		return err
	}
	return t.emitResult(stats)
}

func (*searchStats) merge(_ context.Context, _ *config, results [][]byte) ([]byte, error) {
	return mergeAll(results, zero[search.Stats], (*search.Stats).Merge)
}

func zero[T any]() (*T, error) { return new(T), nil }

type searchCandidates struct {
	Batch, Stats []byte
	Depth        int
}

func (s *searchCandidates) run(ctx context.Context, t *task) error {
	batch, err := unpackBatch(ctx, t.config, s.Batch)
	if err != nil {
		return err
	}
	stats := new(search.Stats)
	if err := stats.UnmarshalBinary(s.Stats); err != nil {
		return err
	}
	candidates, err := batch.Candidates(ctx, t.data, stats, s.Depth)
	if err != nil {
		return err
	}
	return t.emitResult(candidates)
}

// merge keeps more than one partition may have, since that costs less than another pass.
func (s *searchCandidates) merge(_ context.Context, _ *config, results [][]byte) ([]byte, error) {
	return mergeAll(results, zero[search.Candidates], func(total, next *search.Candidates) error { return total.Extend(next, deeper(s.Depth)) })
}
