package feature

import (
	"context"

	"textml.example/textml/internal/param"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// Normalizer scales each vector to a p-norm of 1. A zero vector stays as it is.
type Normalizer struct {
	InputCol  string `param:"inputCol,input"`   // a vector column
	OutputCol string `param:"outputCol,output"` // default "normalized"

	// P is at least 1, and may be math.Inf(1). Default 2.
	P float64 `param:"p" default:"2" range:"[1,inf]"`
}

// Plan implements [pipeline.Stage].
func (n *Normalizer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(n); err != nil {
		return pipeline.Plan{}, err
	}
	plan, err := unary(in, n.InputCol, pipeline.TypeVector, vectorField(n.OutputCol, 0), "normalized")
	if err == nil {
		plan.Outputs[0].Size = plan.Inputs[0].Size
	}
	return plan, err
}

// NewKernel implements [pipeline.Transformer].
func (n *Normalizer) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	params, err := param.Resolve(n)
	if err != nil {
		return nil, err
	}
	normalize := func(v linalg.Vector, values []float64) {
		if norm := linalg.Norm(v, params.P); norm != 0 {
			for i := range values {
				values[i] /= norm
			}
		}
	}
	var out linalg.Builder
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		b.Out[0], err = rescale(b.In[0], &out, normalize)
		return err
	}, nil
}
