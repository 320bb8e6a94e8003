// Classify learns the topics of texts, tests itself on rows it has not seen,
// and lists the words that weigh most for each topic.
//
//	go run ./examples/classify [-text FIELD] [-label FIELD] [FILE]
//
// With no file it reads a built-in sample of 60 sentences, which are
// model-written and model-labelled.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"textml.example/textml/classification"
	"textml.example/textml/dataset"
	"textml.example/textml/evaluation"
	"textml.example/textml/feature"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/pipeline"
)

//go:embed sample.jsonl
var sample string

func main() {
	log.SetFlags(0)
	text := flag.String("text", "text", "the `field` that holds the text")
	label := flag.String("label", "topic", "the `field` that holds the label")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, flag.Args(), *text, *label); err != nil {
		log.Fatal("classify: ", plaintext.Line(err.Error()))
	}
}

func open(paths []string, opts ...dataset.Option) (*dataset.Source, error) {
	if len(paths) == 0 {
		return dataset.OpenReader(strings.NewReader(sample), opts...)
	}
	return dataset.OpenAll(paths, opts...)
}

func run(ctx context.Context, out io.Writer, paths []string, text, label string) error {
	docs, err := open(paths, dataset.TextField(text), dataset.Column("topic", label, pipeline.TypeString))
	if err != nil {
		return err
	}
	defer docs.Close()

	// Numbering the topics before the split gives a number to those that only the test rows have.
	indexer, err := pipeline.New(&feature.StringIndexer{InputCol: "topic", OutputCol: "class"}).Fit(ctx, docs)
	if err != nil {
		return err
	}
	labelled, err := indexer.Stream(docs, text, "class")
	if err != nil {
		return err
	}
	train, test, err := evaluation.Split(labelled, 0.75, 1)
	if err != nil {
		return err
	}
	model, err := pipeline.New(
		&feature.RegexTokenizer{InputCol: text, Pattern: `(?U)\W+`},
		&feature.StopWordsRemover{},
		&feature.CountVectorizer{},
		&feature.IDF{},
		&feature.Normalizer{},
		&classification.LogisticRegression{LabelCol: "class", RegParam: 1e-4, NoStandardization: true},
	).Fit(ctx, train)
	if err != nil {
		return err
	}

	scored, err := model.Transform(ctx, test, "class", "prediction", "probability")
	if err != nil {
		return err
	}
	metrics, err := evaluation.Multiclass(ctx, scored, evaluation.LabelCol("class"))
	if err != nil {
		return err
	}
	loss, err := evaluation.LogLoss(ctx, scored, evaluation.LabelCol("class"))
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "On %d rows held back from training:\n\n%v\nlog loss  %.3f\n\n", scored.Len(), metrics, loss)
	return printWords(out, model, metrics.Classes)
}

func printWords(out io.Writer, model *pipeline.PipelineModel, classes []evaluation.ClassMetrics) error {
	vocabulary, _ := pipeline.Find[*feature.CountVectorizerModel](model)
	classifier, _ := pipeline.Find[*classification.LogisticRegressionModel](model)
	fmt.Fprintln(out, "The words that weigh most:")
	for k, class := range classes {
		top, err := classifier.TopFeatures(k, 6, vocabulary.Term)
		if err != nil {
			return err
		}
		line := class.Name + ":"
		for _, word := range top {
			line += " " + word.Name
		}
		if _, err := fmt.Fprintln(out, " ", plaintext.Line(line)); err != nil {
			return err
		}
	}
	return nil
}
