package search

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"textml.example/textml/internal/parallel"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// An Index answers queries on a corpus. It holds the terms, ids and titles in
// memory, and not the texts. Make one with [NewIndex], [Build] or [Open]. All
// its methods are safe for concurrent use.
type Index struct {
	analyzer *analyzer
	config   config

	mu     sync.RWMutex
	corpus corpus
	cache  listCache
}

var errNoIndex = errors.New("search: the index is not from NewIndex, Build or Open")

func (ix *Index) made() bool { return ix != nil && ix.analyzer != nil }

// NewIndex returns an empty index.
func NewIndex(opts ...Option) (*Index, error) {
	c, a, err := setUp(opts)
	if err != nil {
		return nil, fail(err)
	}
	return &Index{analyzer: a, config: c, corpus: corpus{terms: new(token.Table)}}, nil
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

// Add indexes more documents, which come after those there are. The results are
// then those of an index built from all at once. Ids are not checked for repeats.
//
// Searches go on while Add reads, and see all its documents or none. After an
// error the index is as it was.
func (ix *Index) Add(ctx context.Context, data pipeline.Dataset) error {
	if !ix.made() {
		return errNoIndex
	}
	more, err := (&scan{analyzer: ix.analyzer}).run(ctx, data)
	if err != nil {
		return fail(err)
	}
	ix.mu.Lock()
	defer ix.mu.Unlock()
	ix.cache.clear()
	return fail(ix.corpus.extend(more))
}

// A Size says how much an [Index] holds.
type Size struct {
	Docs   int   // the documents, with those that cannot be returned
	Terms  int   // the distinct terms
	Tokens int64 // the sum of the documents' lengths
}

// Size counts what the index holds.
func (ix *Index) Size() Size {
	if !ix.made() {
		return Size{}
	}
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	return Size{ix.corpus.rows, ix.corpus.terms.Len(), int64(ix.corpus.length)}
}

// Search answers a query, on the calling goroutine.
//
// With a built-in scorer, the index keeps the scores of the terms it was asked
// for, up to 256 MiB of them, so a term is quicker the second time.
func (ix *Index) Search(ctx context.Context, query string, opts ...Option) (Result, error) {
	c, err := ix.configure(opts)
	if err != nil {
		return Result{}, err
	}
	r, err := ix.search(ctx, query, c)
	return r, fail(err)
}

// SearchAll answers each of the queries, on all cores.
func (ix *Index) SearchAll(ctx context.Context, queries []string, opts ...Option) ([]Result, error) {
	c, err := ix.configure(opts)
	if err != nil {
		return nil, err
	}
	return forEach(ctx, len(queries), func(ctx context.Context, i int) (Result, error) { return ix.search(ctx, queries[i], c) })
}

func (ix *Index) configure(opts []Option) (config, error) {
	if !ix.made() {
		return config{}, errNoIndex
	}
	c, err := ix.config.with(opts)
	if err == nil && c.stages != nil {
		err = errors.New("an index keeps the analysis it was built with, so Analysis is no option for a search")
	}
	return c, fail(err)
}

func (ix *Index) search(ctx context.Context, text string, c config) (Result, error) {
	terms, err := ix.analyzer.terms(ctx, text)
	if err != nil {
		return Result{}, err
	}
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	q, err := newQuery(ctx, &ix.corpus, terms, func(term int) (*termList, error) { return ix.cache.get(&ix.corpus, term, c.scorer) })
	if err != nil {
		return Result{}, err
	}
	return q.result(ctx, text, c)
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
