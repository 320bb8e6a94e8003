package search

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/internal/wire"
)

// ErrDamaged is wrapped by the errors for saved data that was cut short or changed.
var ErrDamaged = wire.ErrDamaged

// docs/search.md describes the format.
var indexFormat = indexfile.Format{Tag: "search", Name: "search index", Version: 1}

// Save writes the index, with its analysis, to a file. If it fails, a file that
// was there stays as it was.
func (ix *Index) Save(path string) error {
	if !ix.made() {
		return errNoIndex
	}
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	return fail(indexFormat.Save(path, ix.encode))
}

func (ix *Index) encode(e *wire.Encoder) {
	r := recipeOf(ix.analyzer.model)
	r.encode(e)
	e.Uint64(r.probe(ix.analyzer, &ix.corpus))
	ix.corpus.encode(e)
}

// Open reads a saved index into memory. It refuses a damaged file.
//
// The file names its analysis. If that has only the tokenizers, the
// StopWordsRemover, the Stemmer and the NGram of package feature, Open restores
// it. Otherwise pass the same stages with [Analysis]. Open refuses stages of
// other types or built-in parameters, and stages that make other terms of a
// sample of the index's words.
func Open(path string, opts ...Option) (*Index, error) {
	c, err := defaults().with(opts)
	if err != nil {
		return nil, fail(err)
	}
	var saved savedIndex
	if err := indexFormat.Open(path, saved.decode); err != nil {
		return nil, fail(err)
	}
	ix, err := saved.restore(c)
	if err != nil {
		return nil, fmt.Errorf("search: %s: %w", path, err)
	}
	return ix, nil
}

type savedIndex struct {
	recipe recipe
	probe  uint64
	corpus corpus
}

func (s *savedIndex) decode(d *indexfile.Decoder) {
	s.recipe, s.probe = decodeRecipe(d), d.Uint64()
	s.corpus.decode(d)
}

func (s *savedIndex) restore(c config) (*Index, error) {
	a, err := s.recipe.analyzer(c.stages)
	if err != nil {
		return nil, err
	}
	if s.recipe.probe(a, &s.corpus) != s.probe {
		return nil, errors.New("the analysis given makes other terms than the one that the index was built with")
	}
	c.stages = nil
	return &Index{analyzer: a, config: c, corpus: s.corpus}, nil
}

func (c *corpus) encode(e *wire.Encoder) {
	e.Int(c.rows)
	e.Uint64(c.length)
	e.Int(c.docs.len())
	next := uint32(0)
	for doc, row := range c.docs.rows {
		e.Uint64(uint64(row - next))
		e.Uint64(uint64(c.docs.lengths[doc]))
		e.Bytes(c.docs.id(uint32(doc)))
		e.Bytes(c.docs.title(uint32(doc)))
		next = row + 1
	}
	e.Int(len(c.postings))
	for id, p := range c.postings {
		e.Bytes(c.terms.Term(id))
		e.Uint64(uint64(p.docFreq))
		e.Uint64(p.corpusFreq)
		e.Uint64(uint64(p.next))
		e.Bytes(p.data)
	}
}

// decode leaves the postings where they lie in the file's bytes. They are
// checked when a query first needs them.
func (c *corpus) decode(d *indexfile.Decoder) {
	c.rows, c.length = d.Int(maxRows), d.Uint64()
	next, docs := 0, d.Count(4)
	c.docs = documents{rows: make([]uint32, 0, docs), lengths: make([]uint32, 0, docs), ends: make([]int, 0, 2*docs)}
	for ; docs > 0 && d.Err() == nil; docs-- {
		row := next + d.Int(c.rows-next-1)
		addDocument(&c.docs, row, uint32(d.Int(math.MaxInt32)), d.Bytes(), d.Bytes())
		next = row + 1
	}
	c.terms, c.postings = new(token.Table), make([]postings, d.Count(5))
	c.terms.Grow(len(c.postings))
	var terms token.Builder
	var ids []int32
	for group := range slices.Chunk(c.postings, 128) { // the table is quicker with many terms at once
		terms.Reset()
		for i := range group {
			token.Add(&terms, d.Bytes())
			p := postings{docFreq: uint32(d.Int(c.rows)), corpusFreq: d.Uint64(), next: uint32(d.Int(c.docs.len())), data: d.Bytes()}
			if group[i] = p; p.docFreq == 0 || p.corpusFreq < uint64(p.docFreq) || p.corpusFreq > c.length {
				d.Failf("the counts of term %d make no sense", c.terms.Len()+i)
				return
			}
		}
		terms.EndRow()
		list, err := terms.List()
		if err != nil {
			d.Failf("%v", err)
			return
		}
		ids = c.terms.AddAll(ids[:0], list.Text(), list.Spans())
	}
	if c.terms.Len() != len(c.postings) {
		d.Failf("a term is listed twice")
	}
}
