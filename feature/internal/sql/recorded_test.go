package sql_test

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
)

const recordedFile = "testdata/recorded.jsonl"

// A recording has the answers to a statement on the sample table. That of Spark 4.3.0 is there only if it differs. To
// add one, write its statement and run TestAgainstSpark with -spark.record.
type recording struct {
	Statement string `json:"statement"`
	Spark3    answer `json:"spark3"`
	Spark4    answer `json:"spark4,omitempty"`
}

func readRecordings(t require.TestingT) (all []recording) {
	data, err := os.ReadFile(recordedFile)
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		var r recording
		require.NoError(t, json.Unmarshal(line, &r))
		all = append(all, r)
	}
	require.NotEmpty(t, all)
	return all
}

func TestRecordedAnswers(t *testing.T) {
	table := sample(t, sampleTexts)
	for _, r := range readRecordings(t) {
		if r.Spark4 == nil {
			r.Spark4 = r.Spark3
		}
		for icu, want := range map[bool]answer{false: r.Spark3, true: r.Spark4} {
			got, err := run(t.Context(), &feature.SQLTransformer{Statement: r.Statement, ICUCase: icu}, table)
			require.NoError(t, err, r.Statement)
			assert.Equal(t, want, got, r.Statement)
		}
	}
}
