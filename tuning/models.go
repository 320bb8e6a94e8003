package tuning

import (
	"errors"
	"fmt"
	"slices"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
)

// An outcome is what a search found.
type outcome struct {
	best    pipeline.Transformer
	metrics []float64
}

func newOutcome(
	params any, estimator pipeline.Estimator, candidates int, best pipeline.Transformer, metrics []float64,
) (outcome, error) {
	switch err := param.Check(params); {
	case err != nil:
		return outcome{}, fmt.Errorf("tuning: %w", err)
	case nilcheck.IsNil(estimator) || nilcheck.IsNil(best):
		return outcome{}, errors.New("tuning: the estimator or the best model is nil")
	case len(metrics) != candidates && len(metrics) > 0:
		return outcome{}, fmt.Errorf("tuning: %d metrics for %d candidates", len(metrics), candidates)
	}
	return outcome{deepcopy.Of(best), slices.Clone(metrics)}, nil
}

// fitted returns best or, for a model that is nil or zero, a stage that says so.
func fitted(best pipeline.Transformer) pipeline.Transformer {
	if best == nil {
		return unfitted{}
	}
	return best
}

type unfitted struct{}

func (unfitted) Plan(pipeline.Schema) (pipeline.Plan, error) {
	return pipeline.Plan{}, predictor.ErrNotFitted
}

func (unfitted) NewKernel(pipeline.Plan) (pipeline.Kernel, error) { return nil, predictor.ErrNotFitted }

// A CrossValidatorModel is the best model of a CrossValidator. It transforms as
// that model does, and [pipeline.Find] looks inside it.
type CrossValidatorModel struct {
	params  CrossValidator
	outcome outcome
}

// NewCrossValidatorModel returns the model of a search that ran elsewhere.
// metrics has the score of each candidate in params.Grid, or is empty, as PySpark 2 saved it.
func NewCrossValidatorModel(
	params CrossValidator, best pipeline.Transformer, metrics []float64,
) (*CrossValidatorModel, error) {
	o, err := newOutcome(&params, params.Estimator, len(params.Grid), best, metrics)
	if err != nil {
		return nil, err
	}
	return &CrossValidatorModel{params, o}, nil
}

// Params returns the search. Do not change its estimator or its grid.
func (m *CrossValidatorModel) Params() CrossValidator { return m.params }

// AvgMetrics returns a copy of each candidate's mean score over the folds, in the order of the grid.
func (m *CrossValidatorModel) AvgMetrics() []float64 { return slices.Clone(m.outcome.metrics) }

// Unwrap returns the best model, which Spark calls bestModel.
func (m *CrossValidatorModel) Unwrap() pipeline.Transformer {
	if m == nil {
		return nil
	}
	return m.outcome.best
}

// Plan implements [pipeline.Stage].
func (m *CrossValidatorModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return fitted(m.Unwrap()).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *CrossValidatorModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return fitted(m.Unwrap()).NewKernel(p)
}

// A TrainValidationSplitModel is the best model of a TrainValidationSplit. It transforms as
// that model does, and [pipeline.Find] looks inside it.
type TrainValidationSplitModel struct {
	params  TrainValidationSplit
	outcome outcome
}

// NewTrainValidationSplitModel returns the model of a search that ran elsewhere.
// metrics has the score of each candidate in params.Grid, or is empty, as PySpark 2 saved it.
func NewTrainValidationSplitModel(
	params TrainValidationSplit, best pipeline.Transformer, metrics []float64,
) (*TrainValidationSplitModel, error) {
	o, err := newOutcome(&params, params.Estimator, len(params.Grid), best, metrics)
	if err != nil {
		return nil, err
	}
	return &TrainValidationSplitModel{params, o}, nil
}

// Params returns the search. Do not change its estimator or its grid.
func (m *TrainValidationSplitModel) Params() TrainValidationSplit { return m.params }

// ValidationMetrics returns a copy of each candidate's score, in the order of the grid.
func (m *TrainValidationSplitModel) ValidationMetrics() []float64 {
	return slices.Clone(m.outcome.metrics)
}

// Unwrap returns the best model, which Spark calls bestModel.
func (m *TrainValidationSplitModel) Unwrap() pipeline.Transformer {
	if m == nil {
		return nil
	}
	return m.outcome.best
}

// Plan implements [pipeline.Stage].
func (m *TrainValidationSplitModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return fitted(m.Unwrap()).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *TrainValidationSplitModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return fitted(m.Unwrap()).NewKernel(p)
}
