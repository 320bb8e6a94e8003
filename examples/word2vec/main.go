// Word2vec learns word vectors and prints the synonyms of some words.
//
//	go run ./examples/word2vec [-input FILE] [-o FILE] [WORD...]
//
// With no input it learns from generated sentences. -o saves the vectors in
// word2vec's text format, which gensim reads.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/pipeline"
)

func main() {
	input := flag.String("input", "", "learn from the documents in this `file`")
	output := flag.String("o", "", "save the vectors to this `file`")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout, *input, *output, flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "word2vec:", plaintext.Line(err.Error()))
		os.Exit(1)
	}
}

func run(ctx context.Context, w io.Writer, input, output string, queries []string) error {
	model, err := train(ctx, input)
	if err != nil {
		return err
	}
	if output != "" {
		if err := safefile.Write(output, model.WriteText); err != nil {
			return err
		}
	}
	words := model.Words()
	fmt.Fprintf(w, "Learned vectors of size %d for %d words.\n\n", model.Params().VectorSize, len(words))
	if len(queries) == 0 && input == "" {
		queries = []string{"cat", "apple", "red", "train", "violin", "monday", "baker"}
	} else if len(queries) == 0 {
		queries = words[:min(len(words), 10)]
	}
	for _, query := range queries {
		synonyms, err := model.FindSynonyms(strings.ToLower(query), 5)
		fmt.Fprintf(w, "%-10s", plaintext.Line(query))
		if errors.Is(err, feature.ErrUnknownWord) {
			fmt.Fprint(w, "  is not in the vocabulary")
		} else if err != nil {
			return err
		}
		for _, s := range synonyms {
			fmt.Fprintf(w, "  %s %.2f", s.Word, s.Similarity)
		}
		fmt.Fprintln(w)
	}
	return nil
}

func train(ctx context.Context, input string) (*feature.Word2VecModel, error) {
	var docs pipeline.Dataset
	var err error
	if input == "" {
		docs = dataset.FromStrings(generate(5000))
	} else if docs, err = dataset.Open(input); err != nil {
		return nil, err
	}
	fitted, err := pipeline.New(
		&feature.RegexTokenizer{Pattern: `[^\p{L}\p{M}\p{N}]+`},
		&feature.StopWordsRemover{},
		&feature.Word2Vec{MaxIter: 3},
	).Fit(ctx, docs)
	if err != nil {
		return nil, err
	}
	model, _ := pipeline.Find[*feature.Word2VecModel](fitted)
	return model, nil
}
