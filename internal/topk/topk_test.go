package topk_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/internal/topk"
)

func ExampleHeap() {
	var best topk.Heap
	best.Reset(2)
	for id, score := range []float64{0.5, 0.9, 0.1, 0.9} {
		best.Offer(topk.Item{ID: id, Score: score})
	}
	fmt.Println(best.Sorted())
	// Output: [{1 0.9} {3 0.9}]
}

func TestHeapAgreesWithSortingAll(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		k := rapid.IntRange(0, 12).Draw(t, "k")
		var best topk.Heap
		best.Reset(k)
		var all []topk.Item
		for id, score := range rapid.SliceOf(rapid.IntRange(-3, 3)).Draw(t, "scores") {
			all = append(all, topk.Item{ID: id, Score: float64(score)})
			best.Offer(all[id])
		}
		slices.SortStableFunc(all, func(a, b topk.Item) int { return int(b.Score - a.Score) })
		require.True(t, slices.Equal(all[:min(k, len(all))], best.Sorted()))
	})
}
