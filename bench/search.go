package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

const aboutSearch = `Every engine has Spark's English stop list, and counts but no positions.

Indexing goes from the file of articles to an index on disk, on all cores, each engine with its own tokenizer and
stemmer; the best of three rounds. All must count the same documents. tantivy is fed from Python, which is in its time.
Our file also holds the ids and titles, which those of tantivy and Lucene do not.

The queries are 2,000 runs of 2 to 5 words, cut from the corpus with a seed, on one thread; the mean time of a query in
the best of five rounds. textml opens its index anew for each round, so it has seen no query before, and its time
includes analysing the query and copying the ids and titles. PISA, tantivy, Lucene and bm25s get the documents and the
queries as our terms, and repeat the queries on one index; Lucene does so for ten seconds. Each of their top 10 scores
must equal ours under their form of BM25, and our timed results must equal the exhaustive ranking. bleve analyses the
text itself and scores in a way of its own, so it must only return as many hits, within 2%. It runs once, against our
first round.

The rows with writes add or replace one article before each query, on the same thread. Our rate is then given as a share
of the rate without them, with the writes' own time and without it.`

const searchQueries, indexRounds, searchRounds = 2000, 3, 5

// A searchJob is the argument of each peer. The first four fields name files.
type searchJob struct {
	Articles, Queries        string
	Terms, QueryTerms        string // the same, analysed, one a line
	StopWords                []string
	IndexRounds, QueryRounds int
}

// A searchRun is what an engine measured, in seconds. What it did not measure is zero.
type searchRun struct {
	Index, Open, Queries float64
	Bytes, Documents     int
	Scores               [][]float64 // of each query's hits
}

// A searchRace is the suite's work on one corpus.
type searchRace struct {
	*bench
	*searchCorpus
	name, file  string
	first, ours searchRun // the first round and the best
}

var timedScorer = []search.Option{search.ScoreBy(search.LuceneBM25{}), search.TitleDistance(0), search.KeepUntitled()}

func searchSuite(b *bench) error {
	for _, name := range []string{"gcide-articles", "news100k"} {
		corpus, err := b.searchCorpus(name)
		if err != nil {
			return err
		}
		r := &searchRace{bench: b, searchCorpus: corpus, name: name, file: filepath.Join(b.temp, "search.index")}
		for _, step := range []func() error{r.build, r.open, r.query, r.write, r.racePeers} {
			if err := step(); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return nil
}

func (r *searchRace) build() error {
	r.ours.Index = math.Inf(1)
	for round := range r.job.IndexRounds {
		seconds, err := best(1, func() error {
			articles, err := dataset.Open(r.job.Articles, dataset.Articles(5))
			if err != nil {
				return err
			}
			defer articles.Close()
			index, err := search.Build(r.ctx, articles)
			if err != nil {
				return err
			}
			r.ours.Documents = index.Size().Docs
			return index.Save(r.file)
		})
		if err != nil {
			return err
		}
		if r.ours.Index = min(r.ours.Index, seconds); round == 0 {
			r.first.Index = seconds
		}
	}
	return nil
}

func (r *searchRace) open() error {
	info, err := os.Stat(r.file)
	if err != nil {
		return err
	}
	var sizeGoal, openGoal string
	if r.name == "news100k" {
		sizeGoal, openGoal = "at most 17", "at most 15"
	}
	r.figure("size of the index of "+r.name, float64(info.Size())/1e6, "MB", sizeGoal)
	r.ours.Open, err = best(r.job.QueryRounds, func() error {
		_, err := search.Open(r.file)
		return err
	})
	r.figure("open the index of "+r.name, r.ours.Open*1e3, "ms", openGoal)
	return err
}

// round answers every query on an index just opened, after write if there is one.
// It returns the seconds of all, and of the searches alone.
func (r *searchRace) round(
	write func(*search.Index, *pipeline.Frame) error, results []search.Result,
) (all, searching float64, err error) {
	index, err := search.Open(r.file, timedScorer...)
	if err != nil {
		return 0, 0, err
	}
	var writing time.Duration
	err = onOneCore(func() (err error) {
		all, err = best(1, func() (err error) {
			for i := 0; i < len(r.queries) && err == nil; i++ {
				if write != nil {
					start := time.Now()
					err = write(index, r.sample[i])
					writing += time.Since(start)
				}
				if err == nil {
					results[i], err = index.Search(r.ctx, r.queries[i])
				}
			}
			return err
		})
		return err
	})
	return all, all - writing.Seconds(), err
}

func (r *searchRace) query() error {
	results := make([]search.Result, len(r.queries))
	r.ours.Queries = math.Inf(1)
	for round := range r.job.QueryRounds {
		seconds, _, err := r.round(nil, results)
		if err != nil {
			return err
		}
		if r.ours.Queries = min(r.ours.Queries, seconds); round == 0 {
			r.first.Queries = seconds
		}
	}
	exhaustive, err := r.answers(search.LuceneBM25{}.Score)
	if err == nil && !reflect.DeepEqual(results, exhaustive) {
		err = errors.New("the timed results are not those of the exhaustive ranking")
	}
	return err
}

// answers scores every match, as the index does for a scorer that it does not know.
func (r *searchRace) answers(score search.ScorerFunc) ([]search.Result, error) {
	index, err := search.Open(r.file, timedScorer...)
	if err != nil {
		return nil, err
	}
	return index.SearchAll(r.ctx, r.queries, search.ScoreBy(score))
}

func (r *searchRace) write() error {
	for _, w := range []struct {
		name, goal string
		method     func(*search.Index, context.Context, pipeline.Dataset) error
	}{{"an `Add`", "at least 0.5", (*search.Index).Add}, {"an `Update`", "", (*search.Index).Update}} {
		write := func(index *search.Index, article *pipeline.Frame) error { return w.method(index, r.ctx, article) }
		leastAll, leastSearching := math.Inf(1), math.Inf(1)
		for range r.job.QueryRounds {
			all, searching, err := r.round(write, make([]search.Result, len(r.queries)))
			if err != nil {
				return err
			}
			leastAll, leastSearching = min(leastAll, all), min(leastSearching, searching)
		}
		name := fmt.Sprintf("queries on %s with %s before each", r.name, w.name)
		r.figure(name+", counting its time", r.ours.Queries/leastAll, "of the rate without", w.goal)
		r.figure(name+", not counting it", r.ours.Queries/leastSearching, "of the rate without", "")
	}
	return nil
}
