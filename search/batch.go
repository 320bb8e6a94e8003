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
// indexes only their terms. Of the documents that have a term of a query it
// holds the id, the title and the counts, and of the others nothing.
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
	queries  []Result    // without hits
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
	return newBatch(ctx, queries, a, c)
}

func newBatch(ctx context.Context, queries []string, a *analyzer, c config) (*Batch, error) {
	b := &Batch{analyzer: a, config: c}
	for i, query := range queries {
		r, err := a.query(ctx, query)
		if err != nil {
			return nil, fmt.Errorf("search: query %d: %w", i, err)
		}
		for _, term := range r.Terms {
			b.distinct.Add([]byte(term))
		}
		b.queries = append(b.queries, r)
	}
	b.distinct.Grow(500 + 3*b.distinct.Len()) // most tokens are not there, which a sparse table tells soonest
	return b, nil
}

// Run answers the queries on a whole corpus, as the function [Run] does.
func (b *Batch) Run(ctx context.Context, data pipeline.Dataset) ([]Result, error) {
	v, err := b.scan(ctx, data, false)
	if err != nil {
		return nil, err
	}
	v.docs.name(0)
	return eachQuery(ctx, b, v, b.statsOf(v), func(ctx context.Context, i int, q *query) (Result, error) {
		r := b.blankResult(i)
		err := q.fill(ctx, &r)
		return r, err
	})
}

// blankResult returns a result without hits, which shares no memory with b.
func (b *Batch) blankResult(query int) Result {
	r := b.queries[query]
	r.Terms, r.Dropped, r.StopWords = slices.Clone(r.Terms), slices.Clone(r.Dropped), slices.Clone(r.StopWords)
	return r
}

func (b *Batch) scan(ctx context.Context, data pipeline.Dataset, countsOnly bool) (*inverted, error) {
	if !b.made() {
		return nil, errNoBatch
	}
	v, err := (&scan{analyzer: b.analyzer, only: &b.distinct, countsOnly: countsOnly}).run(ctx, data)
	return v, fail(err)
}

// eachQuery passes answer each query on the documents in v, with the statistics of the whole corpus.
func eachQuery[T any](
	ctx context.Context, b *Batch, v *inverted, all *Stats,
	answer func(ctx context.Context, i int, q *query) (T, error),
) ([]T, error) {
	sealed, err := v.seal(ctx)
	if err != nil {
		return nil, fail(err)
	}
	s := snapshotOf(sealed, 0)
	prepare := func(ctx context.Context, terms []string) (*query, error) {
		q, err := newQuery(ctx, s, terms, b.config)
		for t := 0; err == nil && t < len(q.terms); t++ {
			counts := all.terms[b.distinct.Find([]byte(q.terms[t].text))]
			q.setMatch(t, newMatch(all.rows, all.length, counts.docFreq, counts.corpusFreq))
		}
		return q, err
	}
	shared := b.sharedScores(ctx, prepare)
	return forEach(ctx, len(b.queries), func(ctx context.Context, i int) (value T, _ error) {
		q, err := prepare(ctx, b.queries[i].Terms)
		if err != nil {
			return value, err
		}
		q.shared = shared
		if value, err = answer(ctx, i, q); err == nil {
			q.release()
		}
		return value, err
	})
}

// sharedScores returns, for a user's scorer, a function for each term that scores it
// once. The built-in scorers have bounds, and so score few documents.
func (b *Batch) sharedScores(
	ctx context.Context, prepare func(context.Context, []string) (*query, error),
) map[string]func() (*scoredList, error) {
	if isBuiltIn(b.config.scorer) {
		return nil
	}
	shared := map[string]func() (*scoredList, error){}
	for i := range b.distinct.Len() {
		term := string(b.distinct.Term(i))
		shared[term] = sync.OnceValues(func() (*scoredList, error) {
			q, err := prepare(ctx, []string{term})
			if err != nil {
				return nil, err
			}
			defer q.release()
			l := new(scoredList)
			return l, l.fill(q, 0, 0, &q.scanner.memo)
		})
	}
	return shared
}
