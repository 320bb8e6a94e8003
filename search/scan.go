package search

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
	"textml.example/textml/search/internal/postings"
)

// A scan inverts a dataset in one pass. Workers analyse batches and count the
// terms of each document, and the calling goroutine appends their chunks in order.
type scan struct {
	analyzer   *analyzer
	only       *token.Table // the terms wanted, or nil for all
	countsOnly bool         // hold no document

	columns []string // the terms, then the labels that are wanted and there
	chunks  sync.Pool
}

// A chunk is one batch, counted.
type chunk struct {
	from   *counter
	fresh  token.Builder // the terms that the counter met for the first time
	docs   documents
	counts []termCount // of docs, one after the other
	ends   []int       // where each document's counts end
	others []termCount // of the documents that are not held
}

// A termCount is how often one document has a term, under a counter's number.
type termCount struct {
	term  int32
	count uint32
}

func (s *scan) run(ctx context.Context, data pipeline.Dataset) (*inverted, error) {
	analysed, err := s.analyse(data)
	if err != nil {
		return nil, err
	}
	c := &inverted{terms: new(token.Table)}
	if s.only != nil {
		c.terms, c.lists = s.only, make([]openList, s.only.Len())
	}
	s.chunks.New = func() any { return new(chunk) }
	newWorker := func() func(*pipeline.Frame) (*chunk, error) { return (&counter{scan: s}).count }
	for ch, err := range pipeline.Map(ctx, analysed, s.columns, newWorker) {
		if err == nil {
			err = c.addChunk(ch)
		}
		if err != nil {
			return nil, err
		}
		s.chunks.Put(ch)
	}
	return c, ctx.Err()
}

// analyse checks the columns of data, and returns it with the terms.
func (s *scan) analyse(data pipeline.Dataset) (pipeline.Dataset, error) {
	analysed, err := s.analyzer.model.Stream(data)
	if err != nil {
		return nil, err
	}
	schema := data.Schema()
	plan, err := s.analyzer.model.Plan(schema)
	if err != nil {
		return nil, err
	}
	terms, err := termsColumn(plan)
	if err != nil {
		return nil, err
	}
	s.columns = []string{terms}
	for _, field := range labelFields {
		if !s.countsOnly && slices.Contains(schema.Names(), field.Name) {
			if _, err := schema.Input(field.Name, field.Type); err != nil {
				return nil, fmt.Errorf("%w; dataset.Articles reads it as one", err)
			}
			s.columns = append(s.columns, field.Name)
		}
	}
	return analysed, nil
}

// A counter is one worker. Unless the terms are given, it numbers them in a
// table of its own.
type counter struct {
	scan     *scan
	terms    token.Table
	ids      []int32
	seen     []uint32 // for each term, its count in the document at hand
	distinct []int32

	// numbers has the segment's number of each term. It belongs to the
	// goroutine that appends the chunks.
	numbers []int32
}

func (w *counter) count(f *pipeline.Frame) (*chunk, error) {
	s := w.scan
	tokens, err := f.Tokens(s.columns[0])
	if err != nil {
		return nil, err
	}
	labels := labelsOf(f, s.columns[1:])
	list, ch := (*token.List)(tokens), s.chunks.Get().(*chunk)
	ch.reset(w, f.Len())
	w.number(list, ch)
	ch.docs.length = uint64(len(w.ids))
	rest := w.ids
	for row := range f.Len() {
		length := len(list.Row(row))
		if s.countsOnly {
			ch.others = w.appendCounts(ch.others, rest[:length])
		} else if counts := w.appendCounts(ch.counts, rest[:length]); s.only == nil || len(counts) > len(ch.counts) {
			ch.counts, ch.ends = counts, append(ch.ends, len(counts))
			labels.addTo(&ch.docs, row, length)
		}
		rest = rest[length:]
	}
	return ch, nil
}

func (ch *chunk) reset(from *counter, rows int) {
	ch.fresh.Reset()
	ch.docs.reset()
	ch.from, ch.docs.rowCount = from, rows
	ch.counts, ch.ends, ch.others = ch.counts[:0], ch.ends[:0], ch.others[:0]
}

// number sets w.ids to the number of each token, or -1 for one not wanted.
func (w *counter) number(list *token.List, ch *chunk) {
	if only := w.scan.only; only != nil {
		w.ids = only.FindAll(w.ids[:0], list.Text(), list.Spans())
		if w.seen == nil {
			w.seen = make([]uint32, only.Len())
		}
		return
	}
	w.ids = w.terms.AddAll(w.ids[:0], list.Text(), list.Spans())
	for id := len(w.seen); id < w.terms.Len(); id++ {
		token.Add(&ch.fresh, w.terms.Term(id))
		w.seen = append(w.seen, 0)
	}
	ch.fresh.EndRow()
}

// appendCounts appends the count of each distinct term of a document.
func (w *counter) appendCounts(dst []termCount, ids []int32) []termCount {
	w.distinct = slices.Grow(w.distinct[:0], len(ids))
	distinct, seen, n := w.distinct[:len(ids)], w.seen, 0
	for _, id := range ids {
		if id < 0 {
			continue
		}
		before := seen[id]
		distinct[n], seen[id] = id, before+1
		n += int((uint64(before) - 1) >> 63) // 1 for the first, without a branch
	}
	for _, id := range distinct[:n] {
		dst = append(dst, termCount{id, seen[id]})
		seen[id] = 0
	}
	return dst
}

func (v *inverted) addChunk(ch *chunk) error {
	if ch.docs.rowCount > maxRows-v.docs.rowCount {
		return errTooMany
	}
	if w := ch.from; w.scan.only == nil {
		fresh, err := ch.fresh.List()
		if err != nil {
			return err
		}
		w.numbers = v.terms.AddAll(w.numbers, fresh.Text(), fresh.Spans())
		v.lists = append(v.lists, make([]openList, v.terms.Len()-len(v.lists))...)
		for i := range ch.counts {
			ch.counts[i].term = w.numbers[ch.counts[i].term]
		}
	}
	// Tallying is a loop apart: it has no branches, so it brings the lists into the cache quickly.
	for _, counts := range [][]termCount{ch.counts, ch.others} {
		for _, tc := range counts {
			v.lists[tc.term].tally(tc.count)
		}
	}
	doc, start := uint32(v.docs.len()), 0
	for _, end := range ch.ends {
		for _, tc := range ch.counts[start:end] {
			l := &v.lists[tc.term]
			l.data, l.next = postings.AppendVarint(l.data, doc-l.next, tc.count), doc+1
		}
		doc, start = doc+1, end
	}
	v.docs.extend(&ch.docs, nil)
	return nil
}
