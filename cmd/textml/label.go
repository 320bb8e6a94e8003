package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// defaultPenalty returns the RegParam for so many rows: 1/(C*rows), with a C
// that shrinks as the data grows. docs/classification.md has the validation behind it.
func defaultPenalty(rows int) float64 {
	c := max(400/math.Sqrt(float64(rows)), 1)
	return 1 / (c * float64(rows))
}

// fitClassifier fits the featurizing stages and a classifier of the string
// column label. The model writes the predicted string to "prediction". It has
// no StringIndexer, so it ignores the labels of later input, known or not.
func (a *app) fitClassifier(ctx context.Context, data pipeline.Dataset, stages []pipeline.Stage, label string) (*pipeline.PipelineModel, error) {
	text := data.Schema().Default()
	if label == text {
		return nil, usagef("--label %q is the field of the text", label)
	}
	labels, rows, err := a.readLabels(ctx, data, label)
	if err != nil {
		return nil, err
	}
	texts, err := a.textAnd(data)
	if err != nil {
		return nil, err
	}
	featurizer, err := a.backend.fit(ctx, texts, normalizing(stages)...)
	if err != nil {
		return nil, err
	}
	class := data.Schema().OutputName("", "labelIndex")
	indexer, err := feature.NewStringIndexerModel(feature.StringIndexer{InputCol: label, OutputCol: class, HandleInvalid: feature.InvalidSkip}, labels)
	if err != nil {
		return nil, err
	}
	examples, err := a.backend.stream(pipeline.NewModel(indexer), data, class, text)
	if err == nil {
		examples, err = a.backend.stream(featurizer, examples)
	}
	if err != nil {
		return nil, err
	}
	fitted, err := a.backend.fit(ctx, examples, &classification.LogisticRegression{
		LabelCol: class, PredictionCol: "predictionIndex",
		RegParam: defaultPenalty(rows), NoStandardization: true,
	})
	if err != nil {
		return nil, err
	}
	classifier, _ := pipeline.Find[*classification.LogisticRegressionModel](fitted)
	if s := classifier.Summary(); !s.Converged && s.Iterations > 0 { // Spark's fit has no summary
		a.logf("warning: the classifier had not converged after %d iterations", s.Iterations)
	}
	return featurizer.Append(classifier, &feature.IndexToString{OutputCol: "prediction", Labels: labels}), nil
}

// normalizing returns stages that end in vectors of length 1, which defaultPenalty is for.
func normalizing(stages []pipeline.Stage) []pipeline.Stage {
	stages = slices.Clone(stages)
	if idf, ok := stages[len(stages)-1].(*feature.IDF); ok {
		inner := *idf
		inner.OutputCol = ""
		return append(stages[:len(stages)-1], &inner, &feature.Normalizer{OutputCol: idf.OutputCol})
	}
	return stages
}

// readLabels returns the distinct labels, the most frequent first, and the
// number of rows that have one. A null or an empty string is no label.
func (a *app) readLabels(ctx context.Context, data pipeline.Dataset, label string) (labels []string, rows int, err error) {
	labelled, rows, total, err := a.backend.labelled(ctx, data, label)
	if err != nil {
		return nil, 0, err
	}
	if rows == 0 {
		return nil, 0, fmt.Errorf("none of the %d documents has a label in field %q", total, label)
	}
	fitted, err := a.backend.fit(ctx, labelled, &feature.StringIndexer{InputCol: label})
	if err != nil {
		return nil, 0, err
	}
	indexer, _ := pipeline.Find[*feature.StringIndexerModel](fitted)
	if labels = indexer.Labels(); len(labels) == 1 {
		return nil, 0, fmt.Errorf("field %q has only the label %.80q, and a classifier needs two or more", label, labels[0])
	}
	if rows < total {
		a.logf("warning: left out %d of %d documents, which have no label in field %q", total-rows, total, label)
	}
	if len(labels) > max(rows/2, 10) {
		a.logf("warning: field %q has %d different labels in %d documents, too few of each to learn from", label, len(labels), rows)
	}
	return labels, rows, nil
}
