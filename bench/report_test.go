package main

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/linalg"
)

func TestThePagesShowTheRecordedResults(t *testing.T) {
	t.Chdir("..")
	results, err := recorded()
	require.NoError(t, err)
	files, err := render(results)
	require.NoError(t, err)
	for path, want := range files {
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(got), "%s: run go -C bench run . -run none", path)
	}
}

func TestTheChartHasItsRowOfEachRecordedSuite(t *testing.T) {
	t.Chdir("..")
	results, err := recorded()
	require.NoError(t, err)
	for _, c := range charted {
		if len(suite{name: c.suite}.among(results)) > 0 {
			assert.NotEmpty(t, racesOf(results, c.suite, c.name), c.name)
		}
	}
}

func TestALossToTheStrongestPeerIsShown(t *testing.T) {
	c := charted[0]
	results := []result{
		{Suite: c.suite, Name: c.name, Peer: "slow", Seconds: 1, PeerSeconds: 30},
		{Suite: c.suite, Name: c.name, Peer: "fast & small", Seconds: 1, PeerSeconds: 0.96},
	}
	svg, err := chart(results)
	require.NoError(t, err)
	assert.Contains(t, svg, "against fast &amp; small")
	assert.NotContains(t, svg, "against slow")
	assert.Contains(t, losses(results), "0.96× the speed of fast & small")
	assert.NotContains(t, losses(results), "slow")
	assert.Contains(t, headline(results), "1 of its 2 comparisons")
}

func TestOtherAnswersAreRefused(t *testing.T) {
	row := func(indices []int32, values ...float64) *linalg.Matrix {
		v, err := linalg.NewSparse(9, indices, values)
		require.NoError(t, err)
		m, err := linalg.NewMatrix(v)
		require.NoError(t, err)
		return m
	}
	ours := row([]int32{1, 2}, 3, 4)
	assert.NoError(t, sameVectors(ours, row([]int32{1, 2}, 3, 4+1e-12), false))
	assert.NoError(t, sameVectors(ours, row([]int32{5, 6}, 4, 3), true))
	assert.Error(t, sameVectors(ours, row([]int32{1, 3}, 3, 4), false))
	assert.Error(t, sameVectors(ours, row([]int32{1, 2}, 3, 4+1e-8), true))
	assert.Error(t, sameVectors(ours, row([]int32{1, 2}, 3, math.NaN()), false))
	assert.Error(t, sameVectors(ours, row([]int32{1}, 3), true))
	assert.Error(t, sameVectors(ours, ours.Slice(0, 0), true))
}

func TestMissingDataIsSkippedWithItsSource(t *testing.T) {
	t.Setenv("TEXTML_CACHE", t.TempDir())
	b := &bench{options: options{dataDir: t.TempDir()}, ctx: t.Context()}
	_, err := b.corpus("web30k")
	assert.True(t, b.skips(err) && strings.Contains(err.Error(), "allenai/c4"), err)
	assert.True(t, b.skips(b.pythonPeer(nil, "similarity_peer.py")))
	assert.False(t, b.skips(os.ErrNotExist))
}
