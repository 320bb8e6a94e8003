package pipeline

import (
	"context"
	"iter"
	"slices"

	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/parallel"
)

// A stream is a source with models applied to it lazily. A stream of a stream
// is one stream with more models, so that one worker takes a batch from the
// file to the last stage.
type stream struct {
	source Dataset
	models []plannedModel
	schema Schema
}

// A plannedModel is a model with its plan for the schema in.
type plannedModel struct {
	model *PipelineModel
	plan  Plan
	in    Schema
}

func asStream(data Dataset) *stream {
	if s, ok := data.(*stream); ok {
		return s
	}
	return &stream{source: data, models: []plannedModel{{model: NewModel(), in: data.Schema()}}, schema: data.Schema()}
}

func selectColumns(data Dataset, columns []string) (*stream, error) {
	if nilcheck.IsNil(data) {
		return nil, errNoData
	}
	s := asStream(data)
	schema, err := s.schema.Select(columns...)
	return &stream{s.source, s.models, schema}, fail(err)
}

func (s *stream) Schema() Schema { return s.schema }

func (s *stream) Batches(ctx context.Context) iter.Seq2[*Frame, error] {
	return scan(ctx, s, true, func() func(*Frame) (*Frame, error) {
		return func(f *Frame) (*Frame, error) { return f, nil }
	})
}

// compile makes a program of each model, cut down to what the next one reads.
func (s *stream) compile() ([]*program, error) {
	programs, out := make([]*program, len(s.models)), s.schema
	for i, l := range slices.Backward(s.models) {
		p, err := compile(l.model, l.plan, l.in, out)
		if err != nil {
			return nil, err
		}
		programs[i], out = p, NewSchema(p.reads...)
	}
	return programs, nil
}

type split = func() (*Frame, error)

func (s *stream) splits(ctx context.Context, columns []string) iter.Seq2[split, error] {
	if splitter, ok := s.source.(Splitter); ok {
		return splitter.Splits(ctx, columns)
	}
	return func(yield func(split, error) bool) {
		// The source reports nothing itself: it runs off the consumer's goroutine.
		for f, err := range s.source.Batches(WithObserver(ctx, nil)) {
			if !yield(func() (*Frame, error) { return f, err }, nil) || err != nil {
				return
			}
		}
	}
}

// An upstreamError comes from the source or a transformer, and so is not the
// fault of an estimator that reads them.
type upstreamError struct{ error }

func (e upstreamError) Unwrap() error { return e.error }

// An outcome is what a worker made of a batch.
type outcome[T any] struct {
	value  T
	err    error
	read   int  // the rows that came from the source
	left   bool // whether any of them reached the function
	events []Event
}

// HoldsWorker passes on the wish of the function's result to be consumed before the next batch overwrites its frame.
func (o *outcome[T]) HoldsWorker() bool { return parallel.Holds(o.value) }

// scan passes every batch of s to a worker's function. If keep is set, the
// function gets frames that it may keep.
func scan[T any](
	ctx context.Context, s *stream, keep bool, newWorker func() func(*Frame) (T, error),
) iter.Seq2[T, error] {
	programs, err := s.compile()
	if err != nil {
		return failed[T](err)
	}
	observe := observer(ctx)
	jobs := func(ctx context.Context) iter.Seq2[split, error] { return s.splits(ctx, fieldNames(programs[0].reads)) }
	outcomes := parallel.Map(ctx, Workers(ctx), jobs, func(ctx context.Context) func(split) (outcome[T], error) {
		w := &worker[T]{source: s.source, programs: programs, keep: keep, timed: observe != nil, newFunc: newWorker}
		return func(job split) (o outcome[T], _ error) {
			o.err = w.work(ctx, job, &o)
			return o, nil
		}
	})
	return func(yield func(T, error) bool) {
		rows := 0
		for o, err := range outcomes {
			if err != nil && ctx.Err() == nil {
				err = upstreamError{err}
			} else if o.err != nil {
				err = renumber(o.err, func(row int) int { return rows + row })
			}
			if err != nil {
				yield(*new(T), err)
				return
			}
			rows += o.read
			for _, e := range o.events {
				observe(e)
			}
			if o.left && !yield(o.value, nil) {
				return
			}
		}
	}
}
