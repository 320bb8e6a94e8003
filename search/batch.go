package search

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// Run answers the queries with no index: it reads data once, on all cores, and
// scores each distinct term once. Of the documents that have a term of a query
// it holds the id, the title and the counts, and of the others nothing.
func Run(ctx context.Context, data pipeline.Dataset, queries []string, opts ...Option) ([]Result, error) {
	b, err := NewBatch(ctx, queries, opts...)
	if err != nil {
		return nil, err
	}
	return b.Run(ctx, data)
}

// A Batch is a list of analysed queries with their options. It does not change,
// and is safe for concurrent use.
//
// For a corpus in partitions, merge the [Batch.Stats] of all, get the
// [Batch.Candidates] of each with those, and pass them to [Batch.Merge]. The
// Batch and what it returns can be marshalled, to travel between machines that
// run the same version of textml.
type Batch struct {
	analyzer *analyzer
	config   config
	queries  []string
	terms    [][]string  // of each query
	distinct token.Table // of all queries
}

var errNoBatch = errors.New("search: the batch is not from NewBatch or UnmarshalBatch")

func (b *Batch) made() bool { return b != nil && b.analyzer != nil }

// NewBatch checks the options and analyses the queries.
func NewBatch(ctx context.Context, queries []string, opts ...Option) (*Batch, error) {
	c, a, err := setUp(opts)
	if err != nil {
		return nil, fail(err)
	}
	return newBatch(ctx, slices.Clone(queries), a, c)
}

func newBatch(ctx context.Context, queries []string, a *analyzer, c config) (*Batch, error) {
	b := &Batch{analyzer: a, config: c, queries: queries}
	for i, query := range queries {
		terms, err := a.terms(ctx, query)
		if err != nil {
			return nil, fmt.Errorf("search: query %d: %w", i, err)
		}
		for _, term := range terms {
			b.distinct.Add([]byte(term))
		}
		b.terms = append(b.terms, terms)
	}
	b.distinct.Grow(500 + 3*b.distinct.Len()) // most tokens are not there, which a sparse table tells soonest
	return b, nil
}

// Run answers the queries on a whole corpus, as the function [Run] does.
func (b *Batch) Run(ctx context.Context, data pipeline.Dataset) ([]Result, error) {
	c, err := b.scan(ctx, data, false)
	if err != nil {
		return nil, err
	}
	return eachQuery(ctx, b, c, c.match, func(ctx context.Context, i int, q *query) (Result, error) {
		return q.result(ctx, b.queries[i], b.config)
	})
}

func (b *Batch) scan(ctx context.Context, data pipeline.Dataset, countsOnly bool) (*corpus, error) {
	if !b.made() {
		return nil, errNoBatch
	}
	c, err := (&scan{analyzer: b.analyzer, only: &b.distinct, countsOnly: countsOnly}).run(ctx, data)
	return c, fail(err)
}

// eachQuery scores the terms in c with the statistics from match, and passes
// each query to answer.
func eachQuery[T any](
	ctx context.Context, b *Batch, c *corpus, match func(term int) Match,
	answer func(ctx context.Context, i int, q *query) (T, error),
) ([]T, error) {
	lists := make([]func() (*termList, error), len(c.postings))
	for term := range lists {
		lists[term] = sync.OnceValues(func() (*termList, error) { return c.scoreTerm(term, match(term), b.config.scorer) })
	}
	return forEach(ctx, len(b.queries), func(ctx context.Context, i int) (none T, _ error) {
		q, err := newQuery(ctx, c, slices.Clone(b.terms[i]), func(term int) (*termList, error) { return lists[term]() })
		if err != nil {
			return none, err
		}
		return answer(ctx, i, q)
	})
}
