package linalg_test

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
)

func ExampleSum() {
	var exact linalg.Sum
	var plain float64
	for _, x := range []float64{1e16, 1, -1e16} {
		exact.Add(x)
		plain += x
	}
	fmt.Println(exact.Value(), plain)
	// Output: 1 0
}

func TestSumIsExactForAnyOrderAndSplit(t *testing.T) {
	numbers := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-9, 9),
		rapid.SampledFrom([]float64{math.MaxFloat64, -math.MaxFloat64, 5e-324, 0x1p-53, 1, 0x1.fp989}))
	testenv.Check(t, func(t *rapid.T) {
		values, exact := rapid.SliceOf(numbers).Draw(t, "values"), new(big.Rat)
		var parts [3]linalg.Sum
		for _, x := range rapid.Permutation(values).Draw(t, "order") {
			exact.Add(exact, new(big.Rat).SetFloat64(x))
			parts[rapid.IntRange(0, 2).Draw(t, "part")].Add(x)
		}
		var total, sent linalg.Sum
		for _, part := range parts {
			data, err := part.MarshalBinary()
			require.NoError(t, err)
			require.NoError(t, sent.UnmarshalBinary(data))
			total.Merge(sent)
		}
		want, _ := exact.Float64()
		require.Equal(t, math.Float64bits(want), math.Float64bits(total.Value()))
	})
}

func TestSumOfNumbersThatAreNotFinite(t *testing.T) {
	var s linalg.Sum
	for _, x := range []float64{math.MaxFloat64, math.MaxFloat64, math.Inf(-1), 1} {
		s.Add(x)
	}
	assert.Equal(t, math.Inf(-1), s.Value())
	s.Add(math.Inf(1))
	assert.True(t, math.IsNaN(s.Value()))
}

func FuzzSum(f *testing.F) {
	f.Add([]byte("0123456789abcdef\xff\x01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var s, merged linalg.Sum
		if s.UnmarshalBinary(data) == nil {
			merged.Merge(s)
			require.Equal(t, math.Float64bits(s.Value()), math.Float64bits(merged.Value()))
		}
	})
}
