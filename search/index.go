package search

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/parallel"
	"textml.example/textml/pipeline"
)

// An Index answers queries on a corpus. It holds the terms, ids and titles in
// memory, and not the texts. Make one with [NewIndex], [Build] or [Open].
//
// All its methods are safe for concurrent use. A search sees the index as it was
// when the search began, and neither waits for a write or a save nor holds one up.
type Index struct {
	analyzer *analyzer
	config   config
	current  atomic.Pointer[snapshot]

	writing sync.Mutex // held from reading current to replacing it
	saving  sync.Mutex // guards files, and keeps an earlier state from being saved over a later one
	files   indexfile.History
}

var errNoIndex = errors.New("search: the index is not from NewIndex, Build or Open")

func (ix *Index) made() bool { return ix != nil && ix.analyzer != nil }

// NewIndex returns an empty index.
func NewIndex(opts ...Option) (*Index, error) {
	c, a, err := setUp(opts)
	if err != nil {
		return nil, fail(err)
	}
	ix := &Index{analyzer: a, config: c}
	ix.current.Store(new(snapshot))
	return ix, nil
}

// Build returns the index of data, which it reads once, on all cores.
func Build(ctx context.Context, data pipeline.Dataset, opts ...Option) (*Index, error) {
	ix, err := NewIndex(opts...)
	if err == nil {
		err = ix.Add(ctx, data)
	}
	if err != nil {
		return nil, err
	}
	return ix, nil
}

// Preset returns "general" for an index that was built with [General], and else "news".
func (ix *Index) Preset() string {
	if ix.made() && ix.config.general {
		return "general"
	}
	return "news"
}

// A Size says how much an [Index] holds.
type Size struct {
	Docs   int   // the documents, with those that cannot be returned
	Terms  int   // the distinct terms
	Tokens int64 // the sum of the documents' lengths
}

// Size counts what the index holds. The first call after a change may go through all the terms.
func (ix *Index) Size() Size {
	if !ix.made() {
		return Size{}
	}
	s := ix.current.Load()
	return Size{s.rows, s.distinctTerms(), int64(s.length)}
}

// Search answers a query, on the calling goroutine.
func (ix *Index) Search(ctx context.Context, query string, opts ...Option) (Result, error) {
	c, err := ix.configure(opts)
	if err != nil {
		return Result{}, err
	}
	r, err := ix.search(ctx, ix.current.Load(), query, c)
	return r, fail(err)
}

// SearchAll answers each of the queries, on all cores. All see the index at the same moment.
func (ix *Index) SearchAll(ctx context.Context, queries []string, opts ...Option) ([]Result, error) {
	c, err := ix.configure(opts)
	if err != nil {
		return nil, err
	}
	s := ix.current.Load()
	return forEach(ctx, len(queries), func(ctx context.Context, i int) (Result, error) {
		return ix.search(ctx, s, queries[i], c)
	})
}

func (ix *Index) configure(opts []Option) (config, error) {
	if !ix.made() {
		return config{}, errNoIndex
	}
	if len(opts) == 0 {
		return ix.config, nil
	}
	c, err := ix.config.with(opts)
	if err == nil && c.general != ix.config.general {
		err = errOtherPreset
	}
	if err == nil && c.stages != nil {
		err = errors.New("an index keeps the analysis it was built with, so Analysis is no option for a search")
	}
	return c, fail(err)
}

func (ix *Index) search(ctx context.Context, s *snapshot, text string, c config) (Result, error) {
	r, err := ix.analyzer.query(ctx, text)
	if err != nil {
		return Result{}, err
	}
	return s.answer(ctx, r, c)
}

// answer completes a result that has its terms.
func (s *snapshot) answer(ctx context.Context, r Result, c config) (Result, error) {
	q, err := newQuery(ctx, s, r.Terms, c)
	if err == nil {
		err = q.fill(ctx, &r)
	}
	if err != nil {
		return Result{}, err
	}
	q.release()
	return r, nil
}

// forEach does the work of each of n queries, on all cores. Its error is ready
// to leave the package.
func forEach[T any](ctx context.Context, n int, work func(ctx context.Context, query int) (T, error)) ([]T, error) {
	newWorker := func(ctx context.Context) func(int) (T, error) {
		return func(i int) (value T, err error) {
			defer func() { // on this goroutine the caller could not catch it
				if cause := recover(); cause != nil {
					err = fmt.Errorf("panic: %v", cause)
				}
			}()
			return work(ctx, i)
		}
	}
	all := make([]T, 0, n)
	for value, err := range parallel.Map(ctx, pipeline.Workers(ctx), parallel.Range(n), newWorker) {
		if err != nil {
			return nil, fmt.Errorf("search: query %d: %w", len(all), err)
		}
		all = append(all, value)
	}
	return all, nil
}
