package predictor_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/predictor"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
)

func TestMultiplyAgreesWithThePlainProduct(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		size, share := 1+r.IntN(400), []float64{0.1, 0.7, 1}[r.IntN(3)]
		vector := func() linalg.Vector {
			var indices []int32
			var values []float64
			for i := range size {
				if r.Float64() < share {
					indices, values = append(indices, int32(i)), append(values, r.NormFloat64())
				}
			}
			v, err := linalg.NewSparse(size, indices, values)
			require.NoError(t, err)
			if r.IntN(2) == 0 {
				return linalg.NewDense(v.Dense())
			}
			return v
		}
		v, want := vector(), make([]float64, 1+r.IntN(9))
		var rows linalg.Builder
		for k := range want {
			row := vector()
			rows.Append(row)
			for i, x := range v.All() {
				want[k] += float64(row.AtVec(i) * x)
			}
			want[k] += 0.5
		}
		m, err := rows.Matrix()
		require.NoError(t, err)
		weights, err := predictor.NewWeights(m)
		require.NoError(t, err)
		got := make([]float64, len(want))
		weights.Multiply(got, v, slices.Repeat([]float64{0.5}, len(want)))
		require.Equal(t, want, got)
	})
}
