package classification

import (
	"cmp"
	"context"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// RandomForestClassifier is the classifier of many trees, each grown on a
// sample of the rows and choosing its splits among a sample of the features.
type RandomForestClassifier struct {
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

	// NumTrees is by default 20.
	NumTrees int `param:"numTrees,training" default:"20" range:"[1,inf]"`
	// FeatureSubsetStrategy says how many features a split chooses among: "all",
	// "onethird", "sqrt", "log2", a fraction or a count. The default, "auto", is
	// "sqrt", or "all" for one tree.
	FeatureSubsetStrategy string `param:"featureSubsetStrategy" default:"auto"`
	// SubsamplingRate is the size of each tree's sample, as a share of the rows. Default 1.
	SubsamplingRate float64 `param:"subsamplingRate,training" default:"1" range:"(0,1]"`
	// NoBootstrap samples the rows without replacement.
	NoBootstrap bool `param:"bootstrap,negated"`

	// These shape each tree as in [DecisionTreeClassifier].
	MaxDepth                 int      `param:"maxDepth,training" default:"5" range:"[1,30]"`
	MaxBins                  int      `param:"maxBins,training" default:"32" range:"[2,inf]"`
	MinInstancesPerNode      int      `param:"minInstancesPerNode,training" default:"1" range:"[1,inf]"`
	MinWeightFractionPerNode float64  `param:"minWeightFractionPerNode" range:"[0,0.5)"`
	MinInfoGain              float64  `param:"minInfoGain" range:"[0,inf]"`
	Seed                     int64    `param:"seed"`
	Impurity                 Impurity `param:"impurity" default:"gini" oneof:"gini entropy"`
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *RandomForestClassifier) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := checkEnsemble(e); err != nil {
		return pipeline.Plan{}, err
	}
	return predictor.PlanFit(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *RandomForestClassifier) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("RandomForestClassifier")
}

// A RandomForestClassificationModel classifies vectors. Its raw scores are the
// sums, over the trees, of each class's share of the leaf.
type RandomForestClassificationModel struct {
	base
	params RandomForestClassifier
	trees  []Tree
}

// NewRandomForestClassificationModel returns the model of trees grown
// elsewhere, which it keeps. Its NumTrees is their number.
func NewRandomForestClassificationModel(
	params RandomForestClassifier, trees []Tree, numFeatures, numClasses int,
) (*RandomForestClassificationModel, error) {
	if err := cmp.Or(checkEnsemble(&params), checkStats(trees, numClasses)); err != nil {
		return nil, fail(err)
	}
	scorer, err := newTreeScorer(trees, numFeatures, numClasses, func(dst []float64, _ int, leaf *Node) {
		predictor.Shares(dst, leaf.Stats)
	})
	params.NumTrees = len(trees)
	m := &RandomForestClassificationModel{params: deepcopy.Of(params), trees: trees}
	m.predictor = predictor.Model{Features: numFeatures, Classes: numClasses, Trees: len(trees), Scorer: &voteScorer{scorer}}
	return built(m, cmp.Or(err, m.predictor.Init(&m.params)))
}

// Params returns the parameters that the model was fitted with.
func (m *RandomForestClassificationModel) Params() RandomForestClassifier {
	return deepcopy.Of(m.params)
}

// Trees returns a copy of the trees.
func (m *RandomForestClassificationModel) Trees() []Tree { return deepcopy.Of(m.trees) }

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *RandomForestClassificationModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *RandomForestClassificationModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's probability.
func (m *RandomForestClassificationModel) Predict(
	features linalg.Vector,
) (class int, probability []float64, err error) {
	return predict(m, features)
}
