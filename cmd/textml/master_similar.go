package main

import (
	"context"
	"slices"

	"textml.example/textml/cluster"
	"textml.example/textml/linalg"
	"textml.example/textml/similarity"
)

// similar answers --text or --doc with no index on this machine.
func (*clusterBackend) similar(ctx context.Context, f *similarFlags, out *similarWriter) error {
	all, err := onExecutors(out.docs)
	if err != nil {
		return err
	}
	column, row, text := all.Schema().Default(), textRow, f.text
	// Rows are numbered after the model, which may drop some.
	docs, err := all.Transform(out.model, column)
	if err != nil {
		return err
	}
	if f.byDoc {
		n, err := docs.Count(ctx)
		if err == nil {
			err = f.checkDoc(n)
		}
		if err != nil {
			return err
		}
		texts, err := fetchTexts(ctx, docs, column, f.doc)
		if err != nil {
			return err
		}
		row, text = f.doc, texts[f.doc]
	}
	vector, err := out.vectorOf(ctx, text)
	if err != nil {
		return err
	}
	query, err := linalg.NewMatrix(vector)
	if err != nil {
		return err
	}
	vectors, err := all.Transform(out.model, out.column)
	if err != nil {
		return err
	}
	found, err := vectors.TopK(ctx, query, max(f.k, f.k+1), f.minScore) // one more, for the document itself
	if err != nil {
		return err
	}
	hits := slices.DeleteFunc(found[0], func(h similarity.Hit) bool { return h.Row == row })
	hits = hits[:min(len(hits), f.k)]
	if out.table {
		rows := make([]int, len(hits))
		for i, h := range hits {
			rows[i] = h.Row
		}
		if out.fetched, err = fetchTexts(ctx, docs, column, rows...); err != nil {
			return err
		}
	}
	return out.hits(row, preview(text), vector, hits)
}

func fetchTexts(ctx context.Context, docs *cluster.Data, column string, rows ...int) (map[int]string, error) {
	found, err := docs.Rows(ctx, rows...)
	texts := map[int]string{}
	for i := 0; i < len(found) && err == nil; i++ {
		texts[rows[i]], err = found[i].Text(column)
	}
	return texts, err
}
