package main

import (
	"context"

	"textml.example/textml/classification"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

// fitClassifier fits the featurizing stages and a classifier of the column label, and warns of what may be amiss.
func (a *app) fitClassifier(
	ctx context.Context, data pipeline.Dataset, stages []pipeline.Stage, label string,
) (*pipeline.PipelineModel, error) {
	if label == data.Schema().Default() {
		return nil, usagef("--label %q is the field of the text", label)
	}
	model, seen, err := a.backend.fitClassifier(ctx, data, &tuning.TextClassifier{LabelCol: label, Features: stages})
	if err != nil {
		return nil, err
	}
	if seen.Unlabelled > 0 {
		a.logf("warning: left out %d of %d documents, which have no label in field %q",
			seen.Unlabelled, seen.Rows+seen.Unlabelled, label)
	}
	if len(seen.Labels) > max(seen.Rows/2, 10) {
		a.logf("warning: field %q has %d different labels in %d documents, too few of each to learn from",
			label, len(seen.Labels), seen.Rows)
	}
	classifier, _ := pipeline.Find[*classification.LogisticRegressionModel](model)
	if s := classifier.Summary(); !s.Converged && s.ObjectiveHistory != nil { // Spark's fit has no summary
		a.logf("warning: the classifier had not converged after %d iterations", s.Iterations)
	}
	return model, nil
}
