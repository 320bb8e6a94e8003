package modeldata_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/internal/testenv"
)

type weightsRow struct {
	Before  int64     `parquet:"before"`
	Weights []float64 `parquet:"weights,list"`
	After   int64     `parquet:"after"`
}

func readRuns(data []byte, budget modeldata.Budget) (list modeldata.RunList[float64], err error) {
	f, err := modeldata.Open(bytes.NewReader(data), int64(len(data)))
	if err == nil {
		err = list.Read(f, "weights", 1<<20, &budget)
	}
	return list, err
}

func TestRunsAgreeWithPlainLists(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var list modeldata.RunList[float64]
		want := weightsRow{Before: 1, Weights: []float64{}, After: 2}
		for range rapid.SampledFrom([]int{0, 1, 5, 400}).Draw(t, "runs") {
			x := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, math.Copysign(0, -1)})).Draw(t, "value")
			n := rapid.IntRange(0, 100).Draw(t, "n")
			list.Add(x, n)
			want.Weights = append(want.Weights, slices.Repeat([]float64{x}, n)...)
		}
		var asRuns, plain bytes.Buffer
		require.NoError(t, modeldata.WriteRuns(&asRuns, weightsRow{1, []float64{}, 2},
			map[string]modeldata.LongList{"weights": &list}))
		require.NoError(t, modeldata.Write(&plain, slices.Values([]weightsRow{want})))

		rows, err := parquet.Read[weightsRow](bytes.NewReader(asRuns.Bytes()), int64(asRuns.Len()))
		require.NoError(t, err)
		require.Equal(t, []weightsRow{want}, rows)
		for _, file := range [][]byte{asRuns.Bytes(), plain.Bytes()} {
			read, err := readRuns(file, 1<<20)
			require.NoError(t, err)
			require.Equal(t, list, read)
			if len(list.Values) > 100 {
				_, err = readRuns(file, modeldata.Budget(8*len(list.Values)-1))
				require.ErrorIs(t, err, modeldata.ErrTooLarge)
			}
		}
	})
}

func FuzzRunList(f *testing.F) {
	var list modeldata.RunList[float64]
	list.Add(1, 1000)
	list.Add(2, 1)
	var asRuns, plain bytes.Buffer
	require.NoError(f, modeldata.WriteRuns(&asRuns, weightsRow{}, map[string]modeldata.LongList{"weights": &list}))
	require.NoError(f, modeldata.Write(&plain, slices.Values([]weightsRow{{Weights: []float64{1, 1, 2}}})))
	f.Add(asRuns.Bytes())
	f.Add(plain.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		if list, err := readRuns(data, 1<<16); err == nil {
			require.LessOrEqual(t, len(list.Values), 1<<13)
			require.True(t, slices.IsSorted(list.Ends))
		}
	})
}
