package wordsum

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func TestKernelsEqualTheirTwins(t *testing.T) {
	var s Sums
	testenv.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		want, codes := make([]uint16, 1+rng.IntN(300)), make([]byte, 300)
		s.Reset(len(want))
		for _, weight := range []uint16{1, 56, 200} {
			for w := range codes {
				codes[w] = []byte{0, 255, byte(rng.Uint32())}[rng.IntN(3)]
			}
			s.Add(codes, weight)
			addPlain(want, codes, weight)
		}
		require.Equal(t, want, s.Of)

		a, b := max(want[rng.IntN(len(want))], 1), max(want[rng.IntN(len(want))], 1)
		low, high := min(a, b), max(a, b)
		var picked []int32
		for w, sum := range want {
			if low <= sum && sum <= high {
				picked = append(picked, int32(w))
			}
		}
		require.Equal(t, picked, s.Pick(nil, low, high))
		masks := make([]uint64, len(s.masks))
		withinPlain(masks, s.Of[:64*len(masks)], low, high-low)
		require.Equal(t, masks, s.masks)
	})
}
