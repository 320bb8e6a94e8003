package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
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

func TestAPublicModelInTwoHalves(t *testing.T) {
	whole := testenv.Shared(t, "spark/public/bayes-3.5.7")
	model, err := persist.Load(whole)
	require.NoError(t, err)
	stages, docs := model.Stages(), whole+".input.jsonl"
	features, classifier := savedModel(t, "features", stages[:len(stages)-1]...), savedModel(t, "classifier", stages[len(stages)-1])
	assert.Equal(t, succeed(t, "transform", docs, "--model", whole), succeed(t, "transform", docs, "--model", features, "--model", classifier))

	// These two come from one project, but not from one run of it.
	o := textml(t, "", "inspect", testenv.Shared(t, "spark/public/features-2.4.3"), testenv.Shared(t, "spark/public/crossvalidator-alone-2.4.5"))
	assert.Regexp(t, `cannot follow .* size 7950, but the model was fitted on size 10000`, o.stderr)
}

func TestInspectShowsPartsAndCandidates(t *testing.T) {
	about := succeed(t, "inspect", testenv.Shared(t, "spark/public/crossvalidator-2.0.2"))
	for _, want := range []string{`\d+ candidates\n +0: avgMetrics [\d.]+, \w+\.\w+=`, `bestModel: PipelineModel`, `evaluator: \w+Evaluator`} {
		assert.Regexp(t, want, about)
	}
}

func TestInspectListsEveryFault(t *testing.T) {
	model := savedModel(t, "model", &feature.Tokenizer{}, &feature.NGram{}, &feature.HashingTF{})
	files, err := filepath.Glob(filepath.Join(model, "stages", "*", "metadata", "part-*"))
	require.NoError(t, err)
	require.Len(t, files, 3)
	require.NoError(t, os.WriteFile(files[0], []byte("version https://git-lfs.github.com/spec/v1\n"), 0o600))
	require.NoError(t, os.Remove(files[2]))
	o := textml(t, "", "inspect", model)
	assert.Equal(t, 1, o.status)
	assert.Regexp(t, `^textml: load .*stage 0 .*Git LFS pointer.*\ntextml: load .*stage 2 .*part file is missing\n$`, o.stderr)
}
