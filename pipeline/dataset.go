package pipeline

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"textml.example/textml/internal/nilcheck"
)

// A Dataset is rows that can be read in batches, any number of times, in the
// same order. Package dataset opens files as one.
type Dataset interface {
	// Schema returns the columns that every batch has.
	Schema() Schema
	// Batches makes one pass over the rows. It ends after the first error, and
	// soon after ctx does. The caller may keep the frames.
	Batches(ctx context.Context) iter.Seq2[*Frame, error]
}

// A Splitter is a Dataset that leaves decoding to the pipeline's workers and
// skips the columns that nobody reads. Its Batches can be [ReadSplits].
type Splitter interface {
	Dataset
	// Splits makes one pass over the rows. Each function decodes one batch
	// with at least the named columns. It is called at most once, on any
	// goroutine, and the pass may end without calling it.
	Splits(ctx context.Context, columns []string) iter.Seq2[func() (*Frame, error), error]
}

// ReadSplits yields the batches of s in order, and decodes them on all cores.
func ReadSplits(ctx context.Context, s Splitter) iter.Seq2[*Frame, error] {
	return asStream(s).Batches(ctx)
}

var errNoData = errors.New("pipeline: the dataset is nil")

// Collect reads the named columns of data, or all if none is named, into one Frame.
func Collect(ctx context.Context, data Dataset, columns ...string) (*Frame, error) {
	s, err := selectColumns(data, columns)
	if err != nil {
		return nil, err
	}
	var frames []*Frame
	for f, err := range s.Batches(ctx) {
		if err != nil {
			return nil, err
		}
		frames = append(frames, f)
	}
	if len(frames) == 1 {
		return frames[0], nil
	}
	return concatFrames(s.schema, frames)
}

func concatFrames(schema Schema, frames []*Frame) (*Frame, error) {
	columns, parts := make([]Column, len(schema.fields)), make([]Column, len(frames))
	for k, field := range schema.fields {
		for i, f := range frames {
			parts[i] = f.columns[k]
		}
		var err error
		if columns[k], err = concat(field.Type, parts...); err != nil {
			return nil, fmt.Errorf("pipeline: column %q: %w", field.Name, err)
		}
	}
	return NewFrame(schema, columns...)
}

// Map calls a function on every batch of data, on all cores, and yields the
// results in the order of the batches. The batches have the named columns, or
// all if none is named, and at least one row.
//
// Each worker calls newWorker once, so the function it returns may keep
// scratch memory. A frame is valid only during the call: when data comes from
// [PipelineModel.Stream], its tokens, vectors and slices are the stages' own
// buffers, not copies. Strings may be kept.
func Map[T any](
	ctx context.Context, data Dataset, columns []string, newWorker func() func(*Frame) (T, error),
) iter.Seq2[T, error] {
	s, err := selectColumns(data, columns)
	if err != nil {
		return failed[T](err)
	}
	return scan(ctx, s, false, newWorker)
}

// Accumulate adds all rows of data to accumulators of e, one for each worker,
// and merges them. A MergingEstimator's Fit is this and the result's Model.
func Accumulate(ctx context.Context, data Dataset, e MergingEstimator) (Accumulator, error) {
	if nilcheck.IsNil(data) {
		return nil, errNoData
	}
	if nilcheck.IsNil(e) {
		return nil, errors.New("pipeline: the estimator is nil")
	}
	plan, err := e.Plan(data.Schema())
	if err != nil {
		return nil, err
	}
	total, err := e.NewAccumulator(data.Schema())
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	var parts []Accumulator
	newWorker := func() func(*Frame) (struct{}, error) {
		mu.Lock()
		defer mu.Unlock()
		acc, err := total, error(nil)
		if len(parts) > 0 {
			acc, err = e.NewAccumulator(data.Schema())
		}
		parts = append(parts, acc)
		return func(f *Frame) (struct{}, error) {
			if err != nil {
				return struct{}{}, err
			}
			return struct{}{}, acc.Add(f)
		}
	}
	columns := NewSchema(plan.Inputs...).distinctNames()
	for _, err := range Map(ctx, data, columns, newWorker) {
		if err != nil {
			return nil, err
		}
	}
	for _, part := range parts[min(1, len(parts)):] {
		if err := total.Merge(part); err != nil {
			return nil, err
		}
	}
	return total, nil
}

func failed[T any](err error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) { yield(*new(T), err) }
}
