package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/search"
)

type searchFlags struct {
	articleFlags
	index, queryFile       string
	queryFormat            string
	numberQueries          bool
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
		Short: "Rank documents for keyword queries",
		Long: `Search prints each query's best documents. It reads them in one pass, or uses
an index from "textml index". The results are the same.

Use --preset general for anything but news: it keeps words of any script and
long numbers, ranks by Lucene's form of BM25, and hides nothing. The default,
news, ranks by DPH, and leaves out articles that have no title or one that
nearly repeats a better one's.

The tsv format has the columns query, rank, id and score. The others have the
query's id too.`,
		Example: `  textml search docs.jsonl --preset general --query "late invoice 48213"
  textml search --index docs.index --queries queries.tsv -k 1000 --format trec
  textml search news.jsonl --query "oil prices" --explain
  textml search news.jsonl --queries queries.txt --output-dir results
  textml search xinwen.jsonl --language chinese --query 石油价格`,
		RunE: func(cmd *cobra.Command, paths []string) error { return a.search(cmd, &f, paths) },
	}
	f.register(cmd)
	a.master.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.index, "index", "", "search the index in `FILE`, with the analysis it was built with")
	flags.StringVar(&f.queryFile, "queries", "", "the `FILE` of queries: one a line, a table, JSON, or topics")
	flags.StringVar(&f.queryFormat, "queries-format", "",
		"read them as `lines|tsv|csv|json|trec|smart` (default: by content and name)")
	flags.BoolVar(&f.numberQueries, "number-queries", false,
		"number the queries from 1 in place of their ids, as Cranfield's qrels do")
	flags.StringArrayVar(&f.queries, "query", nil, "a query `Q`; may be repeated")
	flags.StringVar(&f.scorer, "scorer", "",
		"rank by `dph|bm25|lucene` (default dph; in the general preset bm25, in Lucene's form)")
	flags.IntVarP(&f.k, "top", "k", 10, "print `N` documents for each query")
	flags.Float64Var(&f.k1, "k1", 1.2, "the k1 of BM25, a `NUMBER` from 0 up")
	flags.Float64Var(&f.b, "b", 0.75, "the b of BM25, a `NUMBER` from 0 to 1")
	flags.Float64Var(&f.titleDistance, "title-distance", 0,
		"drop a hit whose title is at a distance under `D` from a better one's (default 0.5 for news, else 0)")
	flags.BoolVar(&f.explain, "explain", false, "show each term's part in a score")
	flags.StringVar(&f.format, "format", "table", "print a `table|tsv|jsonl|trec` run")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` (default standard output)")
	flags.StringVar(&f.folder, "output-dir", "", "write one file for each query into `FOLDER`")
	cmd.MarkFlagsOneRequired("queries", "query")
	cmd.MarkFlagsMutuallyExclusive("queries", "query")
	cmd.MarkFlagsMutuallyExclusive("queries-format", "query")
	cmd.MarkFlagsMutuallyExclusive("output", "output-dir")
	for _, reading := range []string{"paragraphs", "limit", "text-field", "id-field"} {
		cmd.MarkFlagsMutuallyExclusive("index", reading)
	}
	return cmd
}

// check refuses flags that make no sense together, before anything is read.
func (f *searchFlags) check(cmd *cobra.Command, paths []string) error {
	switch {
	case (f.index == "") == (len(paths) == 0):
		return usagef("name either the files of articles or an --index")
	case f.queryFile == "-" && slices.Contains(paths, "-"):
		return usagef("standard input cannot hold both the articles and the queries")
	case hitFormats[f.format].write == nil:
		return usagef("--format %q is not table, tsv, jsonl or trec", f.format)
	case f.explain && f.format == "trec":
		return usagef("a TREC run has no room for --explain")
	}
	preset := f.preset
	if f.index != "" && !cmd.Flags().Changed("preset") {
		preset = generalPreset // which allows the most; the index's own is not known yet
	}
	_, err := f.ranking(cmd, preset)
	return err
}

// ranking returns the options that the ranking flags stand for under a preset.
func (f *searchFlags) ranking(cmd *cobra.Command, preset string) ([]search.Option, error) {
	given := cmd.Flags().Changed
	opts := []search.Option{search.Top(f.k)}
	switch scorer := strings.ToLower(f.scorer); {
	case scorer == "lucene" || preset == generalPreset && (scorer == "bm25" || !given("scorer")):
		opts = append(opts, search.ScoreBy(search.LuceneBM25{K1: &f.k1, B: &f.b}))
	case scorer == "bm25":
		opts = append(opts, search.ScoreBy(search.BM25{K1: &f.k1, B: &f.b}))
	case scorer != "dph" && given("scorer"):
		return nil, usagef("--scorer %q is not dph, bm25 or lucene", f.scorer)
	case given("k1") || given("b"):
		return nil, usagef("--k1 and --b need --scorer bm25")
	default:
		opts = append(opts, search.ScoreBy(search.DPH{}))
	}
	if given("title-distance") {
		opts = append(opts, search.TitleDistance(f.titleDistance))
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
	if err := f.check(cmd, paths); err != nil {
		return err
	}
	opts, err := a.indexOptions(cmd, &f.articleFlags)
	if err != nil {
		return err
	}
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

func (a *app) answers(cmd *cobra.Command, f *searchFlags, paths []string, opts []search.Option) ([]answer, error) {
	queries, err := a.searchQueries(cmd.Context(), f)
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
		answers[i] = answer{r, queries[i].ID}
	}
	a.explainResults(f, results)
	return answers, nil
}

// searchQueries returns the queries, each with an id.
func (a *app) searchQueries(ctx context.Context, f *searchFlags) (queries []dataset.Query, err error) {
	for _, text := range f.queries {
		queries = append(queries, dataset.Query{Text: text})
	}
	if len(f.queries) == 0 {
		if queries, err = a.readQueries(ctx, f); err != nil {
			return nil, err
		}
	}
	seen, unnamed := map[string]bool{}, 0
	for i := range queries {
		q := &queries[i]
		if q.ID == "" {
			unnamed++
		}
		if q.ID == "" || f.numberQueries {
			q.ID = strconv.Itoa(i + 1)
		}
		if seen[q.ID] && f.format == "trec" {
			return nil, fmt.Errorf("%s: two queries have the id %q, which a run cannot tell apart; "+
				"--number-queries numbers them by position", f.queryFile, q.ID)
		}
		seen[q.ID] = true
	}
	if unnamed > 0 && f.queryFile != "" && f.format == "trec" && !f.numberQueries {
		a.logf("%s gives no id to %d of its %d queries, so their positions, from 1, stand in",
			f.queryFile, unnamed, len(queries))
	}
	return queries, nil
}

func (a *app) readQueries(ctx context.Context, f *searchFlags) ([]dataset.Query, error) {
	formats := []string{"", "lines", "tsv", "csv", "json", "trec", "smart"}
	format := strings.Replace(f.queryFormat, "jsonl", "json", 1)
	if !slices.Contains(formats, format) {
		return nil, usagef("--queries-format %q is none of %s", f.queryFormat, strings.Join(formats[1:], ", "))
	}
	path, err := a.backend.fetch(ctx, f.queryFile)
	if err != nil {
		return nil, err
	}
	read := func(path string, opts ...dataset.Option) ([]dataset.Query, error) {
		return dataset.ReadQueries(path, append(opts, dataset.As(dataset.Format(format)))...)
	}
	queries, err := readList(a, &f.input, "the queries", path, read)
	if err == nil && len(queries) == 0 {
		a.logf("warning: %s has no queries", f.queryFile)
	}
	return queries, err
}

// results runs the queries. opts are the indexOptions.
func (a *app) results(
	cmd *cobra.Command, f *searchFlags, paths, queries []string, opts []search.Option,
) ([]search.Result, error) {
	if f.index != "" {
		index, err := openIndex(cmd, &f.articleFlags, f.index, opts)
		if err != nil {
			return nil, err
		}
		ranking, err := f.ranking(cmd, f.preset)
		if err != nil {
			return nil, err
		}
		return index.SearchAll(cmd.Context(), queries, ranking...)
	}
	ranking, err := f.ranking(cmd, f.preset)
	if err != nil {
		return nil, err
	}
	articles, err := a.articles(cmd, &f.articleFlags, paths)
	if err != nil {
		return nil, err
	}
	var results []search.Result
	err = readArticles(cmd.Context(), articles, func() (err error) {
		results, err = a.backend.search(cmd.Context(), articles, queries, append(opts, ranking...))
		return err
	})
	if err == nil {
		a.reportUnnamed(&f.articleFlags, articles.Stats())
	}
	return results, err
}
