package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// postModel reads two texts and a number.
func postModel() *pipeline.PipelineModel {
	return pipeline.NewModel(
		&feature.Tokenizer{InputCol: "title"}, &feature.HashingTF{NumFeatures: 8, OutputCol: "titleTF"},
		&feature.Tokenizer{InputCol: "body"}, &feature.HashingTF{NumFeatures: 8, OutputCol: "bodyTF"},
		&feature.VectorAssembler{InputCols: []string{"titleTF", "bodyTF", "votes"}, HandleInvalid: feature.InvalidKeep},
	)
}

func ExamplePipelineModel_TransformRow() {
	row, err := postModel().TransformRow(context.Background(), []pipeline.Cell{
		pipeline.In("title", "Late"),
		pipeline.In("body", "invoice invoice"),
		pipeline.In("votes", 3.0),
	}, "features")
	if err != nil {
		log.Fatal(err)
	}
	features, err := row.Vector("features")
	fmt.Println(features.Len(), features.Values(), err)
	// Output: 17 [1 2 3] <nil>
}

func ExampleRowRunner() {
	runner, err := postModel().NewRowRunner("features")
	if err != nil {
		log.Fatal(err)
	}
	for _, votes := range []pipeline.Cell{pipeline.In("votes", 3.0), pipeline.Null("votes"), pipeline.In("votes", "3")} {
		row, err := runner.TransformRow(context.Background(), pipeline.In("title", "a"), pipeline.In("body", "b"), votes)
		if err != nil {
			fmt.Println(err)
			continue
		}
		features, err := row.Vector("features")
		fmt.Println(features.Values(), err)
	}
	// Output:
	// [1 1 3] <nil>
	// [1 1 NaN] <nil>
	// pipeline: input "votes" has type string, not float or vector
}

func ExamplePipelineModel_Inputs() {
	inputs, err := postModel().Inputs()
	if err != nil {
		log.Fatal(err)
	}
	for _, in := range inputs {
		fmt.Println(in.Name, in.Type, in.Types)
	}
	// Output:
	// title string [string]
	// body string [string]
	// votes float [float vector]
}

func indexer(t *testing.T, in, out string, labels ...string) pipeline.Transformer {
	m, err := feature.NewStringIndexerModel(feature.StringIndexer{InputCol: in, OutputCol: out}, labels)
	require.NoError(t, err)
	return m
}

func TestInputsSettleWhatTheReadersDisagreeOn(t *testing.T) {
	model := pipeline.NewModel(
		indexer(t, "topic", "label", "a"), indexer(t, "hour", "hourIndex", "1.0"),
		&feature.VectorAssembler{InputCols: []string{"hour", "hourIndex"}})
	inputs, err := model.Inputs()
	require.NoError(t, err)
	require.Equal(t, []pipeline.Input{
		{
			Field:    pipeline.Field{Name: "topic", Type: pipeline.TypeString},
			Types:    []pipeline.Type{pipeline.TypeString, pipeline.TypeFloat, pipeline.TypeJSON},
			Optional: true,
		},
		{Field: pipeline.Field{Name: "hour", Type: pipeline.TypeFloat}, Types: []pipeline.Type{pipeline.TypeFloat}},
	}, inputs)

	row, err := model.TransformRow(t.Context(), []pipeline.Cell{pipeline.In("hour", 1.0)})
	require.NoError(t, err)
	require.Equal(t, []string{"hour", "hourIndex", "features"}, row.Schema().Names())
	row, err = model.TransformRow(t.Context(),
		[]pipeline.Cell{pipeline.Null("id"), pipeline.In("hour", 1.0), pipeline.In("topic", "a")})
	require.NoError(t, err)
	require.Equal(t, []string{"topic", "hour", "id", "label", "hourIndex", "features"}, row.Schema().Names())
	id, err := row.Column("id")
	require.NoError(t, err)
	require.True(t, id.IsNull(0))

	_, err = pipeline.NewModel(&feature.Tokenizer{InputCol: "x"}, &feature.HashingTF{InputCol: "x"}).Inputs()
	require.ErrorContains(t, err, `column "x" has type string, not tokens`)
}

func TestTransformRowAgreesWithTransformAndMayBeKept(t *testing.T) {
	titles, bodies := []string{"A b", "", "c c c"}, []string{"d", "e f", "G"}
	votes, unknown := []float64{1, 0, -2}, []bool{false, true, false}
	data, err := new(pipeline.Frame).With("title", pipeline.StringColumn(titles))
	require.NoError(t, err)
	data, err = data.With("body", pipeline.StringColumn(bodies))
	require.NoError(t, err)
	data, err = data.With("votes", pipeline.FloatColumn(votes).WithNulls(unknown))
	require.NoError(t, err)
	model := postModel()
	want, err := model.Transform(t.Context(), data)
	require.NoError(t, err)

	var rows []pipeline.Row
	for i := range titles {
		cells := []pipeline.Cell{pipeline.In("votes", votes[i]), pipeline.In("body", bodies[i]), pipeline.In("title", titles[i])}
		if unknown[i] {
			cells[0] = pipeline.Null("votes")
		}
		cells[0], cells[i] = cells[i], cells[0]
		row, err := model.TransformRow(t.Context(), cells)
		require.NoError(t, err)
		rows = append(rows, row)
	}
	for i, row := range rows {
		require.Equal(t, fmt.Sprint(want.Row(i).Vector("features")), fmt.Sprint(row.Vector("features")))
		require.Equal(t, fmt.Sprint(titles[i], nil), fmt.Sprint(row.Text("title")))
	}
}

func TestRowErrorsNameTheInput(t *testing.T) {
	runner, err := postModel().NewRowRunner()
	require.NoError(t, err)
	title, body, votes := pipeline.In("title", "a"), pipeline.In("body", "b"), pipeline.In("votes", math.Pi)
	for want, cells := range map[string][]pipeline.Cell{
		`input "body" (string) is missing`:        {title, pipeline.In("Body", "b"), votes},
		`input "title" (string) is missing`:       nil,
		`input "title" is given twice`:            {title, title, votes},
		`input "body" has type float, not string`: {title, pipeline.In("body", 1.0), votes},
		`column "body" is null`:                   {title, pipeline.Null("body"), votes},
		`cell 1 has no name`:                      {title, {}, votes},
		`input "features" has the name of a`:      {title, body, votes, pipeline.In("features", 1.0)},
	} {
		_, err := runner.TransformRow(t.Context(), cells...)
		require.ErrorContains(t, err, want)
	}
	_, err = postModel().NewRowRunner("nothing")
	require.ErrorContains(t, err, `no column "nothing"`)
	_, err = new(pipeline.RowRunner).TransformRow(t.Context())
	require.Error(t, err)
}

func TestRowRunnerDoesNotAllocate(t *testing.T) {
	runner, err := postModel().NewRowRunner("features")
	require.NoError(t, err)
	ctx, text, vector, terms := t.Context(), fmt.Sprint("some text ", 1), linalg.NewDense([]float64{1, 2}), []string{"a"}
	allocs := testing.AllocsPerRun(10, func() {
		for _, votes := range []pipeline.Cell{pipeline.In("votes", 2.0), pipeline.Null("votes"), pipeline.In("votes", vector)} {
			_, err := runner.TransformRow(ctx, votes, pipeline.In("body", text), pipeline.In("title", text), pipeline.In("tags", terms))
			if err != nil {
				t.Fatal(err)
			}
		}
	})
	require.Zero(t, allocs)
}
