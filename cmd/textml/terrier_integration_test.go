//go:build integration

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/evaluation"
	"textml.example/textml/internal/testenv"
)

func TestSearchEqualsTerrier(t *testing.T) {
	articles := testenv.RunPython(t, testenv.Spark4, testenv.Shared(t, "tools/agnews_to_news.py"), testenv.Shared(t, "data/agnews/test.csv"))
	news, stopList := tempFile(t, "news.jsonl", string(articles)), testenv.Shared(t, "terrier/stopword-list.txt")
	index := savedIndex(t, news, "--stop-words", stopList)
	for _, scorer := range []string{"dph", "bm25"} {
		args := []string{"search", "--queries", testenv.Shared(t, "terrier/queries.txt"), "--scorer", scorer, "--format", "tsv"}
		out := succeed(t, append(args, news, "--stop-words", stopList)...)
		assert.Equal(t, out, succeed(t, append(args, "--index", index)...))

		reference, err := os.ReadFile(testenv.Shared(t, "terrier/news-"+scorer+".tsv"))
		require.NoError(t, err)
		got, want := hitRows(out), hitRows(string(reference))
		require.Len(t, got, len(want))
		for i := range want {
			require.Equal(t, want[i][:3], got[i][:3])
			assert.InDelta(t, parseScore(t, want[i][3]), parseScore(t, got[i][3]), 1e-9)
		}
	}
}

func parseScore(t *testing.T, s string) float64 {
	t.Helper()
	score, err := strconv.ParseFloat(s, 64)
	require.NoError(t, err)
	return score
}

func TestSearchOnVaswani(t *testing.T) {
	index, qrelsPath := filepath.Join(t.TempDir(), "index"), testenv.Shared(t, "data/vaswani/qrels")
	o := textml(t, "", "index", testenv.Shared(t, "data/vaswani/doc-text.trec"), "-o", index, "--stop-words", testenv.Shared(t, "terrier/stopword-list.txt"))
	require.Contains(t, o.stderr, "11429 documents, 7756 terms and 271581 tokens")
	judgements, err := os.ReadFile(qrelsPath)
	require.NoError(t, err)
	qrels, err := evaluation.ReadQrels(strings.NewReader(string(judgements)))
	require.NoError(t, err)

	for scorer, published := range map[string]float64{"dph": 0.2836, "bm25": 0.2965} {
		t.Run(scorer, func(t *testing.T) {
			text := succeed(t, "search", "--index", index, "--queries", testenv.Shared(t, "data/vaswani/query-text.trec"),
				"--scorer", scorer, "-k", "1000", "--format", "trec")
			run, err := evaluation.ReadRun(strings.NewReader(text))
			require.NoError(t, err)
			m, err := evaluation.Ranking(qrels, run, 1000)
			require.NoError(t, err)
			t.Logf("%+v", m)
			assert.InDelta(t, published, m.MAP, 0.002)

			var peer map[int]evaluation.RankingMetrics
			script := filepath.Join(testenv.Root(t), "evaluation", "testdata", "ranking_peer.py")
			require.NoError(t, json.Unmarshal(testenv.RunPython(t, testenv.Spark4, script, qrelsPath, tempFile(t, "run", text), "1000"), &peer))
			w := peer[1000]
			assert.InDeltaSlice(t, []float64{w.MAP, w.NDCG, w.Precision, w.Recall}, []float64{m.MAP, m.NDCG, m.Precision, m.Recall}, 1e-12)
		})
	}
}
