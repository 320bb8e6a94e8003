package cluster

import (
	"context"

	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

// FitClassifier is [tuning.TextClassifier.Fit] on the cluster. Its stages are fitted as by [Data.Fit].
func (d *Data) FitClassifier(
	ctx context.Context, c *tuning.TextClassifier,
) (*pipeline.PipelineModel, tuning.TrainingSummary, error) {
	if !d.made() {
		return nil, tuning.TrainingSummary{}, fail(errNoData)
	}
	return c.Fit(ctx, onExecutors{d})
}

// onExecutors is Data as a [predictor.Placed].
type onExecutors struct{ *Data }

var _ predictor.Placed = onExecutors{}

func (e onExecutors) Stream(model *pipeline.PipelineModel, columns ...string) (predictor.Placed, error) {
	out, err := e.Transform(model, columns...)
	return onExecutors{out}, err
}

func (e onExecutors) Column(_ context.Context, name string) (predictor.Placed, error) {
	return e.Stream(pipeline.NewModel(), name)
}
