package pipeline

import (
	"context"
	"errors"
	"slices"
	"time"

	"textml.example/textml/internal/loan"
)

// A worker takes batches from the source, through the programs of a stream, to a function.
type worker[T any] struct {
	source      Dataset
	programs    []*program
	keep, timed bool
	newFunc     func() func(*Frame) (T, error)

	executors []*executor
	fn        func(*Frame) (T, error)
}

func (w *worker[T]) work(ctx context.Context, job split, o *outcome[T]) (err error) {
	defer recoverInto(&err)
	in, err := w.read(job, o)
	if err != nil {
		return upstreamError{err}
	}
	f, err := w.transform(ctx, in, o)
	if err != nil {
		return upstreamError{err}
	}
	if o.left = f.rows > 0; o.left {
		if w.fn == nil {
			w.fn = w.newFunc()
		}
		for i := range f.columns {
			loan.Keep(f.columns[i].loanMark)
		}
		o.value, err = w.fn(f)
	}
	for i := range in.columns {
		loan.Return(in.columns[i].loanMark, w.source)
	}
	return w.renumber(err, len(w.executors))
}

// read decodes a batch of the source.
func (w *worker[T]) read(job split, o *outcome[T]) (*Frame, error) {
	for _, p := range w.programs[len(w.executors):] {
		e, err := p.newExecutor()
		if err != nil {
			return nil, err
		}
		w.executors = append(w.executors, e)
	}
	start := time.Now()
	f, err := job()
	if err != nil {
		return nil, err
	}
	if f == nil {
		return nil, errors.New("pipeline: the dataset yielded a nil frame")
	}
	if o.read = f.rows; w.timed {
		o.events = []Event{{Kind: BatchRead, Rows: f.rows, Elapsed: time.Since(start)}}
	}
	return f, nil
}

func (w *worker[T]) transform(ctx context.Context, f *Frame, o *outcome[T]) (_ *Frame, err error) {
	var events *[]Event
	if w.timed {
		events = &o.events
	}
	for i, e := range w.executors {
		if f, err = e.run(ctx, f, events); err == nil && w.keep {
			f, err = e.own(f)
		}
		if err != nil {
			return nil, w.renumber(err, i)
		}
	}
	return f, nil
}

// renumber takes a row of what the first n executors left back to the source batch.
func (w *worker[T]) renumber(err error, n int) error {
	for _, e := range slices.Backward(w.executors[:n]) {
		err = e.renumber(err)
	}
	return err
}
