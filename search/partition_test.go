package search_test

import (
	"encoding"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

// send takes a value through its bytes, as a cluster would.
func send[T any, P interface {
	*T
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}](t require.TestingT, value P) P {
	received := P(new(T))
	require.NoError(t, received.UnmarshalBinary(must(value.MarshalBinary())))
	return received
}

func TestPartitionsEqualBruteForce(t *testing.T) {
	deepened := 0
	testenv.Check(t, func(t *rapid.T) {
		s, ctx := drawScenario(t), t.Context()
		driver := must(search.NewBatch(ctx, s.queries, s.options()...))
		var code []search.Option
		if _, own := s.scorer.(search.ScorerFunc); own {
			code = append(code, search.ScoreBy(s.scorer))
		}
		if s.filter != nil {
			code = append(code, search.Filter(s.filter))
		}
		worker := must(search.UnmarshalBatch(ctx, must(driver.MarshalBinary()), code...))

		f := frameOf(s.articles, s.titled)
		cuts := append(rapid.SliceOfN(rapid.IntRange(0, f.Len()), 0, 3).Draw(t, "cuts"), 0, f.Len())
		slices.Sort(cuts)
		var parts []*pipeline.Frame
		var all search.Stats
		for i := range cuts[1:] {
			parts = append(parts, f.Slice(cuts[i], cuts[i+1]))
			require.NoError(t, all.Merge(send(t, must(worker.Stats(ctx, parts[i])))))
		}
		require.EqualValues(t, f.Len(), all.Docs())
		for depth := max(s.k/3, 1); ; depth *= 4 {
			var candidates []*search.Candidates
			for _, part := range parts {
				candidates = append(candidates, send(t, must(worker.Candidates(ctx, part, send(t, &all), depth))))
			}
			if tree := rapid.IntRange(0, len(parts)).Draw(t, "joined beforehand"); tree > 0 {
				first := new(search.Candidates)
				for _, c := range candidates[:tree] {
					require.NoError(t, first.Extend(c, depth))
				}
				candidates = append([]*search.Candidates{send(t, first)}, candidates[tree:]...)
			}
			results, err := driver.Merge(ctx, candidates...)
			if !errors.Is(err, search.ErrTooShallow) {
				s.check(t, results, err)
				return
			}
			require.True(t, depth < driver.Depth() || s.titled && s.distance > 0, "k is deep enough without the title rule")
			deepened++
		}
	})
	assert.Positive(t, deepened)
}

func TestPartitionsThatDoNotFitAreRefused(t *testing.T) {
	ctx, data := t.Context(), frameOf(fixtureArticles, true)
	batch, other := must(search.NewBatch(ctx, []string{"ferry"})), must(search.NewBatch(ctx, []string{"otter"}))
	all, half := must(batch.Stats(ctx, data)), data.Slice(0, 4)

	assert.ErrorContains(t, must(other.Stats(ctx, data)).Merge(all), "other queries")
	_, err := other.Candidates(ctx, data, all, 10)
	assert.ErrorContains(t, err, "other queries")
	_, err = batch.Candidates(ctx, data, must(batch.Stats(ctx, half)), 10)
	assert.ErrorContains(t, err, "more than the statistics")
	_, err = batch.Merge(ctx, must(batch.Candidates(ctx, half, all, 10)))
	assert.ErrorContains(t, err, "have 4 documents, but were scored as 9")
	assert.ErrorIs(t, all.UnmarshalBinary(must(all.MarshalBinary())[:25]), search.ErrDamaged)

	own := must(search.NewBatch(ctx, nil, search.ScoreBy(scorers[4])))
	_, err = search.UnmarshalBatch(ctx, must(own.MarshalBinary()))
	assert.ErrorContains(t, err, "ScoreBy")

	sent := must(search.UnmarshalBatch(ctx, must(batch.MarshalBinary()), search.ScoreBy(scorers[4]), search.Filter(func(string) bool { return false })))
	assert.Equal(t, must(batch.Run(ctx, data)), must(sent.Run(ctx, data)), "code that the batch does not ask for is not used")

	filtered := must(search.NewBatch(ctx, []string{"ferry"}, search.Filter(func(string) bool { return true })))
	_, err = search.UnmarshalBatch(ctx, must(filtered.MarshalBinary()))
	assert.ErrorContains(t, err, "pass it with the option Filter")
	_, err = filtered.Candidates(ctx, frameOf([]article{{text: "ferry"}}, false), must(filtered.Stats(ctx, data)), 10)
	assert.ErrorContains(t, err, "needs an id")
}
