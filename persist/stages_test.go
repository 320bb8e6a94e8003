package persist_test

import (
	"fmt"
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

// A node is a row of a tree's data in Spark 2.
type node struct {
	ID         int32     `parquet:"id"`
	Prediction float64   `parquet:"prediction"`
	Impurity   float64   `parquet:"impurity"`
	Stats      []float64 `parquet:"impurityStats,list"`
	Gain       float64   `parquet:"gain"`
	Left       int32     `parquet:"leftChild"`
	Right      int32     `parquet:"rightChild"`
	Split      struct {
		Feature       int32     `parquet:"featureIndex"`
		Left          []float64 `parquet:"leftCategoriesOrThreshold,list"`
		NumCategories int32     `parquet:"numCategories"`
	} `parquet:"split"`
}

// stump returns the files of a tree as Spark 2 saved it, with a part file for each node.
func stump(t *testing.T, change func(nodes []node) []node) fstest.MapFS {
	nodes := []node{
		{ID: 2, Stats: []float64{0, 4}, Left: -1, Right: -1},
		{ID: 0, Stats: []float64{3, 5}, Left: 1, Right: 2},
		{ID: 1, Stats: []float64{3, 1}, Left: -1, Right: -1},
	}
	nodes[1].Split.Feature, nodes[1].Split.Left, nodes[1].Split.NumCategories = 1, []float64{0.5}, -1
	files := stageFiles("classification.DecisionTreeClassificationModel", "2.1.0", `"maxDepth":0`, change(nodes)...)
	edit(t, files, "", `"uid"`, `"numFeatures":2,"numClasses":2,"uid"`)
	return files
}

func TestATreeOfSpark2InSeveralParts(t *testing.T) {
	tree, err := persist.LoadStageFS[classification.Model](stump(t, func(n []node) []node { return n }), ".")
	require.NoError(t, err)
	class, probability, err := tree.Predict(linalg.NewDense([]float64{9, 0.5}))
	require.NoError(t, err)
	assert.Equal(t, []any{0, []float64{0.75, 0.25}}, []any{class, probability})
}

func TestATreeThatWasNotPruned(t *testing.T) {
	files := stump(t, func(n []node) []node { return n })
	edit(t, files, "", `"maxDepth":0`, `"pruneTree":false`)
	_, err := persist.LoadFS(files, ".")
	assert.NoError(t, err)
}

func TestDamagedTrees(t *testing.T) {
	for want, change := range map[string]func(n []node){
		"makes a cycle":        func(n []node) { n[1].Left = 0 },
		"gives it two parents": func(n []node) { n[1].Right = 1 },
		"has the child 7":      func(n []node) { n[1].Right = 7 },
		"has the child -1":     func(n []node) { n[1].Left = -1 },
		"splits on feature 2":  func(n []node) { n[1].Split.Feature = 2 },
		"has 0 thresholds":     func(n []node) { n[1].Split.Left = nil },
		"has 1 statistics":     func(n []node) { n[0].Stats = []float64{1} },
		"not finite":           func(n []node) { n[0].Stats[0] = math.NaN() },
		"missing or doubled":   func(n []node) { n[0].ID = math.MaxInt32 },
	} {
		_, err := persist.LoadFS(stump(t, func(n []node) []node { change(n); return n }), ".")
		assert.ErrorContains(t, err, want)
	}
	_, err := persist.LoadFS(stump(t, func(n []node) []node { return n[:2] }), ".")
	assert.ErrorContains(t, err, "a part file is missing")
}

func TestAPerceptronOfSpark2HasItsLayersInItsData(t *testing.T) {
	type row struct {
		Layers  []int32          `parquet:"layers,list"`
		Weights modeldata.Vector `parquet:"weights"`
	}
	load := func(layers ...int32) (classification.Model, error) {
		saved := row{layers, modeldata.Vector{Type: 1, Values: []float64{1, 2, 3, 4, 0, -3}}}
		return persist.LoadStageFS[classification.Model](stageFiles("classification.MultilayerPerceptronClassificationModel", "2.2.0", "", saved), ".")
	}
	_, probability, err := must(load(2, 2)).Predict(linalg.NewDense([]float64{1, 2}))
	require.NoError(t, err)
	assert.Equal(t, []float64{0.5, 0.5}, probability)
	for _, layers := range [][]int32{{2, 3}, {1, 2}, {2, 2, 1}, {math.MaxInt32, math.MaxInt32}} {
		_, err := load(layers...)
		assert.ErrorContains(t, err, "do not fit 6 weights")
	}
	_, err = load(6)
	assert.ErrorContains(t, err, "Layers needs")
}

func TestOneVsRestPassesItsLabelsOn(t *testing.T) {
	svc := func(weight float64) classification.Model {
		return must(classification.NewLinearSVCModel(classification.LinearSVC{}, linalg.NewDense([]float64{weight}), 0))
	}
	params := classification.OneVsRest{Classifier: &classification.LinearSVC{}}
	files := inMemory(t, saved(t, must(classification.NewOneVsRestModel(params, svc(-1), svc(1)))))
	edit(t, files, "", "textmlChecksum", "unchecked")
	edit(t, files, "", `\"num_vals\":2`, `\"vals\":[\"x\",\"y\"],\"name\":\"label\"`) // as Spark has it
	rest := must(persist.LoadFS(files, "."))
	for _, m := range []*pipeline.PipelineModel{rest, must(persist.Load(saved(t, rest)))} {
		model := pipeline.NewModel(m, &feature.IndexToString{InputCol: "prediction"})
		data := must(new(pipeline.Frame).With("features", pipeline.VectorColumn(matrixOf([]float64{2}, []float64{-2}))))
		out, err := model.Transform(t.Context(), data)
		require.NoError(t, err)
		assert.Equal(t, []string{"y", "x"}, must(out.Column("predictedLabel")).Strings())
	}
	edit(t, files, "", `[\"x\",`, `[1,`)
	_, err := persist.LoadFS(files, ".")
	assert.ErrorContains(t, err, "labelMetadata is damaged")
}

func TestTheOneHotEncodersOfSpark2(t *testing.T) {
	const columns = `"inputCol":"indexed","outputCol":"encoded"`
	_, err := persist.LoadStageFS[*feature.OneHotEncoder](stageFiles[oldIDF]("feature.OneHotEncoderEstimator", "2.4.0",
		columns), ".")
	require.NoError(t, err)

	files := fstest.MapFS{}
	for dir, stage := range map[string]fstest.MapFS{
		"": stageFiles[oldIDF]("PipelineModel", "2.2.0", `"stageUids":["a","b"]`),
		"stages/0_a/": inMemory(t, saved(t,
			must(feature.NewStringIndexerModel(feature.StringIndexer{InputCol: "text"}, []string{"x", "y", "z"})))),
		"stages/1_b/": stageFiles[oldIDF]("feature.OneHotEncoder", "2.2.0", columns+`,"dropLast":true`),
	} {
		for name, f := range stage {
			files[dir+name] = f
		}
	}
	model, err := persist.LoadFS(files, ".")
	require.NoError(t, err)
	for _, m := range []*pipeline.PipelineModel{model, must(persist.Load(saved(t, model)))} {
		assert.Equal(t, "(2,[1],[1.0])", must(must(m.TransformText(t.Context(), "y")).Vector("encoded")).String())
		assert.Equal(t, "(2,[],[])", must(must(m.TransformText(t.Context(), "z")).Vector("encoded")).String())
	}
}

func TestATuningModelKeepsItsSearchAndCanBeReplaced(t *testing.T) {
	bayes := &classification.NaiveBayes{}
	best := must(classification.NewNaiveBayesModel(*bayes, []float64{-1, -1}, must(linalg.NewMatrix(
		linalg.NewDense([]float64{-1}), linalg.NewDense([]float64{-2}))), nil))
	search := tuning.CrossValidator{
		Estimator: pipeline.New(bayes), NumFolds: 5,
		Grid:      []tuning.Candidate{{{Stage: bayes, Name: "smoothing", Value: 1}}, {{Stage: bayes, Name: "modelType", Value: "complement"}}},
		Evaluator: tuning.Evaluator{Class: "org.apache.spark.ml.evaluation.BinaryClassificationEvaluator"},
	}
	dir := saved(t, must(tuning.NewCrossValidatorModel(search, best, []float64{0.75, math.Inf(-1)})))
	loaded, err := persist.LoadStage[*tuning.CrossValidatorModel](dir)
	require.NoError(t, err)
	got := loaded.Params()
	assert.Equal(t, []float64{0.75, math.Inf(-1)}, loaded.AvgMetrics())
	assert.Equal(t, "5 [smoothing=1.0 modelType=complement]", fmt.Sprint(got.NumFolds, " ", got.Grid))
	assert.Same(t, got.Estimator.(*pipeline.Pipeline).Stages()[0], got.Grid[0][0].Stage)
	assert.Contains(t, must(persist.Describe(loaded)).Parts, "bestModel")
	assert.NoError(t, persist.Save(dir, loaded, persist.Overwrite()))

	search.Grid[0][0].Stage = &classification.NaiveBayes{}
	err = persist.Save(t.TempDir(), must(tuning.NewCrossValidatorModel(search, best, nil)))
	assert.ErrorContains(t, err, "not part of the estimator")
}
