package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

func savedModel(t testing.TB, name string, stages ...pipeline.Transformer) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, persist.Save(path, pipeline.NewModel(stages...)))
	return path
}

func TestRepeatedModelsAreChained(t *testing.T) {
	docs, whole := tempFile(t, "docs.jsonl", notesWithTopics), filepath.Join(t.TempDir(), "whole")
	succeed(t, "fit", docs, "--label", "topic", "--num-features", "64", "-o", whole)
	model, err := persist.Load(whole)
	require.NoError(t, err)
	stages := model.Stages()
	words, features := savedModel(t, "words, cut", stages[:2]...), savedModel(t, "features.zip", stages[2:5]...)
	classifier := savedModel(t, "classifier", stages[5:]...)
	chain := []string{"--model", words, "--model", features, "--model", classifier}

	for _, args := range [][]string{{"transform", docs}, {"transform", docs, "--columns", "id,prediction"}, {"similar", docs, "--doc", "0"}} {
		assert.Equal(t, succeed(t, append(args, "--model", whole)...), succeed(t, append(args, chain...)...), args)
	}
	assert.Regexp(t, `^PipelineModel\n +reads +text \(string\)\n(?s:.*)2\. PipelineModel(?s:.*)0\. LogisticRegressionModel`,
		succeed(t, "inspect", words, features, classifier))
}

func TestModelsThatDoNotChain(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", notesWithTopics)
	first := savedModel(t, "first", &feature.Tokenizer{OutputCol: "words"})
	second := savedModel(t, "second", &feature.Normalizer{InputCol: "words"})
	for want, args := range map[string][]string{
		`second cannot follow .*first: stage 0 \(Normalizer\): column "words"`: {"transform", docs, "--model", first, "--model", second},
		`first cannot follow .*first: .*"words"`:                               {"inspect", first, first},
		`no-such-1.*\ntextml: .*no-such-2`:                                     {"inspect", "no-such-1", first, "no-such-2"},
	} {
		o := textml(t, "", args...)
		assert.Equal(t, 1, o.status)
		assert.Regexp(t, want, o.stderr)
	}
}
