package search

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"

	"textml.example/textml/pipeline"
)

// Stats is what scoring the queries of a [Batch] needs to know of a corpus: its
// size, and the frequencies of their terms. The zero Stats is that of no documents.
type Stats struct {
	batch        uint64 // its fingerprint; 0 in the zero Stats
	rows, length uint64
	terms        []termStats
}

type termStats struct{ docFreq, corpusFreq uint64 }

var (
	errOtherBatch    = errors.New("search: the statistics or candidates are for other queries")
	errNilStats      = errors.New("search: the statistics are nil")
	errNilCandidates = errors.New("search: the candidates are nil")
	errDepth         = errors.New("search: the depth must be at least 1")
)

// fingerprint tells the statistics and candidates of b from those of other terms.
func (b *Batch) fingerprint() uint64 {
	sum := fnv.New64a()
	for _, q := range b.queries {
		fmt.Fprintf(sum, "%+q", q.Terms)
	}
	return sum.Sum64() | 1
}

// Stats reads a partition once and returns its statistics.
func (b *Batch) Stats(ctx context.Context, partition pipeline.Dataset) (*Stats, error) {
	v, err := b.scan(ctx, partition, true)
	if err != nil {
		return nil, err
	}
	return b.statsOf(v), nil
}

func (b *Batch) statsOf(v *inverted) *Stats {
	s := &Stats{batch: b.fingerprint(), rows: uint64(v.docs.rowCount), length: v.docs.length}
	for _, l := range v.lists {
		s.terms = append(s.terms, termStats{uint64(l.docFreq), l.corpusFreq})
	}
	return s
}

// Docs returns the number of documents counted.
func (s *Stats) Docs() int64 {
	if s == nil {
		return 0
	}
	return int64(s.rows)
}

// Merge adds the statistics of another partition to s. The order does not matter.
func (s *Stats) Merge(other *Stats) error {
	if s == nil {
		return errNilStats
	}
	if other == nil || other.batch == 0 {
		return nil
	}
	if s.batch == 0 {
		*s = Stats{batch: other.batch, terms: make([]termStats, len(other.terms))}
	}
	if s.batch != other.batch || len(s.terms) != len(other.terms) {
		return errOtherBatch
	}
	s.rows += other.rows
	s.length += other.length
	for i, t := range other.terms {
		s.terms[i].docFreq += t.docFreq
		s.terms[i].corpusFreq += t.corpusFreq
	}
	return nil
}

// cover reports whether s can have counted v.
func (s *Stats) cover(v *inverted) bool {
	for i, l := range v.lists {
		if uint64(l.docFreq) > s.terms[i].docFreq || l.corpusFreq > s.terms[i].corpusFreq {
			return false
		}
	}
	return uint64(v.docs.rowCount) <= s.rows && v.docs.length <= s.length
}
