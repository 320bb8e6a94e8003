package pipeline_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

func ExampleNewFrame() {
	schema := pipeline.NewSchema(
		pipeline.Field{Name: "text", Type: pipeline.TypeString},
		pipeline.Field{Name: "stars", Type: pipeline.TypeFloat},
	)
	reviews, err := pipeline.NewFrame(schema,
		pipeline.StringColumn([]string{"fine", "not rated"}),
		pipeline.FloatColumn([]float64{4, 0}).WithNulls([]bool{false, true}),
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(reviews.Row(0).Float("stars"))
	fmt.Println(reviews.Row(1).Float("stars"))
	// Output:
	// 4 <nil>
	// 0 pipeline: column "stars" is null in row 1
}

func ExamplePipelineModel_Stream() {
	words, err := pipeline.NewModel(&feature.Tokenizer{}).Stream(dataset.FromStrings([]string{"One two", "Three"}), "tokens")
	if err != nil {
		log.Fatal(err)
	}
	for batch, err := range words.Batches(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		for i := range batch.Len() {
			fmt.Println(batch.Row(i).Tokens("tokens"))
		}
	}
	// Output:
	// [one two] <nil>
	// [three] <nil>
}

func ExampleMap() {
	words, err := pipeline.NewModel(&feature.Tokenizer{}).Stream(dataset.FromStrings([]string{"One two", "Three"}))
	if err != nil {
		log.Fatal(err)
	}
	count := func(batch *pipeline.Frame) (n int, err error) {
		tokens, err := batch.Tokens("tokens")
		for i := range tokens.Len() {
			n += tokens.Count(i)
		}
		return n, err
	}
	newWorker := func() func(*pipeline.Frame) (int, error) { return count }
	total := 0
	for n, err := range pipeline.Map(context.Background(), words, []string{"tokens"}, newWorker) {
		if err != nil {
			log.Fatal(err)
		}
		total += n
	}
	fmt.Println(total)
	// Output: 3
}

func ExampleRunner() {
	runner, err := pipeline.NewModel(&feature.Tokenizer{}, &feature.HashingTF{}).NewRunner("tf")
	if err != nil {
		log.Fatal(err)
	}
	for _, text := range []string{"to be", "to to to"} {
		row, err := runner.TransformText(context.Background(), text)
		if err != nil {
			log.Fatal(err)
		}
		counts, err := row.Vector("tf") // valid until the next call
		fmt.Println(counts.Values(), err)
	}
	// Output:
	// [1 1] <nil>
	// [3] <nil>
}

func ExampleRowError() {
	check := pipeline.Func("text", "checked", func(text string) (string, error) {
		if text == "" {
			return "", errors.New("the text is empty")
		}
		return text, nil
	})
	_, err := pipeline.NewModel(check).Transform(context.Background(), dataset.FromStrings([]string{"a", "b", ""}))
	if bad, ok := errors.AsType[*pipeline.RowError](err); ok {
		fmt.Println(bad.Row, bad.Err)
	}
	// Output: 2 the text is empty
}
