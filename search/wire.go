package search

import (
	"context"
	"errors"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/wire"
)

var (
	batchFormat      = indexfile.Format{Tag: "queries", Name: "batch of queries", Version: 2}
	statsFormat      = indexfile.Format{Tag: "stats", Name: "set of corpus statistics", Version: 1}
	candidatesFormat = indexfile.Format{Tag: "hits", Name: "set of candidates", Version: 2}
)

// The scorers of a marshalled batch.
const (
	wireOwn = iota
	wireDPH
	wireBM25
)

// MarshalBinary returns the queries and the options, for [UnmarshalBatch].
func (b *Batch) MarshalBinary() ([]byte, error) {
	if !b.made() {
		return nil, errNoBatch
	}
	return batchFormat.Marshal(func(e *wire.Encoder) {
		describe(b.analyzer.model).encode(e)
		e.Int(min(b.config.k, maxRows))
		e.Float64(b.config.distance)
		e.Bool(b.config.explain)
		e.Bool(b.config.keepUntitled)
		e.Bool(b.config.filter != nil)
		switch s := b.config.scorer.(type) {
		case DPH:
			e.Int(wireDPH)
		case bm25:
			e.Int(wireBM25)
			e.Float64(s.k1)
			e.Float64(s.b)
			e.Bool(s.lucene)
		default:
			e.Int(wireOwn)
		}
		e.Int(len(b.queries))
		for _, query := range b.queries {
			e.Text(query.Query)
		}
	}), nil
}

// UnmarshalBatch restores a Batch. Code does not travel, so the options must
// supply a user's own scorer, a [Filter], and the analysis if it has a user's own stage.
func UnmarshalBatch(ctx context.Context, data []byte, opts ...Option) (*Batch, error) {
	var (
		analysis savedAnalysis
		c        = config{scorerGiven: true, distanceGiven: true}
		queries  []string
		filtered bool
	)
	err := batchFormat.Unmarshal(data, func(d *indexfile.Decoder) {
		analysis, c.k, c.distance = decodeAnalysis(d), d.Int(maxRows), d.Float64()
		c.explain, c.keepUntitled, filtered = d.Bool(), d.Bool(), d.Bool()
		switch d.Int(wireBM25) {
		case wireDPH:
			c.scorer = DPH{}
		case wireBM25:
			c.scorer = bm25{d.Float64(), d.Float64(), d.Bool()}
		}
		for range d.Count(1) {
			queries = append(queries, d.Text())
		}
	})
	if err != nil {
		return nil, fail(err)
	}
	scorer := c.scorer
	if c, err = c.with(opts); scorer == nil && errors.Is(err, errNoScorer) {
		err = errors.New("the batch's scorer is not built in: pass it with the option ScoreBy")
	} else if filtered && err == nil && c.filter == nil {
		err = errors.New("the batch has a filter: pass it with the option Filter")
	}
	// A worker may have code for other batches too, which must not change this one.
	if !filtered {
		c.filter = nil
	}
	if scorer != nil && !isBuiltIn(c.scorer) {
		c.scorer = scorer
	}
	if err != nil {
		return nil, fail(err)
	}
	a, err := analysis.analyzer(c.stages)
	if err != nil {
		return nil, fail(err)
	}
	return newBatch(ctx, queries, a, c)
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (s *Stats) MarshalBinary() ([]byte, error) {
	if s == nil {
		return nil, errNilStats
	}
	return statsFormat.Marshal(func(e *wire.Encoder) {
		e.Uint64(s.batch)
		e.Uint64(s.rows)
		e.Uint64(s.length)
		e.Int(len(s.terms))
		for _, t := range s.terms {
			e.Uint64(t.docFreq)
			e.Uint64(t.corpusFreq)
		}
	}), nil
}

// UnmarshalBinary replaces s with what MarshalBinary wrote.
func (s *Stats) UnmarshalBinary(data []byte) error {
	if s == nil {
		return errNilStats
	}
	var read Stats
	err := statsFormat.Unmarshal(data, func(d *indexfile.Decoder) {
		read = Stats{batch: d.Uint64(), rows: d.Uint64(), length: d.Uint64()}
		for range d.Count(2) {
			read.terms = append(read.terms, termStats{d.Uint64(), d.Uint64()})
		}
	})
	if err == nil {
		*s = read
	}
	return fail(err)
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (c *Candidates) MarshalBinary() ([]byte, error) {
	if c == nil {
		return nil, errNilCandidates
	}
	return candidatesFormat.Marshal(func(e *wire.Encoder) {
		e.Uint64(c.batch)
		e.Int(c.rows)
		e.Uint64(c.allRows)
		e.Int(c.rules.k)
		e.Bool(c.rules.noRepeats)
		e.Bool(c.rules.keepUntitled)
		e.Int(len(c.queries))
		for _, top := range c.queries {
			e.Bool(top.more)
			e.Int(int(top.empty))
			e.Int(len(top.docs))
			for _, doc := range top.docs {
				encodeHit(e, doc.Hit)
				e.Bool(doc.untitled)
			}
		}
	}), nil
}

// UnmarshalBinary replaces c with what MarshalBinary wrote.
func (c *Candidates) UnmarshalBinary(data []byte) error {
	if c == nil {
		return errNilCandidates
	}
	var read Candidates
	err := candidatesFormat.Unmarshal(data, func(d *indexfile.Decoder) {
		read = Candidates{batch: d.Uint64(), rows: d.Int(maxRows), allRows: d.Uint64()}
		read.rules = candidateRules{d.Int(maxRows), d.Bool(), d.Bool()}
		for range d.Count(3) {
			top := topDocs{more: d.Bool(), empty: Reason(d.Int(int(NoPositiveScore)))}
			for range d.Count(13) {
				top.docs = append(top.docs, candidate{decodeHit(d), d.Bool()})
			}
			read.queries = append(read.queries, top)
		}
	})
	if err == nil {
		*c = read
	}
	return fail(err)
}

func (t *TermScore) numbers() []*float64 {
	return []*float64{&t.Score, &t.TermFreq, &t.Length, &t.DocFreq, &t.CorpusFreq, &t.Docs, &t.AvgLength}
}

func encodeHit(e *wire.Encoder, h Hit) {
	e.Int(h.Row)
	e.Text(h.ID)
	e.Text(h.Title)
	e.Float64(h.Score)
	e.Int(len(h.Terms))
	for _, t := range h.Terms {
		e.Text(t.Term)
		for _, number := range t.numbers() {
			e.Float64(*number)
		}
	}
}

func decodeHit(d *indexfile.Decoder) Hit {
	h := Hit{Row: d.Int(maxRows), ID: d.Text(), Title: d.Text(), Score: d.Float64()}
	for range d.Count(57) {
		t := TermScore{Term: d.Text()}
		for _, number := range t.numbers() {
			*number = d.Float64()
		}
		h.Terms = append(h.Terms, t)
	}
	return h
}
