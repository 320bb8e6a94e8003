package search

import (
	"context"
	"slices"
	"sync"
	"unsafe"

	"textml.example/textml/internal/topk"
	"textml.example/textml/search/internal/dictionary"
	"textml.example/textml/search/internal/postings"
)

// A query is terms, looked up in one snapshot. It is for one goroutine, and its memory is reused.
type query struct {
	snapshot *snapshot
	config   config
	terms    []queryTerm        // the distinct ones
	order    []int              // for each term as it was given, its place in terms
	entries  []dictionary.Entry // for each part, those of the terms; zero where it lacks one
	// shared has, in a Batch with a user's scorer, the scores that its queries share.
	shared map[string]func() (*scoredList, error)

	collector collector
	pruner    pruner
	scanner   scanner
	view      postings.View
	hits      []topk.Item
}

type queryTerm struct {
	text  string
	times int     // how often the query has it
	match Match   // without TermFreq and Length
	idf   float64 // with BM25
}

var queries = sync.Pool{New: func() any { return new(query) }}

// newQuery looks the terms up, and counts their frequencies in the documents that are not deleted.
func newQuery(ctx context.Context, s *snapshot, terms []string, c config) (*query, error) {
	q := queries.Get().(*query)
	q.snapshot, q.config = s, c
	q.setTerms(terms)
	n := len(s.parts) * len(q.terms)
	q.entries = slices.Grow(q.entries[:0], n)[:n]
	for t := range q.terms {
		if err := q.lookUp(t); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return q, ctx.Err()
}

// release ends the query's life. One that failed may be in any state, and is not released.
func (q *query) release() {
	q.snapshot, q.config, q.shared, q.collector.part, q.collector.filter = nil, config{}, nil, nil, nil
	q.view.Release()
	q.pruner.release(len(q.terms))
	queries.Put(q)
}

func (q *query) setTerms(terms []string) {
	q.terms, q.order = q.terms[:0], q.order[:0]
	var places map[string]int // only a long query is worth a map
	if len(terms) > 32 {
		places = make(map[string]int, len(terms))
	}
	for _, term := range terms {
		t, known := places[term]
		if places == nil {
			t = slices.IndexFunc(q.terms, func(t queryTerm) bool { return t.text == term })
			known = t >= 0
		}
		if !known {
			if t, q.terms = len(q.terms), append(q.terms, queryTerm{text: term}); places != nil {
				places[term] = t
			}
		}
		q.terms[t].times++
		q.order = append(q.order, t)
	}
}

func (q *query) lookUp(t int) error {
	s, text := q.snapshot, q.terms[t].text
	var docFreq, corpusFreq uint64
	for i := range s.parts {
		p := &s.parts[i]
		e, _ := p.terms.Find(unsafe.Slice(unsafe.StringData(text), len(text)))
		q.entriesOf(i)[t] = e
		docFreq, corpusFreq = docFreq+uint64(e.DocFreq), corpusFreq+e.CorpusFreq
		if p.deleted == nil || e.Postings == 0 {
			continue
		}
		view := &q.view
		if i == 0 && t < maxPrunedTerms { // the first part is the largest, and the pruner will want this list
			view = &q.pruner.views[t]
		}
		if !view.Load(p.list(e), codeFamily(q.config.scorer)) {
			return damagedPostings(text)
		}
		docs, total := view.Tally(p.deleted.words)
		if docs > e.DocFreq || total > e.CorpusFreq {
			return damagedPostings(text)
		}
		docFreq, corpusFreq = docFreq-uint64(docs), corpusFreq-total
	}
	q.setMatch(t, newMatch(uint64(s.rows), s.length, docFreq, corpusFreq))
	return nil
}

func (q *query) setMatch(t int, m Match) {
	q.terms[t].match = m
	if s, ok := q.config.scorer.(bm25); ok {
		q.terms[t].idf = s.idf(m)
	}
}

// score returns what term t adds to a document.
func (q *query) score(t int, count, length uint32) float64 {
	term := &q.terms[t]
	if s, ok := q.config.scorer.(bm25); ok {
		return float64(term.idf * s.weight(float64(count), s.norm(float64(length), term.match.AvgLength)))
	}
	return q.config.scorer.Score(term.match.in(count, length))
}

func newMatch(rows, length, docFreq, corpusFreq uint64) Match {
	return Match{
		DocFreq: float64(docFreq), CorpusFreq: float64(corpusFreq),
		Docs: float64(rows), AvgLength: float64(length) / float64(rows),
	}
}

func (q *query) entriesOf(part int) []dictionary.Entry {
	return q.entries[part*len(q.terms):][:len(q.terms)]
}

// occurs reports whether a term has postings in a part, and is in a document that is not deleted.
func (q *query) occurs(part, t int) bool {
	return q.entriesOf(part)[t].Postings > 0 && q.terms[t].match.DocFreq > 0
}
