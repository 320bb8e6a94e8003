package search

import (
	"context"
	"math"

	"textml.example/textml/internal/topk"
)

// likeTerms is how many terms that documents share stand for a text.
const likeTerms = 25

// MoreLike finds the documents that are most like a text, such as that of a hit.
// It searches for the text's 25 most telling terms, by their count in the text
// times log(1 + Docs/DocFreq), and returns them as the result's Terms. Terms that
// only one document has come on top of those, up to 25 as well, since they
// find nothing but the text itself if that is in the index.
//
// The text's own document is usually the first hit. A [Filter] leaves it out.
func (ix *Index) MoreLike(ctx context.Context, text string, opts ...Option) (Result, error) {
	c, err := ix.configure(opts)
	if err != nil {
		return Result{}, err
	}
	r, err := ix.moreLike(ctx, text, c)
	return r, fail(err)
}

func (ix *Index) moreLike(ctx context.Context, text string, c config) (Result, error) {
	terms, err := ix.analyzer.column(ctx, text, ix.analyzer.output)
	if err != nil {
		return Result{}, err
	}
	s := ix.current.Load()
	q, err := newQuery(ctx, s, terms, c)
	if err != nil {
		return Result{}, err
	}
	r := Result{Query: text, Terms: q.tellingTerms()}
	q.release()
	if len(r.Terms) == 0 && len(terms) > 0 {
		r.setEmpty(NoMatch)
		return r, nil
	}
	return s.answer(ctx, r, c)
}

func (q *query) tellingTerms() (terms []string) {
	var shared, unique topk.Heap
	shared.Reset(likeTerms)
	unique.Reset(likeTerms)
	for i, t := range q.terms {
		item := topk.Item{ID: i, Score: float64(t.times) * math.Log1p(t.match.Docs/t.match.DocFreq)}
		if t.match.DocFreq > 1 {
			shared.Offer(item)
		} else if t.match.DocFreq == 1 {
			unique.Offer(item)
		}
	}
	best := append(shared.Sorted(), unique.Items()...)
	topk.Sort(best)
	for _, item := range best {
		terms = append(terms, q.terms[item.ID].text)
	}
	return terms
}
