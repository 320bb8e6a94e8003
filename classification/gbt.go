package classification

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// GBTClassifier is the classifier of gradient-boosted trees, for two classes.
// Spark fits it, and textml runs its model.
type GBTClassifier struct {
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

	// LeafCol, if set, gets a vector with the leaf that a row reaches in each tree, counted from 0 on the left.
	LeafCol string `param:"leafCol,optional"`

	// These steer Spark's fit, and have its defaults. MaxIter is the most trees.
	MaxIter                int      `param:"maxIter,training" default:"20" range:"[1,inf]"`
	StepSize               float64  `param:"stepSize,training" default:"0.1" range:"(0,1]"`
	LossType               string   `param:"lossType" default:"logistic" oneof:"logistic"`
	FeatureSubsetStrategy  string   `param:"featureSubsetStrategy" default:"all"`
	SubsamplingRate        float64  `param:"subsamplingRate,training" default:"1" range:"(0,1]"`
	ValidationIndicatorCol string   `param:"validationIndicatorCol,optional"`
	ValidationTol          *float64 `param:"validationTol" default:"0.01" range:"[0,inf]"`

	// These shape each tree as in [DecisionTreeClassifier].
	MaxDepth                 int     `param:"maxDepth,training" default:"5" range:"[1,30]"`
	MaxBins                  int     `param:"maxBins,training" default:"32" range:"[2,inf]"`
	MinInstancesPerNode      int     `param:"minInstancesPerNode,training" default:"1" range:"[1,inf]"`
	MinWeightFractionPerNode float64 `param:"minWeightFractionPerNode" range:"[0,0.5)"`
	MinInfoGain              float64 `param:"minInfoGain" range:"[0,inf]"`
	Seed                     int64   `param:"seed"`
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *GBTClassifier) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := checkEnsemble(e); err != nil {
		return pipeline.Plan{}, err
	}
	return predictor.PlanFit(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *GBTClassifier) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("GBTClassifier")
}

// A GBTClassificationModel classifies vectors by a margin m, the weighted sum
// of its trees' values. Its raw scores are -m and m.
type GBTClassificationModel struct {
	base
	params  GBTClassifier
	trees   []Tree
	weights []float64
}

// NewGBTClassificationModel returns the model of trees grown elsewhere, with a
// weight for each. It keeps both.
func NewGBTClassificationModel(
	params GBTClassifier, trees []Tree, weights []float64, numFeatures int,
) (*GBTClassificationModel, error) {
	if len(weights) != len(trees) || !predictor.Finite(predictor.Sum(weights)) {
		return nil, fmt.Errorf("classification: %d trees need as many finite weights", len(trees))
	}
	if err := cmp.Or(checkEnsemble(&params), checkStats(trees, 3)); err != nil {
		return nil, fail(err)
	}
	scorer, err := newTreeScorer(trees, numFeatures, 1, func(dst []float64, t int, leaf *Node) {
		dst[0] = weights[t] * leaf.Prediction
	})
	m := &GBTClassificationModel{params: deepcopy.Of(params), trees: trees, weights: weights}
	m.predictor = predictor.Model{Features: numFeatures, Classes: 2, Trees: len(trees), Scorer: &boostedScorer{scorer}}
	return built(m, cmp.Or(err, m.predictor.Init(&m.params)))
}

type boostedScorer struct{ treeScorer }

func (s *boostedScorer) Fork() predictor.Scorer { return &boostedScorer{s.fork()} }

func (s *boostedScorer) Score(raw []float64, v linalg.Vector) error {
	s.sum(raw, v)
	raw[0], raw[1] = -raw[0], raw[0]
	return nil
}

func (*boostedScorer) Probability(probability, raw []float64) { sigmoid(probability, 2*raw[1]) }

// Params returns the parameters that the model was fitted with.
func (m *GBTClassificationModel) Params() GBTClassifier { return deepcopy.Of(m.params) }

// Trees returns a copy of the trees.
func (m *GBTClassificationModel) Trees() []Tree { return deepcopy.Of(m.trees) }

// TreeWeights returns a copy of the weight of each tree.
func (m *GBTClassificationModel) TreeWeights() []float64 { return slices.Clone(m.weights) }

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *GBTClassificationModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *GBTClassificationModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's probability.
func (m *GBTClassificationModel) Predict(features linalg.Vector) (class int, probability []float64, err error) {
	return predict(m, features)
}
