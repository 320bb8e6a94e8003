package persist_test

import (
	"embed"
	"encoding/json"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

//go:embed testdata/formats
var formats embed.FS

var newFormat = flag.String("new-format", "", "add a model of this `name` to testdata/formats")

// everyStage returns a pipeline for the rows of generateRows. With givenStages, it has each built-in stage.
func everyStage() *pipeline.Pipeline {
	return pipeline.New(
		&feature.Tokenizer{OutputCol: "plain"},
		&feature.HashingTF{NumFeatures: 16, LegacyHash: true, OutputCol: "legacy"},
		&feature.TerrierTokenizer{InputCol: "text", OutputCol: "terrier"},
		&feature.Stemmer{},
		&feature.Word2Vec{VectorSize: 2, Negative: 2, Sample: 0.1},
		&feature.UnicodeTokenizer{InputCol: "text", OutputCol: "words", Locale: "tr"},
		&feature.CountVectorizer{VocabSize: 12, OutputCol: "counts"},
		pipeline.New(
			&feature.RegexTokenizer{InputCol: "text", Pattern: `\w+`, MatchTokens: true, TimeLimit: 2e9},
			&feature.StopWordsRemover{StopWords: []string{"the", "a"}},
			&feature.NGram{},
			&feature.HashingTF{NumFeatures: 16},
			&feature.IDF{},
			&feature.Normalizer{P: 1}),
		&feature.VectorAssembler{InputCols: []string{"counts", "normalized"}},
		&feature.StringIndexer{InputCol: "topic", OutputCol: "label"},
		&classification.LogisticRegression{RegParam: 0.1},
		&feature.IndexToString{Labels: []string{"first", "second", "third"}},
	)
}

// TestEarlierFormatsStillOpen holds every version to what earlier ones saved.
// Never change those files. When the format grows, add a model with -new-format.
func TestEarlierFormatsStillOpen(t *testing.T) {
	if *newFormat != "" {
		rows, dir := generateRows(rand.New(rand.NewPCG(1, 1)), 60), filepath.Join("testdata", "formats", *newFormat)
		fitted := must(everyStage().Fit(t.Context(), frameOf(rows, "text", "topic")))
		model := pipeline.NewModel(fitted, givenStages())
		require.NoError(t, persist.Save(dir, model))
		writeRecords(t, dir+".jsonl", transform(t, model, frameOf(rows[:6], "text", "topic")))
		return
	}
	files := must(filepath.Glob("testdata/formats/*.jsonl"))
	require.NotEmpty(t, files)
	for _, file := range files {
		model, err := persist.LoadFS(formats, filepath.ToSlash(strings.TrimSuffix(file, ".jsonl")))
		require.NoError(t, err)
		want := readRecords(t, file)
		requireRecords(t, want, transform(t, model, frameOf(want, "text", "topic")), 1e-12)
	}
}

func writeRecords(t *testing.T, name string, rows []record) {
	var lines []byte
	for _, row := range rows {
		lines = append(append(lines, must(json.Marshal(row))...), '\n')
	}
	require.NoError(t, os.WriteFile(name, lines, 0o600))
}
