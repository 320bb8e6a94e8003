package persist_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

func TestAGridMayGiveTheParametersThatHaveNoDefault(t *testing.T) {
	pca, network := &feature.PCA{}, &classification.MultilayerPerceptronClassifier{}
	search := tuning.CrossValidator{
		Estimator: pipeline.New(pca, network),
		Grid: []tuning.Candidate{
			{{Stage: pca, Name: "k", Value: 1}, {Stage: network, Name: "layers", Value: []int{1, 2}}},
		},
		Evaluator: tuning.Evaluator{Class: "org.apache.spark.ml.evaluation.BinaryClassificationEvaluator"},
	}
	best := must(classification.NewMultilayerPerceptronClassificationModel(
		classification.MultilayerPerceptronClassifier{Layers: []int{1, 2}}, []float64{1, 2, 3, 4}))
	loaded, err := persist.LoadStage[*tuning.CrossValidatorModel](
		saved(t, must(tuning.NewCrossValidatorModel(search, best, nil))))
	require.NoError(t, err)
	described, err := persist.Describe(loaded)
	require.NoError(t, err)
	stages := described.Parts["estimator"].Stages
	assert.NotContains(t, stages[0].Params, "k", "Spark refuses a k of 0")
	assert.NotContains(t, stages[1].Params, "layers")
	assert.Zero(t, pca.K)

	search.Grid = nil
	_, err = persist.Describe(must(tuning.NewCrossValidatorModel(search, best, nil)))
	assert.ErrorContains(t, err, "K is 0")
}

func TestAGridCannotLoadOneFolderTwice(t *testing.T) {
	rest := &classification.OneVsRest{Classifier: &classification.LinearSVC{}}
	candidate := tuning.Candidate{{Stage: rest, Name: "classifier", Value: &classification.NaiveBayes{}}}
	search := tuning.CrossValidator{
		Estimator: rest, Grid: []tuning.Candidate{candidate, candidate},
		Evaluator: tuning.Evaluator{Class: "org.apache.spark.ml.evaluation.BinaryClassificationEvaluator"},
	}
	files := inMemory(t, saved(t, must(tuning.NewCrossValidatorModel(search, &feature.Tokenizer{}, nil))))
	_, err := persist.LoadFS(files, ".")
	require.NoError(t, err)
	edit(t, files, "", "epm_4", "epm_3")
	_, err = persist.LoadFS(files, ".")
	assert.ErrorContains(t, err, `"epm_3" is used twice`)
}
