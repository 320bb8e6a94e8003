package classification

import (
	"cmp"
	"context"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// DecisionTreeClassifier is the classifier of one decision tree.
type DecisionTreeClassifier struct {
	// The columns are as in [LogisticRegression].
	FeaturesCol      string `param:"featuresCol,input" default:"features"`
	LabelCol         string `param:"labelCol,training" default:"label"`
	WeightCol        string `param:"weightCol,optional"`
	RawPredictionCol string `param:"rawPredictionCol,output" unless:"NoRawPrediction"`
	ProbabilityCol   string `param:"probabilityCol,output" unless:"NoProbability"`
	PredictionCol    string `param:"predictionCol,output" unless:"NoPrediction"`
	// These leave an output column out, as an empty name does in Spark.
	NoRawPrediction, NoProbability, NoPrediction bool
	// Thresholds has a number t for each class, at most one of them 0. The
	// class with the largest probability/t is predicted.
	Thresholds []float64 `param:"thresholds" range:"[0,inf]"`

	// LeafCol, if set, gets the number of the leaf that a row reaches, counted from 0 on the left.
	LeafCol string `param:"leafCol,optional"`

	// Impurity is what the splits lower. Default Gini.
	Impurity Impurity `param:"impurity" default:"gini" oneof:"gini entropy"`
	// MaxDepth is the most splits on the way to a leaf. Default 5.
	MaxDepth int `param:"maxDepth,training" default:"5" range:"[1,30]"`
	// MaxBins is the most ranges that a feature's values are cut into. Default 32.
	MaxBins int `param:"maxBins,training" default:"32" range:"[2,inf]"`
	// MinInstancesPerNode is the fewest rows that each side of a split keeps. Default 1.
	MinInstancesPerNode int `param:"minInstancesPerNode,training" default:"1" range:"[1,inf]"`
	// MinWeightFractionPerNode is the least share of all weight that each side keeps.
	MinWeightFractionPerNode float64 `param:"minWeightFractionPerNode" range:"[0,0.5)"`
	// MinInfoGain is the least that a split must lower the impurity.
	MinInfoGain float64 `param:"minInfoGain" range:"[0,inf]"`
	// Seed selects every random choice.
	Seed int64 `param:"seed"`
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *DecisionTreeClassifier) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return predictor.PlanTreeFit(e, in, predictor.OneTree)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *DecisionTreeClassifier) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("DecisionTreeClassifier")
}

// A DecisionTreeClassificationModel classifies vectors. Its raw scores are the
// weights of each class's training rows in the leaf.
type DecisionTreeClassificationModel struct {
	base
	params DecisionTreeClassifier
	tree   Tree
}

// NewDecisionTreeClassificationModel returns the model of a tree grown elsewhere, which it keeps.
func NewDecisionTreeClassificationModel(
	params DecisionTreeClassifier, nodes Tree, numFeatures, numClasses int,
) (*DecisionTreeClassificationModel, error) {
	if err := checkStats([]Tree{nodes}, numClasses); err != nil {
		return nil, fail(err)
	}
	scorer, err := newTreeScorer([]Tree{nodes}, numFeatures, numClasses, func(dst []float64, _ int, leaf *Node) {
		copy(dst, leaf.Stats)
	})
	m := &DecisionTreeClassificationModel{params: deepcopy.Of(params), tree: nodes}
	m.predictor = predictor.Model{
		Features: numFeatures, Classes: numClasses, Trees: predictor.OneTree,
		Scorer: &leafScorer{voteScorer: voteScorer{scorer}},
	}
	return built(m, cmp.Or(err, m.predictor.Init(&m.params)))
}

type leafScorer struct {
	voteScorer
	unthresholded
}

// Params returns the parameters that the model was fitted with.
func (m *DecisionTreeClassificationModel) Params() DecisionTreeClassifier {
	return deepcopy.Of(m.params)
}

// Tree returns a copy of the tree.
func (m *DecisionTreeClassificationModel) Tree() Tree { return deepcopy.Of(m.tree) }

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *DecisionTreeClassificationModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *DecisionTreeClassificationModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's probability.
func (m *DecisionTreeClassificationModel) Predict(
	features linalg.Vector,
) (class int, probability []float64, err error) {
	return predict(m, features)
}
