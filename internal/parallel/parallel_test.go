package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/parallel"
)

func each(do func(int) (int, error)) func(context.Context) func(int) (int, error) {
	return func(context.Context) func(int) (int, error) { return do }
}

func TestFirstErrorInOrderEndsTheStream(t *testing.T) {
	runtime.LockOSThread() // as in an init function
	defer runtime.UnlockOSThread()
	for workers := range 9 {
		next := 0
		var last error
		for n, err := range parallel.Map(t.Context(), workers, parallel.Range(1000), each(func(i int) (int, error) {
			if i >= 500 {
				return i, fmt.Errorf("job %d", i)
			}
			return i, nil
		})) {
			require.Equal(t, next, n)
			next, last = next+1, err
		}
		assert.EqualError(t, last, "job 500")
	}
}

func TestBreakStopsTheWorkers(t *testing.T) {
	var done atomic.Int32
	for _, err := range parallel.Map(t.Context(), 3, parallel.Range(1e6), each(func(int) (int, error) { return int(done.Add(1)), nil })) {
		require.NoError(t, err)
		break
	}
	assert.LessOrEqual(t, done.Load(), int32(1+3*8), "the result that was consumed, and a window for each worker")
}

func TestCancelIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range parallel.Map(ctx, 2, parallel.Range(1e6), each(func(i int) (int, error) { return i, nil })) {
		errs = append(errs, err)
		cancel()
	}
	assert.Len(t, errs, 2)
	assert.ErrorIs(t, errors.Join(errs...), context.Canceled)
}

func ExampleMap() {
	square := func(context.Context) func(int) (int, error) {
		return func(i int) (int, error) { return i * i, nil }
	}
	for n, err := range parallel.Map(context.Background(), 2, parallel.Range(3), square) {
		fmt.Println(n, err)
	}
	// Output:
	// 0 <nil>
	// 1 <nil>
	// 4 <nil>
}

// A view is a result that points into its worker's memory.
type view struct{ job *int }

func (view) HoldsWorker() bool { return true }

func TestAHolderKeepsItsWorkerWaiting(t *testing.T) {
	next := 0
	for v, err := range parallel.Map(t.Context(), 3, parallel.Range(100), func(context.Context) func(int) (view, error) {
		var current int
		return func(job int) (view, error) {
			current = job
			return view{&current}, nil
		}
	}) {
		require.NoError(t, err)
		require.Equal(t, next, *v.job)
		if next++; next == 90 {
			break
		}
	}
}
