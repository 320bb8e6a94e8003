package search

import (
	"context"
	"iter"
	"slices"

	"textml.example/textml/internal/topk"
	"textml.example/textml/search/internal/postings"
)

// top returns the depth best documents that rank below after, score above zero and pass the filter.
// They are valid until the next call.
func (q *query) top(ctx context.Context, depth int, after topk.Item) ([]topk.Item, error) {
	q.collector.reset(depth, after, q.config.filter)
	for i := range q.snapshot.parts {
		q.collector.part = &q.snapshot.parts[i]
		var err error
		if q.prunes(i, depth) {
			err = q.pruner.prune(ctx, q, i)
		} else {
			err = q.scanner.scan(ctx, q, i)
		}
		if err != nil {
			return nil, err
		}
	}
	top := q.collector.best.Items()
	topk.Sort(top)
	return top, nil
}

// ranking yields those documents, the best first. It is quickest when the caller stops within depth of them.
func (q *query) ranking(ctx context.Context, depth int) iter.Seq2[topk.Item, error] {
	return func(yield func(topk.Item, error) bool) {
		for after := beforeAll; ; depth = 8 * min(depth, maxRows/8) {
			top, err := q.top(ctx, depth, after)
			if err != nil {
				yield(topk.Item{}, err)
				return
			}
			for _, after = range top {
				if !yield(after, nil) {
					return
				}
			}
			if len(top) < depth {
				return
			}
		}
	}
}

// fill goes down the ranking until r has k hits that the title rules let through.
func (q *query) fill(ctx context.Context, r *Result) (err error) {
	rules := titleRules{config: &q.config, result: r}
	q.hits = q.hits[:0]
	for item, err := range q.ranking(ctx, q.config.depth()) {
		if err != nil {
			return err
		}
		p, doc := q.snapshot.locate(item.ID)
		var title []byte
		if q.config.distance > 0 { // else makeHits is the first to read it, with all the cache misses at once
			title = p.docs.title(doc)
		}
		keep, err := rules.admit(ctx, title, !q.config.keepUntitled && p.docs.untitled[doc])
		if err != nil {
			return err
		}
		if keep {
			q.hits = append(q.hits, item)
		}
		if len(q.hits) == q.config.k {
			break
		}
	}
	if rules.rank < q.config.k && q.config.filter == nil {
		r.Untitled += min(q.absentMatches(), q.config.k-rules.rank)
	}
	if len(q.hits) == 0 {
		why, err := q.whyEmpty()
		r.setEmpty(why)
		return err
	}
	r.Hits, err = q.makeHits(q.hits)
	return err
}

// absentMatches returns the least number of matching documents that an index from a
// file of format 1 counts and does not hold. Those are the untitled ones.
func (q *query) absentMatches() (n int) {
	for _, e := range q.entries {
		n = max(n, e.DocFreq-e.Postings)
	}
	return n
}

// makeHits copies the ids and titles, so that a hit does not keep a segment in memory.
func (q *query) makeHits(items []topk.Item) ([]Hit, error) {
	hits, size := make([]Hit, len(items)), 0
	for i, item := range items {
		p, doc := q.snapshot.locate(item.ID)
		row := p.firstRow + p.docs.row(doc) - p.deleted.before(doc)
		hits[i] = Hit{Row: row, ID: share(p.docs.id(doc)), Title: share(p.docs.title(doc)), Score: item.Score}
		size += len(hits[i].ID) + len(hits[i].Title)
	}
	text := make([]byte, 0, size)
	for i := range hits {
		h, start := &hits[i], len(text)
		text = append(append(text, h.ID...), h.Title...)
		both := share(text[start:])
		h.ID, h.Title = both[:len(h.ID)], both[len(h.ID):]
	}
	if q.config.explain {
		return hits, q.explain(items, hits)
	}
	return hits, nil
}

// explain sets the Terms of each item's hit.
func (q *query) explain(items []topk.Item, hits []Hit) error {
	for part := range q.snapshot.parts {
		p := &q.snapshot.parts[part]
		inPart := func(item topk.Item) bool { return item.ID >= p.firstDoc && item.ID < p.firstDoc+p.docs.len() }
		if !slices.ContainsFunc(items, inPart) {
			continue
		}
		for _, t := range q.order {
			if !q.occurs(part, t) {
				continue
			}
			term := &q.terms[t]
			if !q.view.Load(p.list(q.entriesOf(part)[t]), 0) {
				return damagedPostings(term.text)
			}
			for i, item := range items {
				if n := item.ID - p.firstDoc; inPart(item) && q.view.Word(n/64)>>(n%64)&1 != 0 {
					count, length := q.view.Count(n/64, n%64), p.docs.lengths[n]
					score := TermScore{term.text, q.score(t, count, length), term.match.in(count, length)}
					hits[i].Terms = append(hits[i].Terms, score)
				}
			}
		}
	}
	return nil
}

// whyEmpty returns the last of the reasons that some matching document gets as far as.
func (q *query) whyEmpty() (Reason, error) {
	if len(q.terms) == 0 {
		return NoTerms, nil
	}
	why := NoMatch
	if q.absentMatches() > 0 {
		why = AllUntitled
	}
	var list postings.Plain
	for part := range q.snapshot.parts {
		p := &q.snapshot.parts[part]
		for t, e := range q.entriesOf(part) {
			if list.Reset(); !p.list(e).Decode(&list) {
				return why, damagedPostings(q.terms[t].text)
			}
			for _, doc := range list.Docs {
				switch {
				case p.deleted.has(doc):
				case q.config.filter != nil && !q.config.filter(share(p.docs.id(doc))):
					why = max(why, AllFiltered)
				case p.docs.untitled[doc] && !q.config.keepUntitled:
					why = max(why, AllUntitled)
				default:
					return NoPositiveScore, nil
				}
			}
		}
	}
	return why, nil
}
