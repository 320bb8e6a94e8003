package main

import (
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/search"
)

type searchFlags struct {
	articleFlags
	index, queryFile       string
	queries                []string
	scorer                 string
	k                      int
	k1, b, titleDistance   float64
	explain                bool
	format, output, folder string
}

func (a *app) searchCommand() *cobra.Command {
	var f searchFlags
	cmd := &cobra.Command{
		Use:   "search (INPUT... | --index FILE) (--queries FILE | --query Q)",
		Short: "Rank articles for keyword queries",
		Long: `Search prints each query's best articles, by DPH or BM25, without those whose
titles nearly repeat a better one's. It reads news articles, plain documents or
TREC documents in one pass, or uses an index from "textml index". The results
are the same.

The tsv format has the columns query, rank, id and score.`,
		Example: `  textml search news.jsonl --query "oil prices" --explain
  textml search news.jsonl --queries queries.txt --output-dir results
  textml search --index docs.index --queries topics.trec --scorer bm25 -k 1000 --format trec
  textml search xinwen.jsonl --language chinese --query 石油价格`,
		RunE: func(cmd *cobra.Command, paths []string) error { return a.search(cmd, &f, paths) },
	}
	f.register(cmd)
	a.master.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.index, "index", "", "search the index in `FILE`, with the analysis it was built with")
	flags.StringVar(&f.queryFile, "queries", "", "the `FILE` of queries: one a line, or TREC topics")
	flags.StringArrayVar(&f.queries, "query", nil, "a query `Q`; may be repeated")
	flags.StringVar(&f.scorer, "scorer", "dph", "rank by `dph|bm25`")
	flags.IntVarP(&f.k, "top", "k", 10, "print `N` articles for each query")
	flags.Float64Var(&f.k1, "k1", 1.2, "the k1 of BM25, a `NUMBER` from 0 up")
	flags.Float64Var(&f.b, "b", 0.75, "the b of BM25, a `NUMBER` from 0 to 1")
	flags.Float64Var(&f.titleDistance, "title-distance", 0.5, "drop an article whose title is at a distance under `D` from a better one's; 0 drops none")
	flags.BoolVar(&f.explain, "explain", false, "show each term's part in a score")
	flags.StringVar(&f.format, "format", "table", "print a `table|tsv|trec` run")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` (default standard output)")
	flags.StringVar(&f.folder, "output-dir", "", "write one file for each query into `FOLDER`")
	cmd.MarkFlagsOneRequired("queries", "query")
	cmd.MarkFlagsMutuallyExclusive("queries", "query")
	cmd.MarkFlagsMutuallyExclusive("output", "output-dir")
	for _, reading := range []string{"paragraphs", "limit", "text-field"} {
		cmd.MarkFlagsMutuallyExclusive("index", reading)
	}
	return cmd
}

// ranking checks the flags, and returns the options that they stand for.
func (f *searchFlags) ranking(cmd *cobra.Command, paths []string) ([]search.Option, error) {
	opts := []search.Option{search.Top(f.k), search.TitleDistance(f.titleDistance)}
	switch scorer := strings.ToLower(f.scorer); {
	case (f.index == "") == (len(paths) == 0):
		return nil, usagef("name either the files of articles or an --index")
	case f.queryFile == "-" && slices.Contains(paths, "-"):
		return nil, usagef("standard input cannot hold both the articles and the queries")
	case hitFormats[f.format].write == nil:
		return nil, usagef("--format %q is not table, tsv or trec", f.format)
	case f.explain && f.format == "trec":
		return nil, usagef("a TREC run has no room for --explain")
	case scorer == "bm25":
		opts = append(opts, search.ScoreBy(search.BM25{K1: &f.k1, B: &f.b}))
	case scorer != "dph":
		return nil, usagef("--scorer %q is neither dph nor bm25", f.scorer)
	case cmd.Flags().Changed("k1") || cmd.Flags().Changed("b"):
		return nil, usagef("--k1 and --b need --scorer bm25")
	}
	if f.explain {
		opts = append(opts, search.Explain())
	}
	if _, err := search.NewIndex(opts...); err != nil {
		return nil, usageError{err}
	}
	return opts, nil
}

func (a *app) search(cmd *cobra.Command, f *searchFlags, paths []string) error {
	opts, err := f.ranking(cmd, paths)
	if err != nil {
		return err
	}
	analysis, err := a.analysis(cmd, &f.articleFlags)
	if err != nil {
		return err
	}
	opts = append(opts, analysis...)
	format := hitFormats[f.format]
	if f.folder != "" {
		if err := os.MkdirAll(f.folder, 0o777); err != nil {
			return err
		}
		answers, err := a.answers(cmd, f, paths, opts)
		if err != nil {
			return err
		}
		return a.writeFolder(format, f.folder, answers)
	}
	return a.writeAnywhere(cmd.Context(), f.output, func(w io.Writer) error {
		answers, err := a.answers(cmd, f, paths, opts)
		for i := 0; i < len(answers) && err == nil; i++ {
			err = format.write(w, answers[i])
		}
		return err
	})
}

// An answer is a result, and the number that its query has in a TREC run.
type answer struct {
	search.Result
	id string
}

func (a *app) answers(cmd *cobra.Command, f *searchFlags, paths []string, opts []search.Option) (_ []answer, err error) {
	if f.queryFile, err = a.backend.fetch(cmd.Context(), f.queryFile); err != nil {
		return nil, err
	}
	queries, err := a.searchQueries(f)
	if err != nil {
		return nil, err
	}
	texts := make([]string, len(queries))
	for i, q := range queries {
		texts[i] = q.Text
	}
	results, err := a.results(cmd, f, paths, texts, opts)
	if err != nil {
		return nil, err
	}
	answers := make([]answer, len(results))
	for i, r := range results {
		if answers[i] = (answer{r, queries[i].ID}); queries[i].ID == "" {
			answers[i].id = strconv.Itoa(i + 1)
		}
		a.explainEmpty(r)
	}
	return answers, nil
}

func (a *app) searchQueries(f *searchFlags) (queries []dataset.Query, err error) {
	if len(f.queries) == 0 {
		if queries, err = a.readQueries(&f.input, f.queryFile); err == nil && len(queries) == 0 {
			a.logf("warning: %s has no queries", f.queryFile)
		}
	}
	for _, text := range f.queries {
		queries = append(queries, dataset.Query{Text: text})
	}
	return queries, err
}

func (a *app) results(cmd *cobra.Command, f *searchFlags, paths, queries []string, opts []search.Option) ([]search.Result, error) {
	if f.index != "" {
		index, err := search.Open(f.index, opts...)
		if err != nil {
			return nil, err
		}
		return index.SearchAll(cmd.Context(), queries)
	}
	articles, err := a.articles(cmd, &f.articleFlags, paths)
	if err != nil {
		return nil, err
	}
	return a.backend.search(cmd.Context(), articles, queries, opts)
}

// explainEmpty says why a query has no hits, if there is more to it than that
// no article has its words.
func (a *app) explainEmpty(r search.Result) {
	beyondASCII := func(c rune) bool { return c > unicode.MaxASCII && unicode.IsLetter(c) }
	switch {
	case r.NoPositiveScore:
		a.logf("no results for %q: articles match, but its terms are so common that every score is zero or negative", r.Query)
	case len(r.Terms) == 0 && strings.ContainsFunc(r.Query, beyondASCII):
		a.logf("no results for %q: the analysis leaves no term of it; text in other scripts needs --language, for an index when it is built", r.Query)
	case len(r.Terms) == 0:
		a.logf("no results for %q: it has only stop words, or no words", r.Query)
	}
}
