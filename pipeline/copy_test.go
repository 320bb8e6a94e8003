package pipeline_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/pipeline"
)

// scaled multiplies a column by what Factor points to.
type scaled struct{ Factor *float64 }

func (s *scaled) stage() pipeline.Transformer {
	return pipeline.Func("", "out", func(x float64) (float64, error) { return x * *s.Factor, nil })
}

func (s *scaled) Plan(in pipeline.Schema) (pipeline.Plan, error) { return s.stage().Plan(in) }

func (s *scaled) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) { return s.stage().NewKernel(p) }

func TestChangingAStageAfterFitLeavesTheModel(t *testing.T) {
	data, err := new(pipeline.Frame).With("x", pipeline.FloatColumn([]float64{1}))
	require.NoError(t, err)
	stage := &scaled{new(2.0)}
	model, err := pipeline.New(stage).Fit(t.Context(), data)
	require.NoError(t, err)
	*stage.Factor = 3
	out, err := model.Transform(t.Context(), data)
	require.NoError(t, err)
	got, err := out.Floats("out")
	require.NoError(t, err)
	assert.Equal(t, []float64{2}, got)
}
