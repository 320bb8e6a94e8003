//go:build integration

package similarity

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"textml.example/textml/linalg"
)

func TestFullSegmentsEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	want, vectors := plain{rows: map[int]linalg.Vector{}}, make([]linalg.Vector, 2<<16)
	for row := range vectors {
		indices := []int32{random.Int32N(3), 3 + random.Int32N(40), 43 + random.Int32N(4000)}
		vectors[row] = sparse(5000, indices, []float64{random.Float64(), random.NormFloat64(), 2 * random.Float64()})
		want.rows[row] = vectors[row]
	}
	x := indexOf(vectors)
	for _, row := range []int{0, 1<<16 - 1, 1 << 16, 2<<16 - 1} {
		for _, minScore := range []float64{0.3, 0.9} {
			assert.Equal(t, want.topK(vectors[row], noRow, 20, minScore, nil), must(x.TopK(vectors[row], 20, MinScore(minScore))))
		}
	}
}

func TestSingleQueriesOnManyRowsEqualBruteForce(t *testing.T) {
	checkSingleQueries(t, 400, 3000, 40, 2, 0)
}

func TestStreamsOfManyRowsEqualBruteForce(t *testing.T) { checkStreams(t, 60, 200, 5, 0) }
