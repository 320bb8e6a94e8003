package evaluation_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/evaluation"
)

func ExampleWriteRun() {
	_ = evaluation.WriteRun(os.Stdout, "mine", "q7", []evaluation.Ranked{{ID: "d1", Score: 2.5}, {ID: "d4", Score: 1}})
	// Output:
	// q7 Q0 d1 1 2.5 mine
	// q7 Q0 d4 2 1 mine
}

func ExampleOverlap() {
	qrels := evaluation.Qrels{"51": {"a": 1}, "52": {"b": 1}}
	run := evaluation.Run{"051": {"a": 2, "c": 1}, "053": {"b": 1}}
	fmt.Printf("%+v\n", evaluation.Overlap(qrels, run))
	// Output: {Unanswered:[52] Unjudged:[053] JudgedDocs:1}
}

func ExampleQrels_Reversed() {
	fmt.Println(evaluation.Qrels{"1": {"a": 1, "b": 4, "c": -1}, "2": {"a": 2}}.Reversed())
	// Output: map[1:map[a:4 b:1 c:-1] 2:map[a:3]]
}

func TestLayoutsOfQrels(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, "7 0 46 1\n9 0 5 1\n")
	require.NoError(t, w.Close())
	const beir = "query-id\tcorpus-id\tscore\n"
	for _, text := range []string{
		beir + "7\t46\t1\n9\t5\t1\n",
		beir + "7\t46\t1\n\ufeff" + beir + "9\t5\t1\n",
		"7 46 1 \n9 5 1 \n",
		"7 0\t46\t1\n9 0\t5\t1\n",
		"frage dokument note\n7 46 1\n9 5 1\n",
		"topic Q0 docno rel\n7 Q0 46 1\n9 Q0 5 1\n",
		"query_id\tdoc_id\trelevance\titeration\n7\t46\t1\t0\n9\t5\t1\t0\n",
		",docno,qid,label\n0,46,7,1\n1,5,9,1\n",
		"\"Query ID\";\"Doc ID\";\"Grade\"\n\"7\";\"46\";1\n;;\n9;5;1\n",
		"7, 46, 1\n9, 5, 1\n",
		"7 0046  0 0\n9     5\t0\t0.000000\n",
		packed.String(),
	} {
		qrels, err := evaluation.ReadQrels(strings.NewReader(text))
		require.NoError(t, err, text)
		assert.Equal(t, evaluation.Qrels{"7": {"46": 1}, "9": {"5": 1}}, qrels, text)
	}
	for text, want := range map[string]evaluation.Qrels{
		beir + "q 7\tNew York\t2": {"q 7": {"New York": 2}},
		"7\tNew York\t2":          {"7": {"New York": 2}},
		"7 0 Paris,_Texas,_US 1":  {"7": {"Paris,_Texas,_US": 1}},
		"7 0 0 0":                 {"7": {"0": 0}},
		"7 4.5 0 0\n7 4.5 a 1":    {"7": {"0": 0, "a": 1}},
		"ferry 0 boats 1":         {"ferry": {"boats": 1}},
	} {
		qrels, err := evaluation.ReadQrels(strings.NewReader(text))
		require.NoError(t, err, text)
		assert.Equal(t, want, qrels, text)
	}
	for text, want := range map[string]string{
		beir:                  "no judgements",
		beir + "7\t46\n":      "line 2: 2 fields, not 3 as in the header",
		"7 46 1\n7 0 46 1":    "line 2: 4 fields, not 3",
		"7 46":                "line 1: 2 fields, not 4 (query, 0, document, grade) or 3",
		"7 0 d1":              `line 1: the grade "d1"`,
		"7,,1":                "has no id",
		"7 Q0 d1 1 2.5 a-run": "6 fields",
	} {
		_, err := evaluation.ReadQrels(strings.NewReader(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestARunOfRanks(t *testing.T) {
	run, err := evaluation.ReadRun(strings.NewReader("7\ta\t2\n7\tb\t1\n9\tc\t1\n"))
	require.NoError(t, err)
	assert.Equal(t, evaluation.Run{"7": {"a": -2, "b": -1}, "9": {"c": -1}}, run)
	for text, want := range map[string]string{
		"7 a 2.5":               "is no rank",
		"7 a 9\n7 b 8":          "does not count",
		"7 a 1\n7 b 1\n7 c 3":   "does not count",
		"7 a 1\n7 Q0 b 2 0.5 x": "line 2: 6 fields, not 3",
	} {
		_, err := evaluation.ReadRun(strings.NewReader(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestZerosBeforeAQueryMakeNoDifference(t *testing.T) {
	for _, ids := range [][2]string{{"51", "051"}, {"051", "51"}, {"051", "0051"}, {"0", "000"}} {
		m, err := evaluation.Ranking(evaluation.Qrels{ids[0]: {"a": 1}}, evaluation.Run{ids[1]: {"a": 1}}, 0)
		require.NoError(t, err)
		assert.Equal(t, 1.0, m.MAP, ids)
	}
	m, err := evaluation.Ranking(evaluation.Qrels{"1": {"a": 1}, "01": {"a": 1}}, evaluation.Run{"1": {"a": 1}}, 0)
	require.NoError(t, err)
	assert.Equal(t, 0.5, m.MAP, "qrels that have both spellings mean two queries")
}

func TestARunOfOtherQueriesIsAnError(t *testing.T) {
	_, err := evaluation.Ranking(evaluation.Qrels{"q7": {"a": 1}}, evaluation.Run{"1": {"a": 1}}, 10)
	require.ErrorIs(t, err, evaluation.ErrOtherQueries)
	assert.ErrorContains(t, err, `the run has ["1"], and the qrels ["q7"]`)

	qrels := evaluation.Qrels{}
	for i := 1; i <= 40; i++ {
		qrels[strconv.Itoa(i)] = map[string]int{"a": 1}
	}
	rank := func(first, step, count int) error {
		run := evaluation.Run{}
		for i := range count {
			run[fmt.Sprintf("%03d", first+i*step)] = map[string]float64{"a": 1}
		}
		_, err := evaluation.Ranking(qrels, run, 10)
		return err
	}
	assert.ErrorIs(t, rank(1, 2, 40), evaluation.ErrOtherQueries)
	assert.ErrorContains(t, rank(1, 2, 38), "by position", "though two queries found nothing")
	assert.NoError(t, rank(1, 1, 80), "more queries than were judged")
	assert.NoError(t, rank(1, 2, 20), "some of the judged queries")
	assert.NoError(t, rank(21, 1, 40), "another range of the same numbering")
}

func TestWriteRunRefusesWhatCannotBeRead(t *testing.T) {
	assert.Error(t, evaluation.WriteRun(io.Discard, "", "1", nil))
	assert.Error(t, evaluation.WriteRun(io.Discard, "x", "", nil))
	assert.Error(t, evaluation.WriteRun(io.Discard, "x", "1", []evaluation.Ranked{{Score: 1}}))
	assert.Error(t, evaluation.WriteRun(io.Discard, "x", "1", []evaluation.Ranked{{ID: "a", Score: math.NaN()}}))
}

// FuzzWriteRun requires that a written run is judged under its ids, whatever they hold.
func FuzzWriteRun(f *testing.F) {
	f.Add("#q 1", "New York\n", 2.5)
	f.Add("007", `a\b`, -1e300)
	f.Add("\ufeff", "\xff\x00", 0.0)
	f.Fuzz(func(t *testing.T, query, doc string, score float64) {
		var text strings.Builder
		if evaluation.WriteRun(&text, "my run", query, []evaluation.Ranked{{ID: doc, Score: score}}) != nil {
			require.True(t, query == "" || doc == "" || math.IsNaN(score))
			return
		}
		run, err := evaluation.ReadRun(strings.NewReader("\n" + text.String()))
		require.NoError(t, err)
		m, err := evaluation.Ranking(evaluation.Qrels{query: {doc: 1}}, run, 1)
		require.NoError(t, err)
		assert.Equal(t, 1.0, m.NDCG)
	})
}
