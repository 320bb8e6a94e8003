package search

import (
	"context"
	"slices"

	"textml.example/textml/internal/parallel"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
	"textml.example/textml/search/internal/dictionary"
	"textml.example/textml/search/internal/postings"
)

// inverted is a segment in the making, to which documents can be appended.
type inverted struct {
	docs  documents
	terms *token.Table
	lists []openList // by the term's number
}

// An openList is a term's postings as varints. Its frequencies also count the rows that are not held.
type openList struct {
	data       []byte
	next       uint32 // the last document plus 1
	docFreq    uint32
	corpusFreq uint64
}

func (l *openList) tally(count uint32) {
	l.docFreq++
	l.corpusFreq += uint64(count)
}

// sealedTerms is the encoded lists of terms that follow each other.
type sealedTerms struct {
	entries []dictionary.Entry
	lists   []byte
}

// seal returns the segment, which shares the documents of v. It works on all cores.
func (v *inverted) seal(ctx context.Context) (*segment, error) {
	const termsPerJob = 2048
	order := dictionary.Order(len(v.lists), v.terms.Term)
	order = slices.DeleteFunc(order, func(term uint64) bool { return v.lists[term].docFreq == 0 })
	jobs := slices.Collect(slices.Chunk(order, termsPerJob))
	newWorker := func(context.Context) func(int) (sealedTerms, error) {
		w := &listEncoder{docs: &v.docs}
		return func(job int) (sealedTerms, error) { return v.encode(w, jobs[job]) }
	}
	terms := dictionary.NewBuilder(len(order), 8*len(order))
	var lists [][]byte
	workers := min(pipeline.Workers(ctx), len(jobs))
	for sealed, err := range parallel.Map(ctx, workers, parallel.Range(len(jobs)), newWorker) {
		if err != nil {
			return nil, err
		}
		for i, term := range jobs[len(lists)] {
			terms.Add(v.terms.Term(int(term)), sealed.entries[i])
		}
		lists = append(lists, sealed.lists)
	}
	all := slices.Concat(append(lists, make([]byte, postings.Pad))...)
	return newSegment(v.docs, &terms, all[:len(all)-postings.Pad]), nil
}

func (v *inverted) encode(w *listEncoder, terms []uint64) (sealedTerms, error) {
	var p postings.Plain
	entries := make([]dictionary.Entry, len(terms))
	w.lists = w.lists[:0]
	for i, term := range terms {
		l := &v.lists[term]
		p.Reset()
		if size, ok := postings.DecodeVarints(&p, l.data, int(l.docFreq), v.docs.len()); !ok || size < len(l.data) {
			return sealedTerms{}, damagedPostings(v.terms.Term(int(term)))
		}
		entries[i] = w.encode(dictionary.Entry{DocFreq: int(l.docFreq), CorpusFreq: l.corpusFreq}, p)
	}
	return sealedTerms{entries, slices.Clone(w.lists)}, nil
}
