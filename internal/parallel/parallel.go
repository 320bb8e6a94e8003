// Package parallel spreads a stream of jobs over goroutines and keeps their order.
package parallel

import (
	"context"
	"iter"
	"runtime"
	"sync"
)

// window is how many results per worker may wait for their turn.
const window = 8

type result[T any] struct {
	value T
	err   error
	end   bool
	done  chan struct{} // if set, the worker waits until the consumer closes it
}

// A Holder is a result that may still refer to its worker's memory, because it
// is too large to copy. If it says so, its worker takes no other job until the
// consumer is done with it.
type Holder interface{ HoldsWorker() bool }

// Holds reports whether result is a Holder that holds its worker.
func Holds(result any) bool {
	h, ok := result.(Holder)
	return ok && h.HoldsWorker()
}

// Map yields the result of each job, in the order of the jobs, and stops after
// the first error. Each of up to workers goroutines calls newWorker once, on
// its first job, and passes its jobs to the function returned. The context
// given to jobs and newWorker ends when Map does, and Map returns only after
// its goroutines have.
//
// Workers take turns to pull the jobs, and keep one spare. A worker that finds
// another pulling takes the spare and does not sleep, since waking a core takes
// several times as long as the short read that a job needs as a rule.
func Map[In, Out any](
	ctx context.Context, workers int,
	jobs func(context.Context) iter.Seq2[In, error],
	newWorker func(context.Context) func(In) (Out, error),
) iter.Seq2[Out, error] {
	return func(yield func(Out, error) bool) {
		workers := max(workers, 1)
		inner, cancel := context.WithCancel(ctx)
		q := &queue[In, Out]{
			jobs: jobs(inner), order: make(chan chan result[Out], window*workers),
			ready: make(chan task[In, Out], min(workers, 2)), turn: make(chan struct{}, 1),
		}
		var wg sync.WaitGroup
		defer func() {
			cancel()
			wg.Wait()
			wg.Go(q.close) // a coroutine may not be resumed from a goroutine locked to its thread
			wg.Wait()
		}()
		for range workers {
			wg.Go(func() { q.work(inner, newWorker) })
		}
		for {
			r := q.receive(ctx)
			if r.end || !yield(r.value, r.err) || r.err != nil {
				return
			}
			if r.done != nil {
				close(r.done)
			}
		}
	}
}

// Range yields 0 to n-1, as jobs for Map.
func Range(n int) func(context.Context) iter.Seq2[int, error] {
	return func(context.Context) iter.Seq2[int, error] {
		return func(yield func(int, error) bool) {
			for i := 0; i < n && yield(i, nil); i++ {
			}
		}
	}
}

type queue[In, Out any] struct {
	jobs  iter.Seq2[In, error]
	order chan chan result[Out] // a slot per job, in job order
	ready chan task[In, Out]    // pulled and not yet taken; closed after the last

	turn  chan struct{} // full while a worker pulls; it guards the rest
	next  func() (In, error, bool)
	stop  func()
	ended bool
}

// A task is a job and the slot for its result.
type task[In, Out any] struct {
	job  In
	slot chan result[Out]
}

// take returns the next job and the slot for its result, or a nil slot.
func (q *queue[In, Out]) take(ctx context.Context) (job In, slot chan result[Out]) {
	select {
	case q.turn <- struct{}{}:
		q.refill(ctx)
	default:
	}
	for ctx.Err() == nil {
		select {
		case t := <-q.ready:
			return t.job, t.slot
		default:
		}
		select {
		case t := <-q.ready:
			return t.job, t.slot
		case q.turn <- struct{}{}:
			q.refill(ctx)
		case <-ctx.Done():
		}
	}
	return job, nil
}

// refill pulls as many jobs as ready has room for, and gives up the turn.
func (q *queue[In, Out]) refill(ctx context.Context) {
	defer func() { <-q.turn }()
	for room := cap(q.ready) - len(q.ready); room > 0 && !q.ended && ctx.Err() == nil; room-- {
		slot := make(chan result[Out], 1)
		select {
		case q.order <- slot:
		case <-ctx.Done():
			return
		}
		if q.next == nil {
			q.next, q.stop = iter.Pull2(q.jobs)
		}
		if job, err, ok := q.next(); err == nil && ok {
			q.ready <- task[In, Out]{job, slot}
		} else {
			q.ended = true
			slot <- result[Out]{err: err, end: !ok}
			close(q.ready)
		}
	}
}

func (q *queue[In, Out]) work(ctx context.Context, newWorker func(context.Context) func(In) (Out, error)) {
	var do func(In) (Out, error)
	var r result[Out]
	for job, slot := q.take(ctx); slot != nil; job, slot = q.take(ctx) {
		if do == nil {
			do = newWorker(ctx)
		}
		if r.value, r.err = do(job); r.err == nil && Holds(&r.value) {
			r.done = make(chan struct{})
		}
		if slot <- r; r.err != nil {
			return
		}
		if r.done != nil {
			select {
			case <-r.done:
			case <-ctx.Done():
			}
		}
		r = result[Out]{}
		runtime.Gosched() // with every core busy, the consumer would wait until the window is full
	}
}

func (q *queue[In, Out]) receive(ctx context.Context) (r result[Out]) {
	select {
	case slot := <-q.order:
		select {
		case r = <-slot:
		case <-ctx.Done():
		}
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return result[Out]{err: err}
	}
	return r
}

func (q *queue[In, Out]) close() {
	if q.stop != nil {
		q.stop()
	}
}
