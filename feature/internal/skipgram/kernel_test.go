package skipgram

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

// descend is the textbook's step for one input, with the true sigmoid.
func descend(x []float32, outputs [][]float32, signs []float32, rate float64) {
	change := make([]float64, len(x))
	for k, o := range outputs {
		f := 0.0
		for i := range x {
			f += float64(x[i]) * float64(o[i])
		}
		g := rate * (float64(signs[k]+1)/2 - 1/(1+math.Exp(-f)))
		for i := range x {
			change[i] += g * float64(o[i])
			o[i] += float32(g * float64(x[i]))
		}
	}
	for i := range x {
		x[i] += float32(change[i])
	}
}

func drawValues(t *rapid.T, n int) []float32 {
	random, values := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), make([]float32, n)
	for i := range values {
		values[i] = random.Float32() - 0.5
	}
	return values
}

func requireNear(t *rapid.T, want, got []float32) {
	for i := range want {
		if !(math.Abs(float64(want[i]-got[i])) < 1e-5) {
			t.Fatalf("value %d is %v, want %v", i, got[i], want[i])
		}
	}
}

func TestLearnAgreesWithItsTwin(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		stride := lanes * rapid.IntRange(1, 17).Draw(t, "blocks")
		offsets := func(first, last, n int) []int {
			return rapid.SliceOfN(rapid.Map(rapid.IntRange(first, last), func(row int) int { return row * stride }), n, n).Draw(t, "rows")
		}
		n := rapid.IntRange(0, 13).Draw(t, "outputs")
		inputs, outputs := offsets(0, 3, rapid.IntRange(0, 4).Draw(t, "inputs")), offsets(4, 19, n+lanes)[:n]
		signs := rapid.SliceOfN(rapid.SampledFrom([]float32{1, -1}), n+lanes, n+lanes).Draw(t, "signs")
		want := drawValues(t, 21*stride)
		got := slices.Clone(want)
		learnGo(want, stride, inputs, outputs, signs, make([]float32, n+lanes), 0.05)
		learn(got, stride, inputs, outputs, signs, make([]float32, n+lanes), 0.05)
		requireNear(t, want, got)
	})
}

func TestLearnFollowsTheSigmoid(t *testing.T) {
	for f := float32(-8); f <= 8; f += 0.125 {
		values := make([]float32, 2*lanes)
		values[0], values[lanes] = 1, f
		learn(values, lanes, []int{0}, slices.Repeat([]int{lanes}, 1+lanes)[:1], slices.Repeat([]float32{1}, 1+lanes), make([]float32, 1+lanes), 1)
		want := 0.0
		if -6 < f && f < 6 {
			want = 1 - 1/(1+math.Exp(float64(-f)))
		}
		assert.InDelta(t, want, values[lanes]-f, 2.5e-4, "at %v", f)
	}
}

func TestAddChangeAgreesWithItsTwin(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		n := lanes * rapid.IntRange(0, 9).Draw(t, "blocks")
		want, now, was := drawValues(t, n+lanes), drawValues(t, n+lanes), drawValues(t, n+lanes)
		got := slices.Clone(want)
		addChangeGo(want[:n], now, was, 0.3)
		addChange(got[:n], now, was, 0.3)
		requireNear(t, want, got)
	})
}

func TestAccumulateAndCosine(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		vector := drawValues(t, rapid.IntRange(1, 40).Draw(t, "size"))
		got := make([]float64, len(vector)+1)
		for i, x := range drawValues(t, len(got)) {
			got[i] = float64(x) / 3
		}
		want, product, squares := slices.Clone(got), 0.0, 0.0
		for i, x := range vector {
			product, squares = product+want[i]*float64(x), squares+float64(x)*float64(x)
			want[i] += float64(x)
		}
		require.InDelta(t, product/math.Sqrt(squares), Cosine(got, vector), 1e-14)
		Accumulate(got, vector)
		require.Equal(t, want, got)
	})
}
