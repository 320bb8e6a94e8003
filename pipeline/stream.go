package pipeline

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/parallel"
)

// A stream is a source with models applied to it lazily. A stream of a stream
// is one stream with more layers, so that one worker takes a batch from the
// file to the last stage.
type stream struct {
	source Dataset
	layers []layer
	schema Schema
}

type layer struct {
	model *PipelineModel
	plan  Plan
	in    Schema
}

func asStream(data Dataset) *stream {
	if s, ok := data.(*stream); ok {
		return s
	}
	return &stream{source: data, layers: []layer{{model: NewModel(), in: data.Schema()}}, schema: data.Schema()}
}

func selectColumns(data Dataset, columns []string) (*stream, error) {
	if nilcheck.IsNil(data) {
		return nil, errNoData
	}
	s := asStream(data)
	schema, err := s.schema.Select(columns...)
	return &stream{s.source, s.layers, schema}, fail(err)
}

func (s *stream) Schema() Schema { return s.schema }

func (s *stream) Batches(ctx context.Context) iter.Seq2[*Frame, error] {
	return scan(ctx, s, true, func() func(*Frame) (*Frame, error) {
		return func(f *Frame) (*Frame, error) { return f, nil }
	})
}

// compile makes a program of each layer, cut down to what the next one reads.
func (s *stream) compile() ([]*program, error) {
	programs, out := make([]*program, len(s.layers)), s.schema
	for i, l := range slices.Backward(s.layers) {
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
	read   int  // rows from the source
	left   bool // some reached the function
	events []Event
}

// scan passes every batch of s to a worker's function. If keep is set, the
// function gets frames that it may keep.
func scan[T any](ctx context.Context, s *stream, keep bool, newWorker func() func(*Frame) (T, error)) iter.Seq2[T, error] {
	programs, err := s.compile()
	if err != nil {
		return failed[T](err)
	}
	observe := observer(ctx)
	jobs := func(ctx context.Context) iter.Seq2[split, error] { return s.splits(ctx, fieldNames(programs[0].reads)) }
	outcomes := parallel.Map(ctx, Workers(ctx), jobs, func(ctx context.Context) func(split) (outcome[T], error) {
		w := &worker[T]{programs: programs, keep: keep, timed: observe != nil, newFunc: newWorker}
		return func(job split) (o outcome[T], _ error) {
			o.err = w.work(ctx, job, &o)
			return o, nil
		}
	})
	return func(yield func(T, error) bool) {
		rows := 0
		var slack headroom
		defer slack.release()
		for o, err := range outcomes {
			slack.count()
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

type worker[T any] struct {
	programs    []*program
	keep, timed bool
	newFunc     func() func(*Frame) (T, error)

	executors []*executor
	fn        func(*Frame) (T, error)
}

func (w *worker[T]) work(ctx context.Context, job split, o *outcome[T]) (err error) {
	defer recoverInto(&err)
	f, err := w.transform(ctx, job, o)
	if err != nil {
		return upstreamError{err}
	}
	if o.left = f.rows > 0; !o.left {
		return nil
	}
	if w.fn == nil {
		w.fn = w.newFunc()
	}
	o.value, err = w.fn(f)
	return w.renumber(err, len(w.executors))
}

func (w *worker[T]) transform(ctx context.Context, job split, o *outcome[T]) (*Frame, error) {
	for _, p := range w.programs[len(w.executors):] {
		m, err := p.newMachine()
		if err != nil {
			return nil, err
		}
		w.executors = append(w.executors, m)
	}
	start := time.Now()
	f, err := job()
	if err != nil {
		return nil, err
	}
	if f == nil {
		return nil, errors.New("pipeline: the dataset yielded a nil frame")
	}
	o.read = f.rows
	var events *[]Event
	if w.timed {
		o.events = []Event{{Kind: BatchRead, Rows: f.rows, Elapsed: time.Since(start)}}
		events = &o.events
	}
	for i, m := range w.executors {
		if f, err = m.run(ctx, f, events); err == nil && w.keep {
			f, err = m.own(f)
		}
		if err != nil {
			return nil, w.renumber(err, i)
		}
	}
	return f, nil
}

// renumber takes a row of what the first n executors left back to the source batch.
func (w *worker[T]) renumber(err error, n int) error {
	for _, m := range slices.Backward(w.executors[:n]) {
		err = m.renumber(err)
	}
	return err
}
