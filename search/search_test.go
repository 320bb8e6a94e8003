package search_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

func TestBothWaysEqualBruteForce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "index")
	testenv.Check(t, func(t *rapid.T) {
		s := drawScenario(t)
		ctx := pipeline.WithWorkers(t.Context(), rapid.IntRange(1, 4).Draw(t, "workers"))
		f, size := frameOf(s.articles, s.titled), rapid.IntRange(3, 200).Draw(t, "batch size")
		results, err := search.Run(ctx, batched{Frame: f, size: size}, s.queries, s.options()...)
		s.check(t, results, err)

		// Built in two parts, with a search and a trip to the disk between them.
		cut := rapid.IntRange(0, f.Len()).Draw(t, "cut")
		index := must(search.Build(ctx, batched{Frame: f.Slice(0, cut), size: size}, s.options()...))
		require.NoError(t, index.Save(path))
		index = must(search.Open(path, s.options()[1:]...))
		must(index.SearchAll(ctx, s.queries))
		require.NoError(t, index.Add(ctx, batched{Frame: f.Slice(cut, f.Len()), size: size}))
		require.Equal(t, results, must(index.SearchAll(ctx, s.queries)))
	})
}

func TestFormulas(t *testing.T) {
	m := search.Match{TermFreq: 2, Length: 8, DocFreq: 3, CorpusFreq: 4, Docs: 32, AvgLength: 16}
	assert.InDelta(t, 0.75*0.75/3*(2*5+0.5*math.Log2(3*math.Pi)), search.DPH{}.Score(m), 1e-14)
	assert.InDelta(t, math.Log2(29.5/3.5)*4.4/2.75, search.BM25{}.Score(m), 1e-14)
	assert.InDelta(t, math.Log2(29.5/3.5)*1.5, search.BM25{K1: new(2.0), B: new(0.0)}.Score(m), 1e-14)
	assert.InDelta(t, math.Log(1+29.5/3.5)*2/2.75, search.LuceneBM25{}.Score(m), 1e-14)
	m.Length = 2
	assert.InEpsilon(t, 1e-10/3*(2*7+0.5*math.Log2(4e-5*math.Pi)), search.DPH{}.Score(m), 1e-9)
}

func TestEmptyResults(t *testing.T) {
	queries := []string{"", "the of", "zzyzx", "ferry"}
	for _, articles := range [][]article{nil, {{"a", "A", ""}}, {{"a", "", "ferry"}, {"b", "B", "bus"}}} {
		results := must(search.Run(t.Context(), frameOf(articles, true), queries))
		for _, r := range results {
			assert.Empty(t, r.Hits)
			assert.False(t, r.NoPositiveScore)
		}
		assert.Equal(t, results, must(must(search.Build(t.Context(), frameOf(articles, true))).SearchAll(t.Context(), queries)))
	}
	assert.Empty(t, must(search.Run(t.Context(), frameOf(fixtureArticles, true), nil)))
}

func TestNullTitlesAndMissingIDs(t *testing.T) {
	f := must(new(pipeline.Frame).With("text", pipeline.StringColumn([]string{"bus stop", "ferry port", "ferry port", "bus stop"})))
	assert.Equal(t, []string{"1", "2"}, ids(must(search.Run(t.Context(), f, []string{"ferry"}))[0]))
	f = must(f.With("title", pipeline.StringColumn([]string{"a", "b", "c", "d"}).WithNulls([]bool{false, true, false, false})))
	assert.Equal(t, []string{"2"}, ids(must(search.Run(t.Context(), f, []string{"ferry"}, search.Top(math.MaxInt)))[0]))
}

func TestTitleRuleGoesAsDeepAsItTakes(t *testing.T) {
	var articles []article
	for i := range 6000 {
		articles = append(articles, article{fmt.Sprint(i), fmt.Sprint("The very same story ", i%2*i), "ferry ferry port"})
	}
	long := strings.Repeat("on and on ", 20_000)
	articles = append(articles, article{"long", "a" + long + "b", "ferry port bus"}, article{"twin", "c" + long + "d", "ferry port bus"})
	articles = append(articles, article{"last", "Different", "ferry port bus stop"})
	share := search.ScoreBy(search.ScorerFunc(func(m search.Match) float64 { return m.TermFreq / m.Length }))
	assert.Equal(t, []string{"0", "long", "last"}, ids(must(search.Run(t.Context(), frameOf(articles, true), []string{"ferry"}, share))[0]))
}

func TestABatchScoresEachTermOnce(t *testing.T) {
	var calls atomic.Int64
	counting := search.ScorerFunc(func(search.Match) float64 { return float64(calls.Add(1)) })
	must(search.Run(t.Context(), frameOf(fixtureArticles, true), []string{"otters", "otter otter", "otters"}, search.ScoreBy(counting)))
	assert.EqualValues(t, 1, calls.Load())
}

func TestBadOptionsAndData(t *testing.T) {
	data := frameOf(fixtureArticles, true)
	for want, opt := range map[string]search.Option{
		"at least 1":        search.Top(0),
		"title distance":    search.TitleDistance(math.NaN()),
		"scorer is nil":     search.ScoreBy((*search.BM25)(nil)),
		"filter is nil":     search.Filter(nil),
		"option is nil":     nil,
		"k1 of BM25 is -1":  search.ScoreBy(search.BM25{K1: new(-1.0)}),
		"b of BM25 is 2":    search.ScoreBy(search.BM25{B: new(2.0)}),
		"must write tokens": search.Analysis(&feature.Tokenizer{}, &feature.HashingTF{}),
		"stage is nil":      search.Analysis(nil),
		"the last stage":    search.Analysis(),
		"returned NaN":      search.ScoreBy(search.ScorerFunc(func(search.Match) float64 { return math.NaN() })),
		"panic: broken":     search.ScoreBy(search.ScorerFunc(func(search.Match) float64 { panic("broken") })),
	} {
		_, err := search.Run(t.Context(), data, []string{"ferry"}, opt)
		assert.ErrorContains(t, err, want)
	}
	_, err := search.Build(t.Context(), nil)
	assert.ErrorContains(t, err, "nil")
	_, err = search.Build(t.Context(), must(frameOf([]article{{}}, false).With("title", pipeline.FloatColumn([]float64{1}))))
	assert.ErrorContains(t, err, `column "title" has type float`)
	_, err = must(search.NewIndex()).Search(t.Context(), "ferry", search.Analysis(&feature.Tokenizer{}))
	assert.ErrorContains(t, err, "keeps the analysis")
	_, err = new(search.Index).Search(t.Context(), "ferry")
	assert.ErrorContains(t, err, "NewIndex")
}

func TestAFailedAddChangesNothing(t *testing.T) {
	data, broken := frameOf(fixtureArticles, true), errors.New("broken")
	index := must(search.Build(t.Context(), data))
	size, before := index.Size(), must(index.Search(t.Context(), "ferry"))
	require.ErrorIs(t, index.Add(t.Context(), batched{data, 2, broken}), broken)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, index.Add(ctx, data), context.Canceled)
	_, err := index.Search(ctx, "ferry")
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, size, index.Size())
	assert.Equal(t, before, must(index.Search(t.Context(), "ferry")))
}

func TestSearchesSeeWholeAdds(t *testing.T) {
	data := frameOf(fixtureArticles, true)
	index := must(search.Build(t.Context(), data, search.Explain(), search.TitleDistance(0), search.Top(100)))
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for i := range 100 {
				if i%20 == 0 {
					assert.NoError(t, index.Add(t.Context(), batched{Frame: data, size: 2}))
				}
				r := must(index.Search(t.Context(), "otters"))
				assert.EqualValues(t, len(r.Hits)*data.Len(), r.Hits[0].Terms[0].Docs)
			}
		})
	}
	wg.Wait()
	assert.Equal(t, 21*data.Len(), index.Size().Docs)
}
