package search_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

// A model is an index, and beside it the articles that it should have.
type model struct {
	scenario
	*testing.T
	rng   *rand.Rand
	index *search.Index
	ids   int // there are so many to draw from
}

// draw returns articles whose lengths and words differ from one call to the next, as segments may.
func (m *model) draw(n int) (articles []article) {
	length, vocabulary := 2+m.rng.IntN(14), []float64{60, 600}[m.rng.IntN(2)]
	for range n {
		articles = append(articles, article{m.drawID(), drawTitle(m.rng), drawWords(m.rng, m.rng.IntN(length), vocabulary)})
	}
	return articles
}

func (m *model) drawID() string { return fmt.Sprint("id", m.rng.IntN(m.ids)) }

func (m *model) remove(id string) int {
	before := len(m.articles)
	m.articles = slices.DeleteFunc(m.articles, func(a article) bool { return a.id == id })
	return before - len(m.articles)
}

func (m *model) add(n int) {
	more := m.draw(n)
	require.NoError(m, m.index.Add(m.Context(), frameOf(more, true)))
	m.articles = append(m.articles, more...)
}

func (m *model) update(n int) {
	more := m.draw(n)
	require.NoError(m, m.index.Update(m.Context(), frameOf(more, true)))
	for _, a := range more {
		m.remove(a.id)
		m.articles = append(m.articles, a)
	}
}

func (m *model) delete(n int) {
	var ids []string
	want := 0
	for range n {
		ids = append(ids, m.drawID())
		want += m.remove(ids[len(ids)-1])
	}
	require.Equal(m, want, must(m.index.Delete(m.Context(), ids...)))
}

// save checks that the file is the one of an index built afresh, but for the count of rows ever added.
func (m *model) save(path string) {
	require.NoError(m, m.index.Save(path))
	m.index = must(search.Open(path))
	fresh := must(search.Build(m.Context(), frameOf(m.articles, true), search.Analysis(&feature.TerrierTokenizer{})))
	require.Equal(m, fresh.Size(), m.index.Size())
	require.NoError(m, fresh.Save(path+".fresh"))
	require.InDelta(m, must(os.Stat(path+".fresh")).Size(), must(os.Stat(path)).Size(), 2)
}

func (m *model) search() {
	m.drawOptions(m.rng)
	m.queries = nil
	for _, n := range []int{1, 2, 3, 6} {
		m.queries = append(m.queries, drawWords(m.rng, n, 700))
	}
	results, err := m.index.SearchAll(m.Context(), m.queries, m.options()[1:]...)
	m.check(m, results, err)

	terms, tokens := map[string]bool{}, int64(0)
	for _, a := range m.articles {
		for term := range strings.FieldsSeq(a.text) {
			terms[term], tokens = true, tokens+1
		}
	}
	require.Equal(m, search.Size{Docs: len(m.articles), Terms: len(terms), Tokens: tokens}, m.index.Size())
	id := m.drawID()
	require.Equal(m, slices.ContainsFunc(m.articles, func(a article) bool { return a.id == id }), m.index.Has(id))
}

// The small corpus is often emptied and merged. The large one has segments with bounds.
// Another goroutine searches and saves all the while, for the race detector.
func TestMixedWritesEqualBruteForce(t *testing.T) {
	for _, size := range []struct{ docs, steps int }{{12, 100}, {1400, 20}} {
		m := &model{T: t, rng: rand.New(rand.NewPCG(uint64(size.docs), 15)), ids: 2 * size.docs, scenario: scenario{titled: true}}
		m.index = must(search.NewIndex(search.Analysis(&feature.TerrierTokenizer{})))
		m.add(size.docs)
		folder := t.TempDir()
		for step := range size.steps {
			var other sync.WaitGroup
			index := m.index
			other.Go(func() {
				_, err := index.Search(t.Context(), "w1 w7 w30", search.Explain())
				if assert.NoError(t, err); step%10 == 0 {
					assert.NoError(t, index.Save(filepath.Join(folder, "meanwhile")))
				}
			})
			switch n := []int{1, 1, 3, size.docs / 12, size.docs * 3 / 4}[m.rng.IntN(5)]; m.rng.IntN(10) {
			case 0, 1, 2:
				m.add(n)
			case 3, 4, 5:
				m.update(n)
			case 6, 7, 8:
				m.delete(2 * n)
			default:
				m.save(filepath.Join(folder, "index"))
			}
			m.search()
			other.Wait()
		}
	}
}

// A scorer of the user's own has no bounds, so it gives the exhaustive ranking.
func TestPrunedEqualsExhaustive(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	index := must(search.NewIndex(search.Analysis(&feature.TerrierTokenizer{}), search.TitleDistance(0)))
	rows := 0
	for _, part := range []struct{ docs, length, deleted int }{{6000, 30, 0}, {1100, 4, 0}, {1100, 90, 500}} {
		var articles []article
		for range part.docs {
			text := drawWords(rng, 1+rng.IntN(1+rng.IntN(part.length)), 3000)
			articles = append(articles, article{id: fmt.Sprint(rows), text: strings.Repeat(text, 1+rng.IntN(20)/19*rng.IntN(9))})
			rows++
		}
		require.NoError(t, index.Add(t.Context(), frameOf(articles, false)))
		for range part.deleted {
			must(index.Delete(t.Context(), fmt.Sprint(rng.IntN(rows))))
		}
		for range 100 {
			k1, b := []float64{0, 0.5, 1.2, 1.21, 9}[rng.IntN(5)], []float64{0, 0.4, 0.75, 0.75, 1}[rng.IntN(5)]
			scorer := []search.Scorer{search.DPH{}, search.BM25{K1: &k1, B: &b}, search.LuceneBM25{K1: &k1, B: &b}}[rng.IntN(3)]
			query, top := drawWords(rng, 1+rng.IntN(1+rng.IntN(10)), 3000), search.Top([]int{1, 10, 10, 60}[rng.IntN(4)])
			want := must(index.Search(t.Context(), query, top, search.ScoreBy(search.ScorerFunc(scorer.Score))))
			require.Equal(t, want, must(index.Search(t.Context(), query, top, search.ScoreBy(scorer))), "%T %v %v", scorer, k1, b)
		}
	}
}

func TestDocumentsWithoutIDsKeepTheirNames(t *testing.T) {
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "index")
	ferries := frameOf([]article{{text: "ferry"}, {text: "ferry"}, {text: "ferry"}}, false)
	index := must(search.Build(ctx, ferries, search.General()))
	assert.Equal(t, 2, must(index.Delete(ctx, "0", "2", "9")))
	require.NoError(t, index.Save(path))
	index = must(search.Open(path))
	require.NoError(t, index.Add(ctx, ferries.Slice(0, 1)))
	r := must(index.Search(ctx, "ferry"))
	assert.Equal(t, []string{"1", "3"}, ids(r))
	assert.Equal(t, 1, r.Hits[1].Row)
	assert.ErrorContains(t, index.Update(ctx, ferries), "row 0 has no id")
}

func TestACancelledWriteChangesNothing(t *testing.T) {
	index := must(search.Build(t.Context(), frameOf(fixtureArticles, true)))
	before := index.Size()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := index.Delete(ctx, "a")
	assert.ErrorIs(t, err, context.Canceled)
	assert.ErrorIs(t, index.Update(ctx, frameOf([]article{{"a", "A", "new"}}, true)), context.Canceled)
	assert.Equal(t, before, index.Size())
}

// A few rows are indexed by other code than many, and must meet the same faults.
func TestFewRowsAreIndexedAsManyAre(t *testing.T) {
	ctx, data := t.Context(), frameOf(fixtureArticles, true)
	broken := pipeline.Func("", "", func([]string) ([]string, error) { panic("broken") })
	null := must(new(pipeline.Frame).With("text", pipeline.StringColumn([]string{"a", "b"}).WithNulls([]bool{false, true})))
	other := must(must(new(pipeline.Frame).With("tokens", pipeline.StringColumn([]string{"x"}))).With("body", pipeline.StringColumn([]string{"ferry"})))
	for _, f := range []*pipeline.Frame{data, null, other, data.Slice(0, 0)} {
		for _, opt := range []search.Option{search.General(), search.Analysis(&feature.Tokenizer{}, broken)} {
			few, fewErr := search.Build(ctx, f, opt)
			many, manyErr := search.Build(ctx, batched{Frame: f, size: 100}, opt)
			assert.Equal(t, manyErr == nil, fewErr == nil)
			assert.Equal(t, many.Size(), few.Size())
		}
	}
}

// The slow search holds still inside its scorer while the index is changed, saved and searched.
func TestNothingWaitsForASearch(t *testing.T) {
	ctx := t.Context()
	index := must(search.Build(ctx, frameOf(fixtureArticles, true)))
	inside, release, slow := make(chan struct{}), make(chan struct{}), make(chan search.Result)
	hold := sync.OnceFunc(func() {
		close(inside)
		select {
		case <-release:
		case <-time.After(time.Minute):
			t.Error("a write or a search waited")
		}
	})
	go func() {
		slow <- must(index.Search(ctx, "otters", search.ScoreBy(search.ScorerFunc(func(search.Match) float64 {
			hold()
			return math.Pi
		}))))
	}()
	<-inside
	require.NoError(t, index.Update(ctx, frameOf([]article{{"e", "Beavers", "beavers"}, {"z", "Otters", "otters swim"}}, true)))
	require.NoError(t, index.Save(filepath.Join(t.TempDir(), "index")))
	assert.Equal(t, []string{"z"}, ids(must(index.Search(ctx, "otters"))))
	close(release)
	assert.Equal(t, []string{"e"}, ids(<-slow))
}

func TestASaveNeverUndoesAnother(t *testing.T) {
	ctx := t.Context()
	first, path := saved(t)
	second := must(search.Open(path))
	must(second.Delete(ctx, "a"))
	require.NoError(t, second.Save(path))
	require.NoError(t, second.Save(path))

	err := first.Save(filepath.Dir(path) + "/./" + filepath.Base(path))
	assert.ErrorIs(t, err, search.ErrConflict)
	assert.False(t, must(search.Open(path)).Has("a"))
	require.NoError(t, os.Remove(path))
	require.NoError(t, first.Save(path), "there is nothing to lose")

	var writers sync.WaitGroup
	for i := range 6 {
		writers.Go(func() { assert.NoError(t, addToFile(ctx, path, fmt.Sprint("new", i))) })
	}
	writers.Wait()
	assert.Equal(t, len(fixtureArticles)+6, must(search.Open(path)).Size().Docs)
	assert.Len(t, must(os.ReadDir(filepath.Dir(path))), 1, "no lock and no temporary file is left")
}

// addToFile tries again after each conflict.
func addToFile(ctx context.Context, path, id string) error {
	for {
		index, err := search.Open(path)
		if err == nil {
			err = index.Add(ctx, frameOf([]article{{id, id, "text"}}, true))
		}
		if err == nil {
			err = index.Save(path)
		}
		if !errors.Is(err, search.ErrConflict) {
			return err
		}
	}
}

func TestNilReceiversDoNotPanic(t *testing.T) {
	for _, receiver := range []any{
		(*search.Index)(nil), new(search.Index), (*search.Batch)(nil), new(search.Batch), (*search.Stats)(nil), (*search.Candidates)(nil),
	} {
		for method, call := range reflect.ValueOf(receiver).Methods() {
			var args []reflect.Value
			for in := range call.Type().Ins() {
				args = append(args, reflect.Zero(in))
			}
			invoke := call.Call
			if call.Type().IsVariadic() {
				invoke = call.CallSlice
			}
			var out []reflect.Value
			require.NotPanics(t, func() { out = invoke(args) }, "%T.%s", receiver, method.Name)
			if last := out[len(out)-1]; last.Type() == reflect.TypeFor[error]() {
				assert.False(t, last.IsNil(), "%T.%s", receiver, method.Name)
			}
		}
	}
}
