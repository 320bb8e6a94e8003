package persist_test

import (
	c "textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

func matrixOf(rows ...[]float64) *linalg.Matrix {
	var b linalg.Builder
	for _, row := range rows {
		b.Append(linalg.NewDense(row))
	}
	return must(b.Matrix())
}

// givenStages returns the stages that everyStage lacks, from made-up numbers. They read its columns.
func givenStages() *pipeline.PipelineModel {
	return pipeline.NewModel(
		&feature.SQLTransformer{Statement: "SELECT *, concat_ws('-', upper(topic), text) AS joined FROM __THIS__"},
		&feature.Cleaner{InputCols: []string{"joined"}, OutputCol: "clean", StripTags: true, Lowercase: true},
		must(feature.NewOneHotEncoderModel(feature.OneHotEncoder{InputCol: "label", OutputCol: "hot"}, []int{3})),
		&feature.VectorSizeHint{InputCol: "counts", Size: 12},
		must(feature.NewChiSqSelectorModel(
			feature.ChiSqSelector{FeaturesCol: "counts", OutputCol: "five"}, []int{0, 1, 2, 4, 7})),
		must(feature.NewUnivariateFeatureSelectorModel(feature.UnivariateFeatureSelector{
			FeaturesCol: "five", OutputCol: "three", FeatureType: feature.Continuous, LabelType: feature.Categorical,
		}, []int{0, 1, 3})),
		must(feature.NewStandardScalerModel(
			feature.StandardScaler{InputCol: "three", WithMean: true}, []float64{0.5, 1, 0.25}, []float64{2, 1, 0.5})),
		must(feature.NewPCAModel(feature.PCA{InputCol: "scaled", OutputCol: "x"},
			matrixOf([]float64{0.6, 0}, []float64{-0.8, 0.6}, []float64{0, 0.8}), []float64{0.7, 0.2})),
		givenClassifiers(),
	)
}

func givenClassifiers() *pipeline.PipelineModel {
	stump := func(feature int, stats ...float64) c.Tree {
		n := len(stats) / 2
		return c.Tree{
			{Left: 1, Right: 2, Feature: feature, Threshold: 0.1, Stats: stats[:n], Count: 9, Gain: 0.25},
			{Stats: stats[:n], Count: 4}, {Prediction: 1, Stats: stats[n:], Count: 5},
		}
	}
	svc := func(name string, weights ...float64) c.Model {
		params := c.LinearSVC{FeaturesCol: "x", RawPredictionCol: name, NoPrediction: true}
		return must(c.NewLinearSVCModel(params, linalg.NewDense(weights), 0.125))
	}
	bayes := &c.NaiveBayes{FeaturesCol: "x", ModelType: c.BayesGaussian, RawPredictionCol: "bayes"}
	best := must(c.NewNaiveBayesModel(*bayes, []float64{-0.5, -1},
		matrixOf([]float64{0, 1}, []float64{1, -1}), matrixOf([]float64{1, 2}, []float64{0.5, 3})))
	evaluator := tuning.Evaluator{Class: "org.apache.spark.ml.evaluation.BinaryClassificationEvaluator"}
	return pipeline.NewModel(
		must(tuning.NewCrossValidatorModel(tuning.CrossValidator{
			Estimator: bayes, Evaluator: evaluator,
			Grid: []tuning.Candidate{{{Stage: bayes, Name: "smoothing", Value: 0.5}}},
		}, best, []float64{0.75})),
		must(tuning.NewTrainValidationSplitModel(tuning.TrainValidationSplit{
			Estimator: &c.LinearSVC{FeaturesCol: "x"}, Evaluator: evaluator, Grid: []tuning.Candidate{{}},
		}, svc("svc", 1, -2), []float64{0.5})),
		must(c.NewOneVsRestModel(c.OneVsRest{FeaturesCol: "x", RawPredictionCol: "rest", Classifier: &c.LinearSVC{}},
			svc("", 1, 0), svc("", 0, 1), svc("", -1, -1))),
		must(c.NewDecisionTreeClassificationModel(
			c.DecisionTreeClassifier{FeaturesCol: "x", LeafCol: "leaf"}, stump(0, 3, 1, 1, 4), 2, 2)),
		must(c.NewRandomForestClassificationModel(c.RandomForestClassifier{FeaturesCol: "x", LeafCol: "leaves"},
			[]c.Tree{stump(0, 3, 1, 1, 4), stump(1, 4, 0, 2, 3)}, 2, 2)),
		must(c.NewGBTClassificationModel(c.GBTClassifier{FeaturesCol: "x"},
			[]c.Tree{stump(0, 4, 0, 4, 5, 5, 5), stump(1, 4, 0, 4, 5, 5, 5)}, []float64{1, 0.1}, 2)),
		must(c.NewMultilayerPerceptronClassificationModel(
			c.MultilayerPerceptronClassifier{FeaturesCol: "x", Layers: []int{2, 1, 2}},
			[]float64{1, -2, 0.5, 3, -1, 0.25, 0})),
	)
}
