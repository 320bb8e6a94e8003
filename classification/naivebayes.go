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

// A BayesType says how a NaiveBayes takes the features to be distributed. Its
// values are those of Spark's modelType.
type BayesType string

// The types. The empty BayesType is BayesMultinomial.
const (
	BayesMultinomial BayesType = "multinomial" // counts or TF-IDF weights, none of them negative
	BayesComplement  BayesType = "complement"  // the same, learned from the other classes; suits unequal classes
	BayesBernoulli   BayesType = "bernoulli"   // 0 or 1
	BayesGaussian    BayesType = "gaussian"    // any numbers
)

// NaiveBayes is the classifier that takes the features to be independent, given the class.
type NaiveBayes struct {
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

	// ModelType is by default BayesMultinomial.
	ModelType BayesType `param:"modelType" default:"multinomial" oneof:"multinomial complement bernoulli gaussian"`
	// Smoothing is added to every count, such as new(0.1). Default 1.
	Smoothing *float64 `param:"smoothing" default:"1" range:"[0,inf]"`
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *NaiveBayes) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return predictor.PlanFit(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *NaiveBayes) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("NaiveBayes")
}

// A NaiveBayesModel classifies vectors. Its raw scores are log likelihoods. A
// feature that its BayesType does not allow is an error.
type NaiveBayesModel struct {
	base
	params       NaiveBayes
	pi           []float64
	theta, sigma *linalg.Matrix
}

// NewNaiveBayesModel returns the model of what was learned elsewhere, which it
// keeps. pi has the logarithm of each class's prior, and theta a row for each
// class with the logarithm of each feature's probability. For BayesGaussian,
// theta has the means and sigma the variances; otherwise sigma is not used.
func NewNaiveBayesModel(params NaiveBayes, pi []float64, theta, sigma *linalg.Matrix) (*NaiveBayesModel, error) {
	m := &NaiveBayesModel{params: deepcopy.Of(params), pi: pi, theta: theta}
	if params.ModelType == BayesGaussian {
		m.sigma = sigma
	}
	return built(m, m.init())
}

func (m *NaiveBayesModel) init() (err error) {
	classes, size := m.theta.Dims()
	if classes != len(m.pi) || classes == 0 {
		return fmt.Errorf("theta has %d rows for %d classes", classes, len(m.pi))
	}
	m.predictor = predictor.Model{Features: size, Classes: classes}
	switch m.params.ModelType {
	case BayesGaussian:
		m.predictor.Scorer, err = newGaussianScorer(m.pi, m.theta, m.sigma)
	case BayesBernoulli:
		m.predictor.Scorer, err = newBernoulliScorer(m.pi, m.theta)
	default:
		m.predictor.Scorer, err = newCountScorer(m.pi, m.theta, m.params.ModelType == BayesComplement)
	}
	return cmp.Or(err, m.predictor.Init(&m.params))
}

// Params returns the parameters that the model was fitted with.
func (m *NaiveBayesModel) Params() NaiveBayes { return deepcopy.Of(m.params) }

// Pi returns a copy of the logarithm of each class's prior.
func (m *NaiveBayesModel) Pi() []float64 { return slices.Clone(m.pi) }

// Theta returns a row for each class, with the logarithm of each feature's
// probability, or its mean for BayesGaussian.
func (m *NaiveBayesModel) Theta() *linalg.Matrix { return m.theta }

// Sigma returns the variances for BayesGaussian, and nil for the other types.
func (m *NaiveBayesModel) Sigma() *linalg.Matrix { return m.sigma }

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *NaiveBayesModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *NaiveBayesModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's probability.
func (m *NaiveBayesModel) Predict(features linalg.Vector) (class int, probability []float64, err error) {
	return predict(m, features)
}
