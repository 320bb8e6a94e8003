package dataset_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"testing/fstest"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

func Example() {
	files := fstest.MapFS{"docs.jsonl": {Data: []byte(`{"id": 1, "text": "First"}
{"id": 2, "text": null}
{"id": 3, "text": "Third"}
`)}}
	docs, err := dataset.OpenFS(files, "docs.jsonl") // or dataset.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	if err := dataset.WriteJSONLines(context.Background(), os.Stdout, docs); err != nil {
		log.Fatal(err)
	}
	fmt.Println("dropped:", docs.Stats().Dropped)
	// Output:
	// {"id":1,"text":"First"}
	// {"id":3,"text":"Third"}
	// dropped: 1
}

func ExampleColumn() {
	docs, err := dataset.OpenReader(strings.NewReader("4;Good, and cheap\n1;Broke at once\n"),
		dataset.TextField("2"), dataset.Column("stars", "1", pipeline.TypeFloat))
	if err != nil {
		log.Fatal(err)
	}
	defer docs.Close()
	frame, err := pipeline.Collect(context.Background(), docs)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.Floats("stars"))
	// Output: [4 1] <nil>
}

func ExampleSkipBad() {
	docs, err := dataset.OpenReader(strings.NewReader(`{"text": "whole"}`+"\n"+`{"text": "cut`), dataset.SkipBad())
	if err != nil {
		log.Fatal(err)
	}
	defer docs.Close()
	if _, err := pipeline.Collect(context.Background(), docs); err != nil {
		log.Fatal(err)
	}
	fmt.Println(docs.Stats().Bad[0])
	// Output: input: line 2: byte 14: the JSON ends where it needs a closing quote
}

func ExampleFromStrings() {
	docs := dataset.FromStrings([]string{"One document", "Another"})
	fmt.Println(docs.Len(), docs.Schema().Names())
	// Output: 2 [text]
}

func ExampleOpenFS_partitions() {
	files := fstest.MapFS{
		"reviews/year=2023/part-00000.json":              {Data: []byte(`{"text": "Good"}`)},
		"reviews/year=2024/part-00000.json":              {Data: []byte(`{"text": "Better"}`)},
		"reviews/_temporary/0/year=2024/part-00001.json": {Data: []byte(`{"text": "Never committed"}`)},
	}
	docs, err := dataset.OpenFS(files, "reviews")
	if err != nil {
		log.Fatal(err)
	}
	if err := dataset.WriteJSONLines(context.Background(), os.Stdout, docs); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"text":"Good","year":2023}
	// {"text":"Better","year":2024}
}
