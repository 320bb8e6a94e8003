//go:build integration

package evaluation_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/evaluation"
	"textml.example/textml/internal/testenv"
)

// The run has ties, scores that differ only in double precision, grades from
// -1 to 3, and queries that only one of the two files has.
func TestRankingEqualsIRMeasures(t *testing.T) {
	var qrelsText, runText strings.Builder
	rng := rand.New(rand.NewPCG(1, 2))
	for query := range 40 {
		for doc := range 1 + rng.IntN(60) {
			if query%7 != 0 && rng.IntN(2) == 0 {
				fmt.Fprintf(&qrelsText, "q%d 0 d%d %d\n", query, doc, max(rng.IntN(2+query%4)-doc%2, -1))
			}
			if query%9 != 0 && rng.IntN(3) > 0 {
				fmt.Fprintf(&runText, "q%d Q0 d%d 0 %v x\n", query, doc, float64(1+rng.IntN(9))+float64(rng.IntN(3))*1e-10)
			}
		}
	}
	qrelsPath, runPath := filepath.Join(t.TempDir(), "qrels"), filepath.Join(t.TempDir(), "run")
	require.NoError(t, os.WriteFile(qrelsPath, []byte(qrelsText.String()), 0o600))
	require.NoError(t, os.WriteFile(runPath, []byte(runText.String()), 0o600))
	var want map[int]evaluation.RankingMetrics
	require.NoError(t, json.Unmarshal(testenv.RunPython(t, testenv.Spark4, "testdata/ranking_peer.py", qrelsPath, runPath, "0", "1", "5", "100"), &want))
	require.Len(t, want, 4)

	qrels, err := evaluation.ReadQrels(strings.NewReader(qrelsText.String()))
	require.NoError(t, err)
	run, err := evaluation.ReadRun(strings.NewReader(runText.String()))
	require.NoError(t, err)
	for k, w := range want {
		m, err := evaluation.Ranking(qrels, run, k)
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{w.MAP, w.NDCG, w.Precision, w.Recall}, []float64{m.MAP, m.NDCG, m.Precision, m.Recall}, 1e-12, "k %d", k)
	}
}
