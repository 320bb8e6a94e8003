package accumulator

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func Example() {
	var sums Sums
	postings := []Posting{{At: 3, Value: 10}, {At: 34, Value: 50}}
	Scatter(&sums, postings, 2, 1)
	fmt.Println(Next(sums[:64], make([]int16, 64), 0, 100))
	fmt.Println(Drain(nil, &sums, postings, 0), sums[34])
	// Output:
	// 32 4
	// [{3 21} {34 101}] 0
}

func TestPassesEqualPlainLoops(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		n := Block * rapid.IntRange(0, 4).Draw(t, "blocks")
		sums := rapid.SliceOfN(rapid.Int32(), n, n).Draw(t, "sums")
		column := rapid.SliceOfN(rapid.Int16(), n, n).Draw(t, "column")
		weight := rapid.OneOf(rapid.Just[int16](0), rapid.Int16()).Draw(t, "weight")
		want := slices.Clone(sums)
		for i := range want {
			want[i] += int32(weight) * int32(column[i])
		}
		for _, add := range []func([]int32, []int16, int16){AddScaled, addScaled} {
			got := slices.Clone(sums)
			add(got, column, weight)
			require.Equal(t, want, got)
		}
		for _, floor := range append(slices.Clone(want), math.MinInt32) {
			start, mask := n, uint32(0)
			for i, sum := range want {
				if sum > floor && i < start+Block {
					start, mask = i-i%Block, mask|1<<(i%Block)
				}
			}
			for _, find := range []func([]int32, []int16, int16, int32) (int, uint32){Next, next} {
				if gotStart, gotMask := find(sums, column, weight, floor); gotStart != start || gotMask != mask {
					t.Fatalf("above %d: got %d, %b, want %d, %b", floor, gotStart, gotMask, start, mask)
				}
			}
		}
	})
}

func TestDrainUndoesScatter(t *testing.T) {
	var sums Sums
	testenv.Check(t, func(t *rapid.T) {
		postings := rapid.SliceOf(rapid.Custom(func(t *rapid.T) Posting {
			return Posting{rapid.Uint16().Draw(t, "at"), rapid.Int16().Draw(t, "value")}
		})).Draw(t, "postings")
		totals := map[uint16]int32{}
		for _, p := range postings {
			totals[p.At] += -7*int32(p.Value) + 3
		}
		var want []Sum
		for at, total := range totals {
			if total > 10 {
				want = append(want, Sum{at, total})
			}
		}
		Prefetch(postings, 256)
		Scatter(&sums, postings, -7, 3)
		require.ElementsMatch(t, want, Drain(nil, &sums, postings, 10))
		require.True(t, sums == Sums{})
	})
}
