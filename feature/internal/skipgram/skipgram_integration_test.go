//go:build integration

package skipgram

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestManyWorkersLearnAsWellAsOne(t *testing.T) {
	sentences, counts := topics(20000)
	for _, workers := range []int{1, 32} {
		trainer := trainInTurns(t, Config{Size: 16, Window: 5, Epochs: 1, Rate: 0.025, Workers: workers}, counts, sentences)
		require.Equal(t, workers, trainer.Workers)
		// The best possible is ln 8, for the 8 words of a topic. Untrained, it is ln 128.
		assert.InDelta(t, math.Log(8), loss(trainer, sentences[:500]), 0.1, "%d workers", workers)
	}
}
