package evaluation_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"textml.example/textml/evaluation"
)

func ExampleRanking() {
	qrels, _ := evaluation.ReadQrels(strings.NewReader("1 0 a 1\n1 0 b 0\n1 0 c 1\n1 0 d 1\n"))
	run := evaluation.Run{"1": {"a": 9.5, "b": 7, "c": 2}}
	m, _ := evaluation.Ranking(qrels, run, 5)
	fmt.Printf("MAP %.3f, nDCG %.3f, precision %.3f, recall %.3f\n", m.MAP, m.NDCG, m.Precision, m.Recall)
	// Output: MAP 0.556, nDCG 0.704, precision 0.400, recall 0.667
}

func TestRankingOfNothingAndOfBadInput(t *testing.T) {
	m, err := evaluation.Ranking(nil, nil, 10)
	require.NoError(t, err)
	assert.Zero(t, m)
	qrels := evaluation.Qrels{"1": {"a": 0}}
	m, err = evaluation.Ranking(qrels, nil, 0)
	require.NoError(t, err)
	assert.Equal(t, evaluation.RankingMetrics{Queries: 1}, m)
	_, err = evaluation.Ranking(qrels, nil, -1)
	assert.ErrorContains(t, err, "negative")
	_, err = evaluation.Ranking(qrels, evaluation.Run{"1": {"a": math.NaN()}}, 1)
	assert.ErrorContains(t, err, "NaN")
}

func TestReadQrels(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("1 0 é 2\r\n2 0 b 0\r\n")
	require.NoError(t, err)
	for _, text := range []string{"1 0 é 2\n2 0 b 0", "\ufeff1\t0\té\t2.0\r\n\r\n# note\r2 Q0 b 0\r2 0 b 0\r", wide} {
		qrels, err := evaluation.ReadQrels(strings.NewReader(text))
		require.NoError(t, err)
		assert.Equal(t, evaluation.Qrels{"1": {"é": 2}, "2": {"b": 0}}, qrels)
	}
	for text, want := range map[string]string{
		"1 0 a 1\n\n1 a 1": "qrels, line 3: 3 fields, not 4",
		"\n":               "no judgements",
		"1 0 a 0.5":        `line 1: the grade "0.5"`,
		"1 0 a 1\r1 0 a 2": `line 2: query "1" has document "a" twice`,
		"1 0 caf\xe9 1":    "UTF-8",
	} {
		_, err := evaluation.ReadQrels(strings.NewReader(text))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzReadQrelsAndRun(f *testing.F) {
	f.Add("1 0 a 1\n1 0 b 2\n", "1 Q0 a 1 2.5 x\n")
	f.Add("query-id\tcorpus-id\tscore\n51\ta b\t1\n", `051 Q0 a\u0020b 1 2.5 x`)
	f.Add("\"qid\",docno,label\n1,\"a,b\",1\n", "2 Q0 a 1 2.5 x\n")
	f.Add("1 a 1\n", "1 b 1\n1 a 2\n")
	f.Add("01 0046 0 0\n", "1 Q0 46 1 2.5 x\n")
	f.Fuzz(func(t *testing.T, qrelsText, runText string) {
		qrels, _ := evaluation.ReadQrels(strings.NewReader(qrelsText))
		run, _ := evaluation.ReadRun(strings.NewReader(runText))
		m, err := evaluation.Ranking(qrels, run, 3)
		if errors.Is(err, evaluation.ErrOtherQueries) {
			return
		}
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{0.5, 0.5, 0.5, 0.5}, []float64{m.MAP, m.NDCG, m.Precision, m.Recall}, 0.5+1e-12)
	})
}
