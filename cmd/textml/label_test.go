package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/persist"
	"textml.example/textml/tuning"
)

// predictedLabels runs a model on JSON Lines and returns its answers.
func predictedLabels(t *testing.T, model, docs string) (labels []string) {
	t.Helper()
	for line := range strings.Lines(succeed(t, "transform", "--model", model, tempFile(t, "docs.jsonl", docs), "--columns", "prediction")) {
		var row struct{ Prediction string }
		require.NoError(t, json.Unmarshal([]byte(line), &row))
		labels = append(labels, row.Prediction)
	}
	return labels
}

func TestLabelDefaultsClassifyNews(t *testing.T) {
	file, err := os.Open(testenv.Shared(t, "data/agnews/test.csv"))
	require.NoError(t, err)
	defer file.Close()
	items, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	var parts [2]strings.Builder
	for i, item := range items {
		require.NoError(t, json.NewEncoder(&parts[i/6000]).Encode(map[string]string{"topic": item[0], "text": item[1] + " " + item[2]}))
	}
	model := filepath.Join(t.TempDir(), "model")
	succeed(t, "fit", tempFile(t, "train.jsonl", parts[0].String()), "--label", "topic", "-o", model)
	right := 0
	for i, label := range predictedLabels(t, model, parts[1].String()) {
		if label == items[6000+i][0] {
			right++
		}
	}
	t.Log("accuracy", float64(right)/1600)
	assert.GreaterOrEqual(t, float64(right)/1600, 0.86)
}

func TestLabelOnAFewRows(t *testing.T) {
	const train = `{"FIELD":true,"body":"great film"}
{"FIELD":true,"body":"great cast"}
{"FIELD":true,"body":"fine story"}
{"FIELD":0,"body":"dull plot"}
{"FIELD":"","body":"dull dull"}
{"body":"no label"}
`
	const later = `{"body":"a dull plot"}` + "\n" + `{"body":"great","mood":"never seen"}` + "\n"
	for _, field := range []string{"mood", "label", "text", "features", "prediction", "labelIndex"} {
		model := filepath.Join(t.TempDir(), "model")
		o := textml(t, strings.ReplaceAll(train, "FIELD", field), "fit", "-", "--text-field", "body", "--label", field, "-o", model)
		require.Zero(t, o.status, o.stderr)
		assert.Contains(t, o.stderr, "left out 2 of 6 documents")
		assert.Equal(t, []string{"0", "true"}, predictedLabels(t, model, later), field)
	}
}

func TestLabelThatCannotBeLearned(t *testing.T) {
	var ids strings.Builder
	for i := range 30 {
		fmt.Fprintf(&ids, `{"y":%d,"text":"word%d"}`+"\n", i, i)
	}
	for _, c := range []struct {
		docs, label string
		status      int
		message     string
	}{
		{`{"y":"a","text":"one"}`, "y", 1, `only the label "a"`},
		{`{"y":"","text":"one"}`, "y", 1, "none of the 1 documents has a label"},
		{`{"y":"a","text":"one"}`, "text", 2, "the field of the text"},
		{ids.String(), "y", 0, "30 different labels in 30 documents"},
	} {
		o := textml(t, c.docs, "fit", "-", "--label", c.label, "-o", filepath.Join(t.TempDir(), "model"))
		assert.Equal(t, c.status, o.status, o.stderr)
		assert.Contains(t, o.stderr, c.message)
	}
}

func TestLabelWithManyClassesOpensAgain(t *testing.T) {
	var docs strings.Builder
	for i := range 520 {
		fmt.Fprintf(&docs, `{"y":"c%d","text":"w%d"}`+"\n", i, i%40)
	}
	docs.WriteString(`{"y":"c7","text":"rare"}` + "\n")
	model := filepath.Join(t.TempDir(), "model")
	succeed(t, "fit", tempFile(t, "train.jsonl", docs.String()), "--label", "y", "-o", model)
	assert.Equal(t, []string{"c7"}, predictedLabels(t, model, `{"text":"rare"}`))
}

func TestLabelWithManyFeaturesOpensAgain(t *testing.T) {
	for _, size := range []string{"67108864", "134217728"} {
		model := filepath.Join(t.TempDir(), "model")
		succeed(t, "fit", tempFile(t, "train.jsonl", notesWithTopics), "--label", "topic", "--num-features", size, "-o", model)
		assert.Equal(t, []string{"sport", "weather"}, predictedLabels(t, model, `{"text":"goal"}`+"\n"+`{"text":"rain"}`))
	}
}

func TestLabelDefaultsAreTheLibrarys(t *testing.T) {
	docs := tempFile(t, "train.jsonl", `{"label":"a","text":"The oil (price)!"}`+"\n"+`{"label":"b","text":"a late-goal, oil"}`)
	fromCommand, fromLibrary := filepath.Join(t.TempDir(), "model"), filepath.Join(t.TempDir(), "model")
	succeed(t, "fit", docs, "--label", "label", "-o", fromCommand)
	data, err := dataset.Open(docs)
	require.NoError(t, err)
	defer data.Close()
	model, _, err := new(tuning.TextClassifier).Fit(t.Context(), data)
	require.NoError(t, err)
	require.NoError(t, persist.Save(fromLibrary, model))
	assert.Equal(t, succeed(t, "transform", docs, "--model", fromCommand), succeed(t, "transform", docs, "--model", fromLibrary))
}
