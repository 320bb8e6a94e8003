// Lab is the classic TF-IDF exercise: it turns documents into vectors with and
// without normalization, and finds those nearest to a reference document.
//
//	go run ./examples/lab [-input FILE] [-limit 1000] [-out DIR]
//
// It logs to the terminal and to DIR/log, and writes its results and an HTML
// report to DIR/results. With no input it runs on a small embedded corpus.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/text/plaintext"
)

//go:embed corpus.jsonl
var corpus []byte

type options struct {
	input, textField, encoding, out string
	tokenizer, pattern              string
	limit, numFeatures, doc, k      int
	skipBad, word2vec               bool
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	status := run(ctx, os.Args[1:], os.Stderr)
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, terminal io.Writer) int {
	o, err := parseFlags(args, terminal)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	log, err := openLog(o.out, terminal)
	if err != nil {
		fmt.Fprintln(terminal, "lab:", plaintext.Line(err.Error()))
		return 1
	}
	defer log.file.Close()
	if err = runLab(ctx, o, log); err == nil {
		err = log.err
	}
	if err != nil {
		log.printf("ERROR", "%v", err)
		return 1
	}
	return 0
}

// parseFlags reports a wrong call to the terminal itself.
func parseFlags(args []string, terminal io.Writer) (o options, err error) {
	flags := flag.NewFlagSet("lab", flag.ContinueOnError)
	flags.SetOutput(terminal)
	flags.StringVar(&o.input, "input", "", "the documents: a `file`, folder or glob (default: an embedded sample)")
	flags.StringVar(&o.textField, "text-field", "text", "the `field` that holds the text")
	flags.StringVar(&o.encoding, "encoding", "", "the code `page` of an input that is not Unicode")
	flags.BoolVar(&o.skipBad, "skip-bad", false, "skip malformed records")
	flags.IntVar(&o.limit, "limit", 1000, "read at most `n` documents; 0 reads all")
	flags.StringVar(&o.out, "out", ".", "the `folder` for log/ and results/")
	flags.StringVar(&o.tokenizer, "tokenizer", "regex", "`regex or whitespace`, which is Spark's plain Tokenizer")
	flags.StringVar(&o.pattern, "pattern", `\s+|[.,;!?()"']`, "the Java `regex` that matches the gaps between tokens")
	flags.IntVar(&o.numFeatures, "num-features", 20000, "the `size` of the hashed vectors")
	flags.IntVar(&o.doc, "doc", 0, "the `row` of the reference document")
	flags.IntVar(&o.k, "k", 5, "the `number` of nearest documents")
	flags.BoolVar(&o.word2vec, "word2vec", false, "use Word2Vec vectors in place of TF-IDF")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	switch {
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q; name the documents with -input", flags.Arg(0))
	case o.tokenizer != "regex" && o.tokenizer != "whitespace":
		err = fmt.Errorf("-tokenizer %q is neither regex nor whitespace", o.tokenizer)
	case o.numFeatures < 1 || o.numFeatures > math.MaxInt32:
		err = fmt.Errorf("-num-features must be between 1 and %d", math.MaxInt32)
	case o.limit < 0 || o.doc < 0 || o.k < 1:
		err = errors.New("-limit and -doc must be at least 0, and -k at least 1")
	default:
		err = checkStages(o)
	}
	if err != nil {
		fmt.Fprintln(terminal, "lab:", plaintext.Line(err.Error()))
	}
	return o, err
}

func openInput(o options) (*dataset.Source, error) {
	if o.input == "" {
		return dataset.OpenReader(bytes.NewReader(corpus), dataset.Limit(o.limit))
	}
	opts := []dataset.Option{dataset.Limit(o.limit), dataset.TextField(o.textField), dataset.TextColumn("text"), dataset.Encoding(o.encoding)}
	if o.skipBad {
		opts = append(opts, dataset.SkipBad())
	}
	return dataset.Open(o.input, opts...)
}
