package classification

import (
	"context"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// MultilayerPerceptronClassifier is a neural network with sigmoid hidden layers
// and a softmax at the end. Spark fits it, and textml runs its model.
type MultilayerPerceptronClassifier struct {
	// The columns are as in [LogisticRegression].
	FeaturesCol      string `param:"featuresCol,input" default:"features"`
	LabelCol         string `param:"labelCol,training" default:"label"`
	RawPredictionCol string `param:"rawPredictionCol,output" unless:"NoRawPrediction"`
	ProbabilityCol   string `param:"probabilityCol,output" unless:"NoProbability"`
	PredictionCol    string `param:"predictionCol,output" unless:"NoPrediction"`
	// These leave an output column out, as an empty name does in Spark.
	NoRawPrediction, NoProbability, NoPrediction bool
	// Thresholds has a number t for each class, at most one of them 0. The
	// class with the largest probability/t is predicted.
	Thresholds []float64 `param:"thresholds" range:"[0,inf]"`

	// Layers has the size of each layer, from the features to the classes.
	Layers []int `param:"layers" range:"[1,2147483647]"`

	// The rest steer Spark's fit, and have its defaults.
	Solver   string   `param:"solver" default:"l-bfgs" oneof:"l-bfgs gd"`
	MaxIter  int      `param:"maxIter,training" default:"100" range:"[1,inf]"`
	Tol      *float64 `param:"tol" default:"1e-6" range:"[0,inf]"`
	StepSize float64  `param:"stepSize,training" default:"0.03" range:"(0,inf]"`
	Seed     int64    `param:"seed"`
}

func (e *MultilayerPerceptronClassifier) check() error {
	if e != nil && len(e.Layers) < 2 {
		return param.Errorf("Layers", "Layers needs at least the features and the classes, and is %v", e.Layers)
	}
	return param.Check(e)
}

// Plan implements [pipeline.Stage]. Its inputs are the features and the label.
func (e *MultilayerPerceptronClassifier) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := e.check(); err != nil {
		return pipeline.Plan{}, err
	}
	return predictor.PlanFit(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *MultilayerPerceptronClassifier) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("MultilayerPerceptronClassifier")
}

// A MultilayerPerceptronClassificationModel classifies vectors. Its raw scores
// are the last layer's values before the softmax.
type MultilayerPerceptronClassificationModel struct {
	base
	params  MultilayerPerceptronClassifier
	weights []float64
}

// NewMultilayerPerceptronClassificationModel returns the model of weights
// learned elsewhere, which it keeps. They are in Spark's order: for each layer
// after the first, the weights from each of its inputs in turn, then its biases.
func NewMultilayerPerceptronClassificationModel(
	params MultilayerPerceptronClassifier, weights []float64,
) (*MultilayerPerceptronClassificationModel, error) {
	m := &MultilayerPerceptronClassificationModel{params: deepcopy.Of(params), weights: weights}
	return built(m, m.init())
}

func (m *MultilayerPerceptronClassificationModel) init() error {
	if err := m.params.check(); err != nil {
		return err
	}
	if i := slices.IndexFunc(m.weights, func(x float64) bool { return !predictor.Finite(x) }); i >= 0 {
		return fmt.Errorf("weight %d is %v", i, m.weights[i])
	}
	sizes, rest, network := m.params.Layers, m.weights, new(network)
	for i, out := range sizes[1:] {
		n := (int64(sizes[i]) + 1) * int64(out)
		if n > int64(len(rest)) {
			break
		}
		network.layers, rest = append(network.layers, layer{rest[:int(n)-out], rest[int(n)-out : n]}), rest[n:]
	}
	if len(network.layers) < len(sizes)-1 || len(rest) > 0 {
		return fmt.Errorf("layers of the sizes %.80s do not fit %d weights", fmt.Sprint(sizes), len(m.weights))
	}
	m.predictor = predictor.Model{Features: sizes[0], Classes: sizes[len(sizes)-1], Scorer: network}
	return m.predictor.Init(&m.params)
}

type layer struct{ weights, biases []float64 }

type network struct {
	unthresholded
	layers []layer
	hidden [][]float64 // of a fork
}

func (n *network) Fork() predictor.Scorer {
	fork := &network{layers: n.layers}
	for _, l := range n.layers[:len(n.layers)-1] {
		fork.hidden = append(fork.hidden, make([]float64, len(l.biases)))
	}
	return fork
}

func (n *network) Score(raw []float64, v linalg.Vector) error {
	for i, values := range n.hidden {
		n.layers[i].apply(values, v)
		for k, x := range values {
			values[k] = 1 / (1 + math.Exp(-x))
		}
		v = linalg.NewDense(values)
	}
	n.layers[len(n.hidden)].apply(raw, v)
	return nil
}

func (l *layer) apply(out []float64, v linalg.Vector) {
	copy(out, l.biases)
	for i, x := range v.All() {
		for k, w := range l.weights[i*len(out):][:len(out)] {
			out[k] += float64(w * x)
		}
	}
}

func (*network) Probability(probability, raw []float64) { predictor.Softmax(probability, raw) }

// Params returns the parameters that the model was fitted with.
func (m *MultilayerPerceptronClassificationModel) Params() MultilayerPerceptronClassifier {
	return deepcopy.Of(m.params)
}

// Weights returns a copy of the weights, in the order that the constructor takes.
func (m *MultilayerPerceptronClassificationModel) Weights() []float64 { return slices.Clone(m.weights) }

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *MultilayerPerceptronClassificationModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *MultilayerPerceptronClassificationModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's probability.
func (m *MultilayerPerceptronClassificationModel) Predict(
	features linalg.Vector,
) (class int, probability []float64, err error) {
	return predict(m, features)
}
