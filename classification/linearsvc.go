package classification

import (
	"cmp"
	"context"
	"errors"
	"math"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// LinearSVC is the linear support vector machine for two classes, with the
// hinge loss and an L2 penalty. [OneVsRest] extends it to more.
type LinearSVC struct {
	// The columns are as in [LogisticRegression].
	FeaturesCol      string `param:"featuresCol,input" default:"features"`
	LabelCol         string `param:"labelCol,training" default:"label"`
	WeightCol        string `param:"weightCol,optional"`
	RawPredictionCol string `param:"rawPredictionCol,output" unless:"NoRawPrediction"`
	PredictionCol    string `param:"predictionCol,output" unless:"NoPrediction"`
	// These leave an output column out, as an empty name does in Spark.
	NoRawPrediction, NoPrediction bool

	// Threshold is the margin above which class 1 is predicted.
	Threshold float64 `param:"threshold" range:"[-inf,inf]"`
	// RegParam is the strength of the penalty.
	RegParam float64 `param:"regParam" range:"[0,inf)"`
	// NoStandardization penalises the coefficients of the features as they are,
	// and not scaled to a standard deviation of 1.
	NoStandardization bool `param:"standardization,negated"`
	// NoIntercept keeps the intercept at 0.
	NoIntercept bool `param:"fitIntercept,negated"`
	// MaxIter is the most steps of the optimiser. Default 100.
	MaxIter int `param:"maxIter,training" default:"100" range:"[1,inf]"`
	// Tol is the precision at which the optimiser stops. Default 1e-6.
	Tol *float64 `param:"tol" default:"1e-6" range:"[0,inf]"`
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *LinearSVC) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return predictor.PlanFit(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *LinearSVC) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("LinearSVC")
}

// A LinearSVCModel classifies vectors by the sign of a margin m. Its raw scores
// are -m and m, and it has no probabilities.
type LinearSVCModel struct {
	base
	params LinearSVC
	scorer svcScorer
}

// NewLinearSVCModel returns the model of coefficients learned elsewhere, which it copies.
func NewLinearSVCModel(params LinearSVC, coefficients linalg.Vector, intercept float64) (*LinearSVCModel, error) {
	if math.IsNaN(intercept) {
		return nil, errors.New("classification: the intercept is NaN")
	}
	row, _ := linalg.NewMatrix(coefficients) // one row has one size
	weights, err := predictor.NewWeights(row)
	m := &LinearSVCModel{params: deepcopy.Of(params)}
	m.scorer = svcScorer{margin{linear{weights, []float64{intercept}}}, params.Threshold}
	m.predictor = predictor.Model{Features: coefficients.Len(), Classes: 2, Scorer: &m.scorer}
	return built(m, cmp.Or(predictor.CheckFinite(row), err, m.predictor.Init(&m.params)))
}

type svcScorer struct {
	margin
	threshold float64
}

func (s *svcScorer) Choose(raw, _ []float64, _ predictor.Basis, _ []float64) int {
	return oneIf(raw[1] > s.threshold)
}

// Params returns the parameters that the model was fitted with.
func (m *LinearSVCModel) Params() LinearSVC { return deepcopy.Of(m.params) }

// Coefficients returns a new sparse vector of the weights, which speak for class 1.
func (m *LinearSVCModel) Coefficients() linalg.Vector {
	if m.scorer.weights == nil {
		return linalg.Vector{}
	}
	return m.scorer.weights.Matrix().Row(0)
}

// Intercept returns the margin of a vector of zeros.
func (m *LinearSVCModel) Intercept() float64 { return predictor.Sum(m.scorer.intercepts) }

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *LinearSVCModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *LinearSVCModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's raw score.
func (m *LinearSVCModel) Predict(features linalg.Vector) (class int, raw []float64, err error) {
	return predict(m, features)
}
