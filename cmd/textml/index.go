package main

import (
	"github.com/spf13/cobra"

	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/search"
)

type indexFlags struct {
	articleFlags
	output string
	add    bool
}

func (a *app) indexCommand() *cobra.Command {
	var f indexFlags
	cmd := &cobra.Command{
		Use:   "index INPUT... -o FILE",
		Short: "Build a search index of articles",
		Long: `Index reads news articles, plain documents or TREC documents, and saves an index
for "textml search --index". The index remembers its tokenizer, stop words and
stemmer, so searching it and adding to it need none of those flags.`,
		Example: `  textml index news.jsonl -o news.index
  textml index today.jsonl -o news.index --add
  textml index artikel.jsonl -o artikel.index --language german`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.index(cmd, &f, paths) },
	}
	f.register(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "the index `FILE`")
	cmd.Flags().BoolVar(&f.add, "add", false, "add the articles to the index in FILE, in place of replacing it")
	return cmd
}

func (a *app) index(cmd *cobra.Command, f *indexFlags, paths []string) error {
	if f.output == "" || f.output == "-" {
		return usagef("name the index file with -o")
	}
	opts, err := a.analysis(cmd, &f.articleFlags)
	if err != nil {
		return err
	}
	articles, err := a.articles(cmd, &f.articleFlags, paths)
	if err != nil {
		return err
	}
	if f.add && safefile.IsStream(f.output) {
		return usagef("%s is not a file, so it holds no index to change", f.output)
	}
	if err := safefile.Check(f.output); err != nil { // to fail now, and not after the work
		return err
	}

	var index *search.Index
	if f.add {
		index, err = search.Open(f.output, opts...)
	} else {
		index, err = search.NewIndex(opts...)
	}
	if err == nil {
		err = index.Add(cmd.Context(), articles)
	}
	if err == nil {
		err = index.Save(f.output)
	}
	if err != nil {
		return err
	}
	size := index.Size()
	a.logf("%s has %d documents, %d terms and %d tokens", f.output, size.Docs, size.Terms, size.Tokens)
	return nil
}
