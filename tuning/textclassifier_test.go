package tuning

import (
	"context"
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

func labelledTexts(t *testing.T, rows int, row func(i int) (label, text string)) *pipeline.Frame {
	labels, texts := make([]string, rows), make([]string, rows)
	for i := range rows {
		labels[i], texts[i] = row(i)
	}
	schema := pipeline.NewSchema(pipeline.Field{Name: "label", Type: pipeline.TypeString},
		pipeline.Field{Name: "text", Type: pipeline.TypeString})
	data, err := pipeline.NewFrame(schema.WithDefault("text"), pipeline.StringColumn(labels),
		pipeline.StringColumn(texts))
	require.NoError(t, err)
	return data
}

func TestTextClassifierTakesOwnFeatures(t *testing.T) {
	data := labelledTexts(t, 9,
		func(i int) (string, string) { return []string{"a", "b", "b"}[i%3], []string{"x x", "y", "z"}[i%3] })
	features := append(make([]pipeline.Stage, 0, 3), &feature.Tokenizer{}, &feature.CountVectorizer{})
	model, summary, err := (&TextClassifier{Features: features}).Fit(t.Context(), data)
	require.NoError(t, err)
	assert.Equal(t, TrainingSummary{Labels: []string{"b", "a"}, Rows: 9}, summary)
	assert.Nil(t, features[:3][2], "the caller's slice was written to")
	_, normalizes := pipeline.Find[*feature.Normalizer](model)
	assert.True(t, normalizes)
	row, err := model.TransformText(t.Context(), "x")
	require.NoError(t, err)
	label, err := row.Text("prediction")
	require.NoError(t, err)
	assert.Equal(t, "a", label)
}

func TestTextClassifierRefuses(t *testing.T) {
	data := labelledTexts(t, 4, func(i int) (string, string) { return strconv.Itoa(i % 2), "word" })
	for want, c := range map[string]*TextClassifier{
		"is nil":                      nil,
		"both the text and the label": {LabelCol: "text"},
		`"topic"`:                     {LabelCol: "topic"},
		`"body"`:                      {TextCol: "body"},
		"Normalizer":                  {Features: []pipeline.Stage{&feature.Tokenizer{}}},
	} {
		_, _, err := c.Fit(t.Context(), data)
		assert.ErrorContains(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := new(TextClassifier).Fit(ctx, data)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestIDsAreRefusedBeforeTheWork(t *testing.T) {
	read := false
	spy := pipeline.Func("", "", func(text string) (string, error) { read = true; return text, nil })
	many := labelledTexts(t, 3000, func(i int) (string, string) { return strconv.Itoa(i), "word" })
	_, _, err := (&TextClassifier{Features: []pipeline.Stage{spy, &feature.Tokenizer{}, &feature.CountVectorizer{}}}).Fit(t.Context(), many)
	assert.EqualError(t, err,
		`field "label": 3000 different labels in 3000 rows are too many to learn: is the label an id?`)
	assert.False(t, read, "the texts were read")

	// With fewer rows it is the number of features that makes the job large.
	long := labelledTexts(t, 1000, func(i int) (label, text string) {
		for w := range 10 {
			text += fmt.Sprintf("w%d_%d ", i, w)
		}
		return strconv.Itoa(i), text
	})
	_, _, err = new(TextClassifier).Fit(t.Context(), long)
	assert.EqualError(t, err,
		`field "label": 1000 different labels in 1000 rows are too many to learn: is the label an id?`)
	_, err = pipeline.New(&feature.Tokenizer{}, &feature.HashingTF{},
		&feature.StringIndexer{InputCol: "label", OutputCol: "class"},
		&classification.LogisticRegression{LabelCol: "class"}).Fit(t.Context(), long)
	assert.ErrorContains(t, err, "is the label an id?")
}
