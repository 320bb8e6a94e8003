package search_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

func saved(t *testing.T, opts ...search.Option) (*search.Index, string) {
	t.Helper()
	index, path := must(search.Build(t.Context(), frameOf(fixtureArticles, true), opts...)), filepath.Join(t.TempDir(), "index")
	require.NoError(t, index.Save(path))
	return index, path
}

// synonym is an analysis with a stage of the user's own.
func synonym(from, to string) search.Option {
	return search.Analysis(&feature.TerrierTokenizer{}, pipeline.Func("", "", func(terms []string) ([]string, error) {
		for i := range terms {
			terms[i] = strings.ReplaceAll(terms[i], from, to)
		}
		return terms, nil
	}))
}

// Every later version must open these files. Never write them again.
func TestVersion1StillOpens(t *testing.T) {
	for path, opts := range map[string][]search.Option{
		"testdata/v1.index":           nil,
		"testdata/v1-own-stage.index": {synonym("otter", "beast")},
	} {
		index, err := search.Open(path, opts...)
		require.NoError(t, err)
		fresh, _ := saved(t, opts...)
		assert.Equal(t, fresh.Size(), index.Size())
		queries := []string{"the ferry", "otters", "café harbour"}
		results := must(index.SearchAll(t.Context(), queries, search.Explain()))
		assert.Equal(t, must(fresh.SearchAll(t.Context(), queries, search.Explain())), results)
		assert.Equal(t, []string{"e"}, ids(results[1]))
	}
}

func TestTheFileDoesNotDependOnBatchesOrWorkers(t *testing.T) {
	_, want := saved(t)
	index := must(search.Build(pipeline.WithWorkers(t.Context(), 4), batched{Frame: frameOf(fixtureArticles, true), size: 1}))
	got := filepath.Join(t.TempDir(), "index")
	require.NoError(t, index.Save(got))
	assert.Equal(t, must(os.ReadFile(want)), must(os.ReadFile(got)))
}

func TestAnIndexRemembersItsAnalysis(t *testing.T) {
	for _, stages := range [][]pipeline.Transformer{
		{&feature.UnicodeTokenizer{Locale: "tr"}, &feature.StopWordsRemover{Language: "german"}, &feature.Stemmer{Language: "french"}},
		{&feature.RegexTokenizer{Pattern: `\W`, KeepCase: true, OutputCol: "words"}, &feature.StopWordsRemover{StopWords: []string{}}},
		{pipeline.NewModel(&feature.Tokenizer{}, &feature.NGram{N: 2})},
	} {
		built, path := saved(t, search.Analysis(stages...))
		const query = "Ferry returns in the Café Ist"
		want := must(built.Search(t.Context(), query))
		assert.NotEmpty(t, want.Hits)
		assert.Equal(t, want, must(must(search.Open(path)).Search(t.Context(), query)))
		assert.Equal(t, want, must(must(search.Open(path, search.Analysis(stages...))).Search(t.Context(), query)))
	}
	_, path := saved(t)
	_, err := search.Open(path, search.Analysis(&feature.TerrierTokenizer{}, &feature.StopWordsRemover{Language: "dutch"}, &feature.Stemmer{}))
	assert.ErrorContains(t, err, "stage 1 of the saved analysis, StopWordsRemover, has other parameters")
	_, err = search.Open(path, search.Analysis(&feature.Tokenizer{}))
	assert.ErrorContains(t, err, "has 3 stages")
}

func TestOwnStagesMustBeGivenAgain(t *testing.T) {
	_, path := saved(t, synonym("boat", "ferry"))
	_, err := search.Open(path)
	assert.ErrorContains(t, err, "is not built in")
	_, err = search.Open(path, synonym("apple", "pear"))
	assert.ErrorContains(t, err, "makes other terms")
	index := must(search.Open(path, synonym("boat", "ferry")))
	assert.Equal(t, []string{"a"}, ids(must(index.Search(t.Context(), "boat"))))
}

func TestDamagedFilesAreRefused(t *testing.T) {
	_, path := saved(t)
	data := must(os.ReadFile(path))
	flipped := slices.Clone(data)
	flipped[len(data)/2] ^= 1
	for _, damaged := range [][]byte{flipped, data[:len(data)-1], data[:30]} {
		require.NoError(t, os.WriteFile(path, damaged, 0o600))
		_, err := search.Open(path)
		assert.ErrorIs(t, err, search.ErrDamaged)
		assert.ErrorContains(t, err, path)
	}
	_, err := search.Open(path + ".absent")
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

// FuzzDecoders is for what travels between machines.
func FuzzDecoders(f *testing.F) {
	data := frameOf(fixtureArticles, true)
	batch := must(search.NewBatch(f.Context(), []string{"ferry"}, search.Explain(), search.Analysis(&feature.TerrierTokenizer{})))
	stats := must(batch.Stats(f.Context(), data))
	candidates := must(batch.Candidates(f.Context(), data, stats, 2))
	for _, seed := range [][]byte{must(batch.MarshalBinary()), must(stats.MarshalBinary()), must(candidates.MarshalBinary())} {
		f.Add(unseal(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		ctx, sealed := t.Context(), seal(body)
		_, _ = search.UnmarshalBatch(ctx, sealed)
		if s := new(search.Stats); s.UnmarshalBinary(sealed) == nil {
			_, _ = batch.Candidates(ctx, data, s, 2)
		}
		if c := new(search.Candidates); c.UnmarshalBinary(sealed) == nil {
			_, _ = batch.Merge(ctx, c)
		}
	})
}

// Format 1 does not hold the untitled article "c", so no option shows it. The result must still count it.
func TestVersion1SaysWhatKeepUntitledCannotShow(t *testing.T) {
	index := must(search.Open("testdata/v1.index", search.KeepUntitled(), search.TitleDistance(0)))
	r := must(index.Search(t.Context(), "ferry"))
	assert.ElementsMatch(t, []string{"a", "b", "d"}, ids(r))
	assert.Equal(t, 1, r.Untitled)
}
