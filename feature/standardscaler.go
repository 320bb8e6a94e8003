package feature

import (
	"context"
	"fmt"
	"slices"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// StandardScaler learns to scale each feature to a standard deviation of 1. A
// feature that never varied becomes 0.
type StandardScaler struct {
	InputCol  string `param:"inputCol,input"`   // a vector column
	OutputCol string `param:"outputCol,output"` // default "scaled"

	// WithMean also subtracts each feature's mean, which makes the vectors dense.
	WithMean bool `param:"withMean"`
	// NoStd leaves the scaling out. It is Spark's withStd=false.
	NoStd bool `param:"withStd,negated"`
}

// Plan implements [pipeline.Stage].
func (e *StandardScaler) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(e); err != nil {
		return pipeline.Plan{}, err
	}
	plan, err := unary(in, e.InputCol, pipeline.TypeVector, vectorField(e.OutputCol, 0), "scaled")
	if err == nil {
		plan.Outputs[0].Size = plan.Inputs[0].Size
	}
	return plan, err
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *StandardScaler) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("StandardScaler")
}

// A StandardScalerModel centres and scales each feature.
type StandardScalerModel struct {
	params    StandardScaler
	mean, std []float64
	scale     []float64
}

// NewStandardScalerModel returns the model of each feature's mean and standard
// deviation, learned elsewhere. It keeps both slices.
func NewStandardScalerModel(params StandardScaler, mean, std []float64) (*StandardScalerModel, error) {
	if len(mean) != len(std) {
		return nil, fmt.Errorf("feature: %d means but %d standard deviations", len(mean), len(std))
	}
	m := &StandardScalerModel{params, mean, std, make([]float64, len(std))}
	for i, s := range std {
		switch {
		case s < 0:
			return nil, fmt.Errorf("feature: standard deviation %d is %v", i, s)
		case params.NoStd:
			m.scale[i] = 1
		case s != 0:
			m.scale[i] = 1 / s // Spark multiplies too
		}
	}
	return m, nil
}

// Params returns the parameters that the model was fitted with.
func (m *StandardScalerModel) Params() StandardScaler { return m.params }

// Mean returns a copy of each feature's mean.
func (m *StandardScalerModel) Mean() []float64 { return slices.Clone(m.mean) }

// Std returns a copy of each feature's sample standard deviation.
func (m *StandardScalerModel) Std() []float64 { return slices.Clone(m.std) }

// Plan implements [pipeline.Stage].
func (m *StandardScalerModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	return planSized(in, m.params.InputCol, len(m.std), vectorField(m.params.OutputCol, len(m.std)), "scaled")
}

// NewKernel implements [pipeline.Transformer].
func (m *StandardScalerModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	var out linalg.Builder
	var zeros linalg.Vector
	if m.params.WithMean {
		zeros = linalg.NewDense(make([]float64, len(m.std)))
	}
	scale := func(v linalg.Vector, values []float64) { multiply(v, values, m.scale) }
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		if err := checkSize(p.Inputs[0].Name, b.In[0].Vectors().Row(0).Len(), len(m.std)); err != nil {
			return err
		}
		if !m.params.WithMean {
			b.Out[0], err = rescale(b.In[0], &out, scale)
			return err
		}
		out.Reset()
		for _, v := range b.In[0].Vectors().All() {
			values := out.Append(zeros)
			for i, x := range v.All() {
				values[i] = x
			}
			for i, x := range values {
				values[i] = (x - m.mean[i]) * m.scale[i]
			}
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}, nil
}

// multiply multiplies the values of v, or a copy of them, by the factor of each feature.
func multiply(v linalg.Vector, values, factors []float64) {
	if v.IsDense() {
		for i := range values {
			values[i] *= factors[i]
		}
	}
	for k, i := range v.Indices() {
		values[k] *= factors[i]
	}
}
