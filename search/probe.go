package search

import (
	"context"
	"fmt"
	"hash/fnv"

	"textml.example/textml/internal/topk"
)

// The parameters of a user's own stage cannot be saved. A file holds a hash of what the
// analysis makes of a sample instead, in which a change to the stage is likely to show.
// How the sample is drawn is part of the file format.
const (
	probeText = "The QUICK brown foxes weren't running; 3 dogs' e-mails cost $1,024.50 in 2004. " +
		"<b>Café</b> Straße Ελλάδα книги 東京"
	probeTerms, probeTitles = 2000, 100
)

// probeWith returns the hash, or 0 if every stage is built in.
func (s *savedIndex) probeWith(a *analyzer) uint64 {
	if !s.analysis.hasOwnStage() {
		return 0
	}
	sum := fnv.New64a()
	for _, text := range s.sample() {
		terms, _ := a.column(context.Background(), text, a.output) // a stage may refuse a probe, if it does so each time
		for _, term := range terms {
			fmt.Fprintf(sum, "%d:%s", len(term), term)
		}
		fmt.Fprintln(sum)
	}
	return sum.Sum64()
}

func (s *savedIndex) sample() []string {
	texts := []string{probeText}
	var docs *documents
	if v := s.format1; v != nil { // the terms that the corpus has first
		for term := range min(v.terms.Len(), probeTerms) {
			texts = append(texts, string(v.terms.Term(term)))
		}
		docs = &v.docs
	} else {
		texts, docs = append(texts, s.segment.commonTerms(probeTerms)...), &s.segment.docs
	}
	for doc := range min(docs.len(), probeTitles) {
		texts = append(texts, string(docs.title(uint32(doc))))
	}
	return texts
}

// commonTerms returns the n terms that are in the most documents, the first in order among equals.
func (s *segment) commonTerms(n int) (terms []string) {
	var best topk.Heap
	best.Reset(n)
	for c, i := s.terms.Cursor(), 0; c.Next(); i++ {
		best.Offer(topk.Item{ID: i, Score: float64(c.Entry.DocFreq)})
	}
	for c, i := s.terms.Cursor(), 0; c.Next(); i++ {
		if !best.Full() || !best.Worst().Beats(topk.Item{ID: i, Score: float64(c.Entry.DocFreq)}) {
			terms = append(terms, string(c.Term))
		}
	}
	return terms
}
