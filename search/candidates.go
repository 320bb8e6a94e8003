package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"textml.example/textml/pipeline"
)

// Candidates is the top of one partition's ranking for each query of a [Batch].
type Candidates struct {
	batch   uint64
	rows    int    // in the partition
	allRows uint64 // in the statistics it was scored with
	rules   candidateRules
	queries []topDocs
}

// candidateRules says which documents the title rules are sure to hide, whatever
// the other partitions hold. Whether a title that is merely near another goes is not.
type candidateRules struct {
	k            int // so many are kept all the same, for the result to count them
	noRepeats    bool
	keepUntitled bool
}

func (c config) candidateRules() candidateRules {
	return candidateRules{min(c.k, maxRows), c.distance > 0, c.keepUntitled}
}

// topDocs is the start of one query's ranking.
type topDocs struct {
	docs  []candidate
	more  bool   // the ranking goes on
	empty Reason // why there is no hit, should there be none
}

type candidate struct {
	Hit      // with a row that counts from the start of the partition
	untitled bool
}

// A topDocsBuilder is told the documents of a ranking in order.
type topDocsBuilder struct {
	topDocs
	rules candidateRules
	room  int // for documents that may become hits
	seen  titleSet
}

// wants reports whether the caller is to append the document. Once there is no room, it sets more.
func (b *topDocsBuilder) wants(title []byte, untitled bool) bool {
	if untitled && !b.rules.keepUntitled || b.rules.noRepeats && b.seen.repeats(title) {
		return len(b.docs) < b.rules.k
	}
	b.more = b.room == 0
	b.room--
	return !b.more
}

// Depth returns the depth of candidates to try first. Without the title rule it
// is always enough.
func (b *Batch) Depth() int {
	if !b.made() {
		return 0
	}
	return b.config.depth()
}

// Candidates reads a partition once, scores it with the merged statistics of
// all partitions, and returns at most depth documents for each query that may
// become hits. With a [Filter] the documents need ids, since a partition does
// not know the numbers of its rows.
func (b *Batch) Candidates(
	ctx context.Context, partition pipeline.Dataset, all *Stats, depth int,
) (*Candidates, error) {
	switch {
	case !b.made():
		return nil, errNoBatch
	case depth < 1:
		return nil, errDepth
	case all == nil || all.batch != b.fingerprint() || len(all.terms) != b.distinct.Len():
		return nil, errOtherBatch
	}
	v, err := b.scan(ctx, partition, false)
	switch {
	case err != nil:
		return nil, err
	case !all.cover(v):
		return nil, errors.New("search: the partition has more than the statistics of all partitions count")
	case b.config.filter != nil && v.docs.firstUnnamed() >= 0:
		return nil, errors.New("search: a filter on partitions needs an id for every document")
	}
	tops, err := eachQuery(ctx, b, v, all, func(ctx context.Context, _ int, q *query) (topDocs, error) {
		return q.topDocs(ctx, min(depth, v.docs.len()))
	})
	if err != nil {
		return nil, err
	}
	return &Candidates{all.batch, v.docs.rowCount, all.rows, b.config.candidateRules(), tops}, nil
}

func (q *query) topDocs(ctx context.Context, depth int) (_ topDocs, err error) {
	b := topDocsBuilder{rules: q.config.candidateRules(), room: depth}
	q.hits = q.hits[:0]
	for item, err := range q.ranking(ctx, min(depth, maxRows-1)+1) {
		if err != nil {
			return topDocs{}, err
		}
		p, doc := q.snapshot.locate(item.ID)
		if b.wants(p.docs.title(doc), p.docs.untitled[doc]) {
			b.docs, q.hits = append(b.docs, candidate{untitled: p.docs.untitled[doc]}), append(q.hits, item)
		} else if b.more {
			break
		}
	}
	hits, err := q.makeHits(q.hits)
	for i, h := range hits {
		b.docs[i].Hit = h
	}
	if err == nil && b.room == depth {
		b.empty, err = q.whyEmpty()
	}
	return b.topDocs, err
}

// Extend makes c the candidates of its own partition and the one that follows
// it, with at most depth for each query, so that many can be merged as a tree.
// The zero Candidates is that of no partition.
func (c *Candidates) Extend(next *Candidates, depth int) error {
	switch {
	case c == nil:
		return errNilCandidates
	case depth < 1:
		return errDepth
	case next == nil || next.batch == 0:
		return nil
	case c.batch == 0:
		*c = Candidates{next.batch, 0, next.allRows, next.rules, make([]topDocs, len(next.queries))}
	case c.batch != next.batch || c.allRows != next.allRows || !c.rules.agree(next.rules) ||
		len(c.queries) != len(next.queries):
		return errOtherBatch
	case next.rows > maxRows-c.rows:
		return fail(errTooMany)
	}
	for i := range c.queries {
		c.queries[i] = join(i, []*Candidates{c, next}, c.rules, depth)
	}
	c.rows += next.rows
	return nil
}

// agree reports whether both hide the same documents.
func (r candidateRules) agree(other candidateRules) bool {
	return r.noRepeats == other.noRepeats && r.keepUntitled == other.keepUntitled
}

// join returns as much of a query's ranking over adjoining partitions as their
// candidates settle, up to depth.
func join(query int, partitions []*Candidates, rules candidateRules, depth int) topDocs {
	type entry struct {
		candidate
		last bool // the partition has more, which may beat whatever comes next
	}
	var all []entry
	b, firstRow := topDocsBuilder{rules: rules, room: depth}, 0
	for _, p := range partitions {
		top := p.queries[query]
		for i, c := range top.docs {
			c.Row += firstRow
			all = append(all, entry{c, top.more && i == len(top.docs)-1})
		}
		firstRow, b.empty = firstRow+p.rows, max(b.empty, top.empty)
	}
	slices.SortFunc(all, func(a, b entry) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Row, b.Row))
	})
	for _, e := range all {
		if b.wants([]byte(e.Title), e.untitled) {
			b.docs = append(b.docs, e.candidate)
		}
		if b.more = b.more || e.last; b.more {
			break
		}
	}
	return b.topDocs
}

// ErrTooShallow is wrapped by the error of [Batch.Merge] when a partition's
// candidates ran out before a query had its hits. Get them again with a greater depth.
var ErrTooShallow = errors.New("the candidates are not deep enough")

// Merge returns exactly what [Batch.Run] would on the whole corpus, or an error.
// It needs the candidates of every partition, in the order of the corpus.
func (b *Batch) Merge(ctx context.Context, partitions ...*Candidates) ([]Result, error) {
	if !b.made() {
		return nil, errNoBatch
	}
	batch, rules, rows := b.fingerprint(), b.config.candidateRules(), uint64(0)
	for _, p := range partitions {
		if p == nil || p.batch != batch || !p.rules.agree(rules) || len(p.queries) != len(b.queries) {
			return nil, errOtherBatch
		}
		rows += uint64(p.rows)
	}
	for _, p := range partitions {
		if p.allRows != rows {
			return nil, fmt.Errorf("search: the partitions have %d documents, but were scored as %d", rows, p.allRows)
		}
	}
	return forEach(ctx, len(b.queries), func(ctx context.Context, i int) (Result, error) {
		return b.merge(ctx, i, join(i, partitions, rules, maxRows))
	})
}

func (b *Batch) merge(ctx context.Context, query int, top topDocs) (Result, error) {
	r := b.blankResult(query)
	rules := titleRules{config: &b.config, result: &r}
	for _, c := range top.docs {
		keep, err := rules.admit(ctx, []byte(c.Title), c.untitled)
		if err != nil {
			return Result{}, err
		}
		if !keep {
			continue
		}
		if c.ID == "" {
			c.ID = strconv.Itoa(c.Row)
		}
		if r.Hits = append(r.Hits, c.Hit); len(r.Hits) == b.config.k {
			return r, nil
		}
	}
	switch {
	case top.more:
		return Result{}, ErrTooShallow
	case len(r.Terms) == 0:
		r.setEmpty(NoTerms)
	case len(r.Hits) == 0:
		r.setEmpty(max(top.empty, NoMatch))
	}
	return r, nil
}
