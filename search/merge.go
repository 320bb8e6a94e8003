package search

import (
	"bytes"
	"context"
	"slices"

	"textml.example/textml/search/internal/dictionary"
	"textml.example/textml/search/internal/postings"
)

const (
	// A segment is merged with all after it when together they are mergeFactor
	// times its size. Each merge thus multiplies the size of a document's segment,
	// and there are only a few segments for each power of the factor.
	mergeFactor = 8
	// A segment is rewritten when more than one in so many of its rows is deleted.
	deletedShare = 8
)

// compact merges and rewrites the segments that are due. It takes over parts.
func compact(ctx context.Context, parts []part) ([]part, error) {
	parts = slices.DeleteFunc(parts, func(p part) bool { return p.liveRows() == 0 })
	from, rows := len(parts), 0
	for i := range slices.Backward(parts) {
		if rows += parts[i].liveRows(); rows/mergeFactor >= parts[i].liveRows() {
			from = i
		}
	}
	if from < len(parts) {
		merged, err := mergeParts(ctx, parts[from:])
		if err != nil {
			return nil, err
		}
		parts = slices.Replace(parts, from, len(parts), part{segment: merged})
	}
	for i, p := range parts {
		if deleted, _ := p.deleted.size(); deleted > p.docs.rowCount/deletedShare {
			rewritten, err := mergeParts(ctx, parts[i:i+1])
			if err != nil {
				return nil, err
			}
			parts[i] = part{segment: rewritten}
		}
	}
	return parts, nil
}

// A mergeSource is a part, and the term of it that is next.
type mergeSource struct {
	*part
	dictionary.Cursor
	firstDoc uint32 // in the merged segment
}

// mergeParts returns the segment that the documents left in parts would make afresh.
func mergeParts(ctx context.Context, parts []part) (*segment, error) {
	if len(parts) == 1 && parts[0].deleted == nil {
		return parts[0].segment, nil
	}
	var docs documents
	var docCount, textSize, termCount, termsSize, listsSize int
	for _, p := range parts {
		docCount, textSize, listsSize = docCount+p.docs.len(), textSize+len(p.docs.text), listsSize+len(p.lists)
		termCount, termsSize = termCount+p.terms.Len(), termsSize+len(p.terms.Bytes())
	}
	docs.grow(docCount, textSize)
	terms := dictionary.NewBuilder(termCount, termsSize)
	w := listEncoder{docs: &docs, lists: make([]byte, 0, listsSize)}

	sources, keys := make([]mergeSource, 0, len(parts)), make([]uint64, 0, len(parts))
	for i := range parts {
		s := mergeSource{&parts[i], parts[i].terms.Cursor(), uint32(docs.len())}
		if docs.extend(&s.docs, s.deleted); s.Next() {
			sources, keys = append(sources, s), append(keys, dictionary.Key(s.Term))
		}
	}
	var p postings.Plain
	var least []int
	for n := 0; len(sources) > 0; n++ {
		if n%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		least = appendLeast(least[:0], sources, keys)
		first := &sources[least[0]]
		var e dictionary.Entry
		var ok bool
		if len(least) == 1 && first.deleted == nil && !postings.HasBounds(first.Entry.Postings, docs.len()) {
			e, ok = w.move(first.Entry, first.lists, first.firstDoc) // most terms are in one part, and need no decoding
		} else if e, ok = joinPostings(&p, sources, least); ok {
			e = w.encode(e, p)
		}
		if !ok {
			return nil, damagedPostings(first.Term)
		}
		if e.DocFreq > 0 {
			terms.Add(first.Term, e)
		}
		for _, i := range slices.Backward(least) {
			if sources[i].Next() {
				keys[i] = dictionary.Key(sources[i].Term)
			} else {
				sources, keys = slices.Delete(sources, i, i+1), slices.Delete(keys, i, i+1)
			}
		}
	}
	return newSegment(docs, &terms, w.lists), nil
}

// appendLeast appends the positions of the sources that stand at the least term.
func appendLeast(least []int, sources []mergeSource, keys []uint64) []int {
	leastKey := slices.Min(keys)
	for i, key := range keys {
		if key != leastKey {
			continue
		}
		order := 0
		if len(least) > 0 {
			order = bytes.Compare(sources[i].Term, sources[least[0]].Term)
		}
		if order < 0 {
			least = least[:0]
		}
		if order <= 0 {
			least = append(least, i)
		}
	}
	return least
}

// joinPostings sets p to what is left of the chosen sources' term, and reports whether it makes sense.
func joinPostings(p *postings.Plain, sources []mergeSource, chosen []int) (e dictionary.Entry, ok bool) {
	p.Reset()
	for _, i := range chosen {
		if !sources[i].appendPostings(p, &e) {
			return e, false
		}
	}
	return e, true
}

// appendPostings adds what is left of the source's term to p and e, and reports whether it makes sense.
func (s *mergeSource) appendPostings(p *postings.Plain, e *dictionary.Entry) bool {
	n := len(p.Docs)
	if !s.list(s.Entry).Decode(p) {
		return false
	}
	docFreq, corpusFreq := s.Entry.DocFreq, s.Entry.CorpusFreq
	for i, end := n, len(p.Docs); i < end; i++ {
		doc, count := p.Docs[i], p.Counts[i]
		if s.deleted.has(doc) {
			docFreq, corpusFreq = docFreq-1, corpusFreq-uint64(count)
			continue
		}
		p.Docs[n], p.Counts[n] = s.firstDoc+doc-uint32(s.deleted.before(doc)), count
		n++
	}
	p.Docs, p.Counts = p.Docs[:n], p.Counts[:n]
	e.DocFreq += docFreq
	e.CorpusFreq += corpusFreq
	return docFreq >= 0 && corpusFreq >= uint64(docFreq) && corpusFreq <= s.Entry.CorpusFreq
}
