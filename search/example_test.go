package search_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

// headlines stands for dataset.Open("news.jsonl", dataset.Articles(5)).
func headlines() *pipeline.Frame {
	titles := pipeline.StringColumn([]string{
		"Ferry returns to the harbour", "Storm closes the harbour road", "Ferry returns to its harbour",
		"Otters seen in the river", "Library opens on Sundays", "Apple harvest breaks records", "Bus fares fall",
	})
	f, _ := new(pipeline.Frame).With("title", titles)
	f, _ = f.With("text", titles)
	return f
}

func Example() {
	results, err := search.Run(context.Background(), headlines(), []string{"harbour ferries"})
	if err != nil {
		log.Fatal(err)
	}
	for _, hit := range results[0].Hits {
		fmt.Printf("%.2f %s\n", hit.Score, hit.Title)
	}
	// Output:
	// 1.19 Ferry returns to the harbour
	// 0.58 Storm closes the harbour road
}

func ExampleIndex() {
	ctx := context.Background()
	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "news.index")

	index, err := search.Build(ctx, headlines())
	if err == nil {
		err = index.Save(path)
	}
	if err == nil {
		index, err = search.Open(path, search.ScoreBy(search.BM25{K1: new(0.9)}))
	}
	if err != nil {
		fmt.Println(err)
		return
	}
	result, _ := index.Search(ctx, "harbour ferries", search.Top(1), search.Explain())
	for _, t := range result.Hits[0].Terms {
		fmt.Printf("%s is in %.0f of %.0f articles and adds %.2f\n", t.Term, t.DocFreq, t.Docs, t.Score)
	}
	// Output:
	// harbour is in 3 of 7 articles and adds 0.37
	// ferri is in 2 of 7 articles and adds 1.17
}

func ExampleBatch() {
	ctx := context.Background()
	partitions := []pipeline.Dataset{headlines().Slice(0, 2), headlines().Slice(2, 7)}
	batch, _ := search.NewBatch(ctx, []string{"harbour ferries"})

	var all search.Stats
	for _, p := range partitions {
		stats, _ := batch.Stats(ctx, p)
		_ = all.Merge(stats)
	}
	candidates := make([]*search.Candidates, len(partitions))
	for i, p := range partitions {
		candidates[i], _ = batch.Candidates(ctx, p, &all, 50)
	}
	results, err := batch.Merge(ctx, candidates...) // on ErrTooShallow, ask for more than 50
	fmt.Println(len(results[0].Hits), results[0].Hits[0].Title, err)
	// Output: 2 Ferry returns to the harbour <nil>
}

// tickets makes a corpus of ids, each followed by its text.
func tickets(idsAndTexts ...string) *pipeline.Frame {
	var ids, texts []string
	for pair := range slices.Chunk(idsAndTexts, 2) {
		ids, texts = append(ids, pair[0]), append(texts, pair[1])
	}
	f, _ := new(pipeline.Frame).With("id", pipeline.StringColumn(ids))
	f, _ = f.With("text", pipeline.StringColumn(texts))
	return f
}

func ExampleGeneral() {
	data := tickets("T-1", "Invoice 48213 was paid late", "T-2", "The office in Zürich is closed")
	for _, opts := range [][]search.Option{nil, {search.General()}} {
		results, _ := search.Run(context.Background(), data, []string{"48213"}, opts...)
		r := results[0]
		fmt.Println(len(r.Hits), r.Dropped, r.Empty)
	}
	// Output:
	// 0 [48213] the analysis leaves no term of the query
	// 1 [] there are hits
}

func ExampleIndex_Update() {
	ctx := context.Background()
	index, _ := search.Build(ctx, tickets("T-1", "Printer jams", "T-2", "Printer is offline"), search.General())
	_ = index.Update(ctx, tickets("T-1", "Scanner jams", "T-3", "No paper in the printer"))
	deleted, _ := index.Delete(ctx, "T-2")

	result, _ := index.Search(ctx, "printers")
	fmt.Println(deleted, len(result.Hits), result.Hits[0].ID)
	// Output: 1 1 T-3
}

func ExampleFilter() {
	ctx := context.Background()
	index, _ := search.Build(ctx, tickets("T-1", "Late invoice", "T-2", "Invoice is missing"), search.General())
	isOpen := func(id string) bool { return id == "T-2" }

	result, _ := index.Search(ctx, "late invoice", search.Top(1), search.Filter(isOpen))
	fmt.Println(result.Hits[0].ID)
	// Output: T-2
}

func ExampleIndex_MoreLike() {
	ctx := context.Background()
	const text = "The printer on the third floor jams"
	data := tickets("T-1", text, "T-2", "Late invoice", "T-3", "Paper jam in a printer")
	index, _ := search.Build(ctx, data, search.General())

	result, _ := index.MoreLike(ctx, text, search.Filter(func(id string) bool { return id != "T-1" }))
	fmt.Println(result.Hits[0].ID)
	// Output: T-3
}

func ExampleSnippet() {
	index, _ := search.NewIndex(search.General())
	const text = "Thanks for the call. Two invoices <from May> were paid late, and a third is still open."

	spans, _ := index.Highlights(context.Background(), "late invoice", text)
	fmt.Println(search.Snippet(text, spans, 50))
	// Output: …Two <mark>invoices</mark> &lt;from May&gt; were paid <mark>late</mark>, and a…
}
