package feature_test

import (
	"fmt"
	"log"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

func ExampleIDFModel_Runs() {
	model, err := feature.NewIDFModel(feature.IDF{}, []float64{2, 2, 2, 0.5, 2}, []int64{0, 0, 0, 4, 0}, 7)
	if err != nil {
		log.Fatal(err)
	}
	for run := range model.Runs() {
		fmt.Printf("%+v\n", run)
	}
	// Output:
	// {Len:3 IDF:2 DocFreq:0}
	// {Len:1 IDF:0.5 DocFreq:4}
	// {Len:1 IDF:2 DocFreq:0}
}

// onesAt returns a frame of vectors that are 1 at the given features.
func onesAt(t require.TestingT, size int, rows ...[]int32) *pipeline.Frame {
	var vectors []linalg.Vector
	for _, indices := range rows {
		v, err := linalg.NewSparse(size, indices, slices.Repeat([]float64{1}, len(indices)))
		require.NoError(t, err)
		vectors = append(vectors, v)
	}
	c, err := pipeline.NewColumn(vectors...)
	require.NoError(t, err)
	f, err := new(pipeline.Frame).With("tf", c)
	require.NoError(t, err)
	return f
}

func TestWideIDFAgreesWithTheFormula(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{9, 5000, 1<<20 + 1, 1 << 27}).Draw(t, "size")
		last := int32(size - 1)
		index := rapid.OneOf(rapid.Int32Range(0, 8), rapid.Int32Range(last-8, last), rapid.Int32Range(0, last))
		row := rapid.Map(rapid.SliceOfNDistinct(index, 0, 8, rapid.ID),
			func(s []int32) []int32 { slices.Sort(s); return s })
		rows, query := rapid.SliceOfN(row, 2, 9).Draw(t, "rows"), row.Draw(t, "query")

		// One half travels in binary form, and the models of the halves are merged as well.
		var halves [2]pipeline.Accumulator
		var models [2]*feature.IDFModel
		for i, half := range [][][]int32{rows[:1], rows[1:]} {
			var err error
			halves[i], err = pipeline.Accumulate(t.Context(), onesAt(t, size, half...), &feature.IDF{})
			require.NoError(t, err)
			model, err := halves[i].Model()
			require.NoError(t, err)
			models[i] = model.(*feature.IDFModel)
		}
		data, err := halves[1].MarshalBinary()
		require.NoError(t, err)
		require.NoError(t, halves[1].UnmarshalBinary(data))
		require.NoError(t, halves[0].Merge(halves[1]))
		accumulated, err := halves[0].Model()
		require.NoError(t, err)
		merged, err := models[0].Merge(models[1])
		require.NoError(t, err)

		for _, model := range []pipeline.Transformer{accumulated, merged} {
			out, err := pipeline.NewModel(model).Transform(t.Context(), onesAt(t, size, append(rows, query)...))
			require.NoError(t, err)
			vectors, err := out.Vectors("tfidf")
			require.NoError(t, err)
			for _, v := range vectors.All() {
				for i, weight := range v.All() {
					lacks := func(row []int32) bool { return !slices.Contains(row, int32(i)) }
					df := len(slices.DeleteFunc(slices.Clone(rows), lacks))
					require.Equal(t, math.Log(float64(len(rows)+1)/float64(df+1)), weight)
				}
			}
		}
	})
}

func TestIDFKeepsItsCountsWhenTheyBecomeDense(t *testing.T) {
	const size = 1<<20 + 1
	var even []int32
	for i := int32(0); i < size; i += 2 {
		even = append(even, i)
	}
	model, err := new(feature.IDF).Fit(t.Context(), onesAt(t, size, []int32{0, 1}, even, []int32{size - 1}))
	require.NoError(t, err)
	df := model.DocFreq()
	require.Equal(t, []int64{2, 1, 1, 0}, df[:4])
	require.Equal(t, []int64{1, 0, 2}, df[size-3:])
}

func TestIDFAccumulatorReadsItsFirstBinaryForm(t *testing.T) {
	acc, err := new(feature.IDF).NewAccumulator(onesAt(t, 3, nil).Schema())
	require.NoError(t, err)
	require.NoError(t, acc.UnmarshalBinary([]byte{1, 5, 3, 4, 0, 2}))
	for _, damaged := range [][]byte{
		{}, {3, 5, 0}, {1, 5, 3, 4, 0}, {1, 5, 3, 4, 0, 2, 0}, {1, 5, 1, 6}, {2, 5, 3, 4, 1, 0}, {2, 5, 3, 1, 1},
	} {
		require.Error(t, acc.UnmarshalBinary(damaged), "%v", damaged)
	}
	model, err := acc.Model()
	require.NoError(t, err)
	require.Equal(t, []int64{4, 0, 2}, model.(*feature.IDFModel).DocFreq())
	require.EqualValues(t, 5, model.(*feature.IDFModel).NumDocs())
}

func FuzzIDFAccumulatorRoundTrip(f *testing.F) {
	f.Add([]byte{1, 5, 3, 4, 0, 2})
	f.Add([]byte{2, 5, 3, 1, 4, 2, 2, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		acc, err := new(feature.IDF).NewAccumulator(pipeline.OpenSchema())
		require.NoError(t, err)
		if acc.UnmarshalBinary(data) == nil {
			again, err := acc.MarshalBinary()
			require.NoError(t, err)
			require.NoError(t, acc.UnmarshalBinary(again))
			_, _ = acc.Model() // it may have no documents, but must not panic
		}
	})
}

func TestIDFMemoryFollowsTheFeaturesSeen(t *testing.T) {
	var texts []string
	for i := range 100 {
		texts = append(texts, fmt.Sprintf("word%d word%d %6000s", i, i/2, "padded to fill several batches"))
	}
	docs, ctx := dataset.FromStrings(texts), pipeline.WithWorkers(t.Context(), 8)
	for _, features := range []int{1 << 25, 1 << 27} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		model, err := pipeline.New(&feature.RegexTokenizer{}, &feature.HashingTF{NumFeatures: features},
			&feature.IDF{}).Fit(ctx, docs)
		require.NoError(t, err)
		_, err = model.Transform(ctx, docs, "tfidf")
		require.NoError(t, err)
		runtime.ReadMemStats(&after)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(32<<20), "under a byte for each of %d features",
			features)
	}
}
