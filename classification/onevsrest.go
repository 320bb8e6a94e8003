package classification

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// OneVsRest makes a classifier of many classes from one of two, with a model
// for each class against all the others.
type OneVsRest struct {
	// The columns are as in [LogisticRegression].
	FeaturesCol      string `param:"featuresCol,input" default:"features"`
	LabelCol         string `param:"labelCol,training" default:"label"`
	WeightCol        string `param:"weightCol,optional"`
	RawPredictionCol string `param:"rawPredictionCol,output" unless:"NoRawPrediction"`
	PredictionCol    string `param:"predictionCol,output" unless:"NoPrediction"`
	// These leave an output column out, as an empty name does in Spark.
	NoRawPrediction, NoPrediction bool

	// Classifier is an estimator of this package, such as &LinearSVC{}. Its own
	// columns are not used.
	Classifier pipeline.Estimator
}

func (e *OneVsRest) check() error {
	switch {
	case e == nil:
		return param.ErrNilStage
	case nilcheck.IsNil(e.Classifier) || !slices.Contains(param.Names(e.Classifier), "rawPredictionCol"):
		return param.Errorf("Classifier",
			"the Classifier must be an estimator of package classification, such as LinearSVC")
	}
	_, err := e.Classifier.Plan(pipeline.OpenSchema())
	return param.Blame("Classifier", err)
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *OneVsRest) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := e.check(); err != nil {
		return pipeline.Plan{}, err
	}
	return predictor.PlanFit(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *OneVsRest) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("OneVsRest")
}

// A OneVsRestModel predicts the class whose model is surest. Its raw scores are
// each model's raw score for its class, and it has no probabilities.
type OneVsRestModel struct {
	base
	params OneVsRest
	models []Model
	labels []string
}

// NewOneVsRestModel returns the model of one two-class model for each class, in
// which class 1 is that class.
func NewOneVsRestModel(params OneVsRest, models ...Model) (*OneVsRestModel, error) {
	m := &OneVsRestModel{params: deepcopy.Of(params), models: slices.Clone(models)}
	scorer := new(restScorer)
	for k, model := range models {
		core := coreOf(model)
		switch {
		case !core.Fitted():
			return nil, fmt.Errorf("classification: class %d: %w", k, predictor.ErrNotFitted)
		case core.Width != 2:
			return nil, fmt.Errorf("classification: the model of class %d has %d classes, not 2", k, core.Classes)
		case core.Features != models[0].NumFeatures():
			return nil, fmt.Errorf("classification: the model of class %d takes %d features, and the first %d",
				k, core.Features, models[0].NumFeatures())
		}
		m.predictor.Features, scorer.models = core.Features, append(scorer.models, core)
	}
	m.predictor.Classes, m.predictor.Scorer = len(models), scorer
	return built(m, cmp.Or(params.check(), m.predictor.Init(&m.params)))
}

type restScorer struct {
	models []*predictor.Model
	forks  []predictor.Scorer
	pair   [2]float64
}

func (s *restScorer) Fork() predictor.Scorer {
	fork := new(restScorer)
	for _, m := range s.models {
		fork.forks = append(fork.forks, m.NewScorer())
	}
	return fork
}

func (s *restScorer) Score(raw []float64, v linalg.Vector) error {
	for k, fork := range s.forks {
		if err := fork.Score(s.pair[:], v); err != nil {
			return err
		}
		raw[k] = s.pair[1]
	}
	return nil
}

// Params returns the parameters that the model was fitted with.
func (m *OneVsRestModel) Params() OneVsRest { return deepcopy.Of(m.params) }

// Models returns the model of each class.
func (m *OneVsRestModel) Models() []Model { return slices.Clone(m.models) }

// WithLabels returns a model whose prediction column carries the label of each
// class, for a later IndexToString. Spark's does if its label column did.
func (m *OneVsRestModel) WithLabels(labels []string) *OneVsRestModel {
	if m == nil {
		return nil
	}
	labelled := *m
	labelled.labels = slices.Clone(labels)
	return &labelled
}

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *OneVsRestModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	plan, err := coreOf(m).Plan(in)
	if err == nil && !m.params.NoPrediction {
		plan.Outputs[len(plan.Outputs)-1].Labels = slices.Clone(m.labels)
	}
	return plan, err
}

// NewKernel implements [pipeline.Transformer].
func (m *OneVsRestModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's raw score.
func (m *OneVsRestModel) Predict(features linalg.Vector) (class int, raw []float64, err error) {
	return predict(m, features)
}
