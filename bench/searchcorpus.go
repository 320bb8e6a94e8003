package main

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// A searchCorpus is articles, with queries that are cut from them.
type searchCorpus struct {
	job     searchJob
	queries []string
	sample  []*pipeline.Frame // an article for each query, to be added
	empty   int               // the articles without a term
}

func (b *bench) searchCorpus(name string) (*searchCorpus, error) {
	path, err := b.corpus(name)
	if err != nil {
		return nil, err
	}
	data, err := dataset.Open(path, dataset.Articles(5))
	if err != nil {
		return nil, err
	}
	defer data.Close()
	articles, err := pipeline.Collect(b.ctx, data)
	if err != nil {
		return nil, err
	}
	analysis := pipeline.NewModel(&feature.TerrierTokenizer{}, &feature.StopWordsRemover{}, &feature.Stemmer{})
	analysed, err := analysis.Transform(b.ctx, articles, "filtered", "stems")
	if err != nil {
		return nil, err
	}
	words, wordsErr := analysed.Tokens("filtered")
	terms, termsErr := analysed.Tokens("stems")
	stopWords, stopErr := feature.StopWords("english")
	if err := errors.Join(wordsErr, termsErr, stopErr); err != nil {
		return nil, err
	}

	c := &searchCorpus{job: searchJob{
		Articles: path, Queries: filepath.Join(b.temp, "queries.txt"),
		Terms: filepath.Join(b.temp, "terms.txt"), QueryTerms: filepath.Join(b.temp, "query-terms.txt"),
		StopWords: stopWords, IndexRounds: b.rounds(indexRounds), QueryRounds: b.rounds(searchRounds),
	}}
	var lines, queryTerms []string
	for row := range terms.Len() {
		if lines = append(lines, strings.Join(terms.Row(row), " ")); lines[row] == "" {
			c.empty++
		}
	}
	rng, seen := rand.New(rand.NewPCG(1, 2)), map[string]bool{}
	for len(c.queries) < searchQueries {
		row, n := rng.IntN(terms.Len()), 2+rng.IntN(4)
		if terms.Count(row) < n {
			continue
		}
		from := rng.IntN(terms.Count(row) - n + 1)
		cut := terms.Row(row)[from : from+n]
		// The engines differ in what a repeated term counts for.
		if text := strings.Join(cut, " "); !seen[text] && len(slices.Compact(slices.Sorted(slices.Values(cut)))) == n {
			seen[text], queryTerms = true, append(queryTerms, text)
			c.queries = append(c.queries, strings.Join(words.Row(row)[from:from+n], " "))
			article, err := copyRow(articles, rng.IntN(terms.Len()))
			if err != nil {
				return nil, err
			}
			c.sample = append(c.sample, article)
		}
	}
	write := func(path string, lines []string) error {
		return os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600)
	}
	return c, errors.Join(
		write(c.job.Terms, lines), write(c.job.Queries, c.queries), write(c.job.QueryTerms, queryTerms),
	)
}

// copyRow returns a row of strings that does not keep the corpus in memory, where it would slow the collector.
func copyRow(f *pipeline.Frame, row int) (*pipeline.Frame, error) {
	var columns []pipeline.Column
	for _, name := range f.Schema().Names() {
		values, err := f.Strings(name)
		if err != nil {
			return nil, err
		}
		columns = append(columns, pipeline.StringColumn([]string{strings.Clone(values[row])}))
	}
	return pipeline.NewFrame(f.Schema(), columns...)
}
