package search

import (
	"bytes"
	"context"
	"slices"
	"sync"

	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
	"textml.example/textml/search/internal/dictionary"
	"textml.example/textml/search/internal/postings"
)

// maxSmallRows is the most rows that are indexed on the calling goroutine. A scan
// plans the stages and starts workers, which costs as much as many documents do.
const maxSmallRows = 32

// segmentOf returns the segment of all the terms in data.
func (a *analyzer) segmentOf(ctx context.Context, data pipeline.Dataset) (*segment, error) {
	if f, ok := data.(*pipeline.Frame); ok && f != nil && f.Len() <= maxSmallRows {
		if s := a.smallSegment(ctx, f); s != nil {
			return s, nil
		}
	}
	v, err := (&scan{analyzer: a}).run(ctx, data)
	if err != nil {
		return nil, err
	}
	return v.seal(ctx)
}

// A smallBatch is the tokens of a few documents.
type smallBatch struct {
	tokens token.Builder
	docs   []uint32 // of each token
	plain  postings.Plain
}

var smallBatches = sync.Pool{New: func() any { return new(smallBatch) }}

// smallSegment returns nil for all that is not plain, such as a null text or a
// stage that fails or drops a row, and leaves it to a scan to deal with.
func (a *analyzer) smallSegment(ctx context.Context, f *pipeline.Frame) (s *segment) {
	defer func() { _ = recover() }() // a scan makes an error of a stage's panic
	schema := f.Schema()
	if !a.readsPlainly(schema) {
		return nil
	}
	texts, _ := f.Column(a.input)
	labels := labelsOf(f, schema.Names())
	b := smallBatches.Get().(*smallBatch)
	defer smallBatches.Put(b)
	b.tokens.Reset()
	b.docs = b.docs[:0]
	docs := documents{rowCount: f.Len()}
	for row, text := range texts.Strings() {
		var terms []string
		err := a.run(ctx, text, func(r pipeline.Row) (err error) {
			terms, err = r.Tokens(a.output)
			return err
		})
		if err != nil || texts.IsNull(row) {
			return nil
		}
		for _, term := range terms {
			token.Add(&b.tokens, term)
			b.docs = append(b.docs, uint32(row))
		}
		labels.addTo(&docs, row, len(terms))
		docs.length += uint64(len(terms))
	}
	b.tokens.EndRow()
	list, err := b.tokens.List()
	if err != nil {
		return nil
	}
	return b.invert(docs, list)
}

// readsPlainly reports whether the stages read data of a schema just as they read a query, and its labels are in order.
func (a *analyzer) readsPlainly(schema pipeline.Schema) bool {
	for _, field := range schema.Fields() {
		wrongLabel := func(label pipeline.Field) bool { return label.Name == field.Name && label.Type != field.Type }
		if slices.Contains(a.written, field.Name) || slices.ContainsFunc(labelFields[:], wrongLabel) {
			return false
		}
	}
	text, err := schema.Input("", pipeline.TypeString)
	return err == nil && text.Name == a.input
}

// invert sorts the tokens, which brings the postings of each term together.
func (b *smallBatch) invert(docs documents, list *token.List) *segment {
	spans := list.Spans()
	term := func(i int) []byte { return list.Text()[spans[i].Start:spans[i].End] }
	order := dictionary.Order(len(spans), term)
	terms := dictionary.NewBuilder(len(order), len(list.Text())+4*len(order))
	w := listEncoder{docs: &docs, lists: make([]byte, 0, len(order)+postings.Pad)}
	for p := &b.plain; len(order) > 0; {
		text, n := term(int(order[0])), 0
		for p.Reset(); n < len(order) && bytes.Equal(term(int(order[n])), text); n++ {
			if doc := b.docs[order[n]]; n == 0 || doc != p.Docs[len(p.Docs)-1] {
				p.Docs, p.Counts = append(p.Docs, doc), append(p.Counts, 0)
			}
			p.Counts[len(p.Counts)-1]++
		}
		terms.Add(text, w.encode(dictionary.Entry{DocFreq: len(p.Docs), CorpusFreq: uint64(n)}, *p))
		order = order[n:]
	}
	return newSegment(docs, &terms, w.lists)
}
