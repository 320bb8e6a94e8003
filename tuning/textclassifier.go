package tuning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
)

// A TextClassifier learns to label texts, with settings that suit most data: a
// logistic regression on TF-IDF vectors of length 1, whose penalty follows from
// the number of rows. The zero value reads the data's default column and "label".
//
// The model needs only the text, and Spark loads it. It writes the label to
// "prediction" and its class number to "predictionIndex". "probability" and
// "rawPrediction" go by class number.
type TextClassifier struct {
	// TextCol is a string column; by default the data's default column.
	TextCol string
	// LabelCol is a string, float or JSON column; default "label". Rows where it
	// is null or empty are left out of the classifier's training. Their texts
	// still count for the features.
	LabelCol string
	// Features are the stages from the text to a vector. A Normalizer is added
	// unless the last is one. The default splits at spaces and punctuation, drops
	// English stop words, hashes into 2^18 features and weighs them by IDF.
	Features []pipeline.Stage
}

// A TrainingSummary says what a [TextClassifier] learned from.
type TrainingSummary struct {
	Labels     []string // by class number; the most frequent is first
	Rows       int      // that have a label
	Unlabelled int      // the rows that have none
}

// Fit reads the labels, fits the features and then the classifier. Fewer than
// two distinct labels are an error. So is a label that is really an id, with
// fewer than two rows for each class, unless the job is small.
func (c *TextClassifier) Fit(
	ctx context.Context, data pipeline.Dataset,
) (*pipeline.PipelineModel, TrainingSummary, error) {
	if c == nil || nilcheck.IsNil(data) {
		return nil, TrainingSummary{}, errors.New("tuning: the classifier or the dataset is nil")
	}
	t, err := c.prepare(data)
	if err == nil {
		err = t.readLabels(ctx)
	}
	var model *pipeline.PipelineModel
	if err == nil {
		model, err = t.fit(ctx)
	}
	if err != nil {
		return nil, TrainingSummary{}, err
	}
	return model, t.summary, nil
}

// A training is one run of Fit.
type training struct {
	data        predictor.Placed // the label and the text
	texts       predictor.Placed
	text, label string
	class       string // the column of the labels' numbers
	features    *pipeline.Pipeline

	indexer *pipeline.PipelineModel // numbers the labels, and drops the rows without one
	summary TrainingSummary
}

// prepare checks the columns and the stages, and reads nothing.
func (c *TextClassifier) prepare(data pipeline.Dataset) (*training, error) {
	text, err := data.Schema().Input(c.TextCol, pipeline.TypeString)
	if err != nil {
		return nil, err
	}
	t := &training{text: text.Name, label: cmp.Or(c.LabelCol, "label"), features: pipeline.New(c.stages()...)}
	if t.label == t.text {
		return nil, fmt.Errorf("column %q cannot be both the text and the label", t.label)
	}
	// The stages see only the text, so that no other column's name is in their way.
	if t.data, err = predictor.Place(data).Stream(pipeline.NewModel(), t.label, t.text); err != nil {
		return nil, err
	}
	if t.texts, err = t.data.Stream(pipeline.NewModel(), t.text); err != nil {
		return nil, err
	}
	t.class = t.data.Schema().OutputName("", "labelIndex")
	_, err = t.features.Plan(t.texts.Schema())
	return t, err
}

// stages returns stages that end in vectors of length 1, which the penalty is chosen for.
func (c *TextClassifier) stages() []pipeline.Stage {
	if len(c.Features) == 0 {
		return []pipeline.Stage{
			&feature.RegexTokenizer{Pattern: `\s+|[.,;!?()"']`}, &feature.StopWordsRemover{},
			&feature.HashingTF{}, &feature.IDF{}, &feature.Normalizer{OutputCol: "features"},
		}
	}
	if _, ok := c.Features[len(c.Features)-1].(*feature.Normalizer); ok {
		return c.Features
	}
	return append(slices.Clip(c.Features), &feature.Normalizer{})
}

// readLabels finds the classes and counts the rows.
func (t *training) readLabels(ctx context.Context) error {
	column, err := t.data.Column(ctx, t.label)
	if err != nil {
		return err
	}
	total, err := column.Count(ctx)
	if err != nil {
		return err
	}
	params := feature.StringIndexer{InputCol: t.label, OutputCol: t.class, HandleInvalid: feature.InvalidSkip}
	fitted, err := column.Fit(ctx, pipeline.New(&params))
	if err != nil {
		return err
	}
	all, _ := pipeline.Find[*feature.StringIndexerModel](fitted)
	labels := slices.DeleteFunc(all.Labels(), func(label string) bool { return label == "" })
	switch len(labels) {
	case 0:
		return fmt.Errorf("none of the %d documents has a label in field %q", total, t.label)
	case 1:
		return fmt.Errorf("field %q has only the label %.80q, and a classifier needs two or more", t.label, labels[0])
	}
	indexer, err := feature.NewStringIndexerModel(params, labels)
	if err != nil {
		return err
	}
	t.indexer = pipeline.NewModel(indexer)
	labelled, err := column.Stream(t.indexer, t.class)
	if err != nil {
		return err
	}
	rows, err := labelled.Count(ctx)
	if err != nil {
		return err
	}
	t.summary = TrainingSummary{Labels: labels, Rows: rows, Unlabelled: total - rows}
	if err := predictor.RefuseIDs(len(labels), rows, 0); err != nil {
		return fmt.Errorf("field %q: %w", t.label, err)
	}
	return nil
}

// fit returns a model with no StringIndexer, so that it ignores the labels of later input, known or not.
func (t *training) fit(ctx context.Context) (*pipeline.PipelineModel, error) {
	featurizer, err := t.texts.Fit(ctx, t.features)
	if err != nil {
		return nil, err
	}
	examples, err := t.data.Stream(t.indexer, t.class, t.text)
	if err == nil {
		examples, err = examples.Stream(featurizer)
	}
	if err != nil {
		return nil, err
	}
	fitted, err := examples.Fit(ctx, pipeline.New(&classification.LogisticRegression{
		LabelCol: t.class, PredictionCol: "predictionIndex", RegParam: penalty(t.summary.Rows), NoStandardization: true,
	}))
	if ids, ok := errors.AsType[*predictor.IDsError](err); ok {
		return nil, fmt.Errorf("field %q: %w", t.label, ids)
	} else if err != nil {
		return nil, err
	}
	names := &feature.IndexToString{OutputCol: "prediction", Labels: t.summary.Labels}
	return featurizer.Append(append(fitted.Stages(), names)...), nil
}

// penalty returns the RegParam for so many rows: 1/(C*rows), with a C that
// shrinks as the data grows. docs/classification.md has the validation behind it.
func penalty(rows int) float64 {
	c := max(400/math.Sqrt(float64(rows)), 1)
	return 1 / (c * float64(rows))
}
