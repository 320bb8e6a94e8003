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

// PCA projects vectors onto their K principal components. Spark fits it, and
// textml runs its model.
type PCA struct {
	InputCol  string `param:"inputCol,input"`   // a vector column
	OutputCol string `param:"outputCol,output"` // default "projected"

	// K is the number of components. As in Spark, it has no default.
	K int `param:"k,explicit" range:"[1,2147483647]"`
}

// Plan implements [pipeline.Stage].
func (e *PCA) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(e); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, e.InputCol, pipeline.TypeVector, vectorField(e.OutputCol, e.K), "projected")
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *PCA) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("PCA")
}

// A PCAModel writes the dense vector of a row's products with each component. As
// in Spark, it does not subtract the mean first.
type PCAModel struct {
	params    PCA
	pc        *linalg.Matrix
	explained []float64
}

// NewPCAModel returns the model of components learned elsewhere. pc has a row
// for each feature and a column for each component, whose number becomes K, and
// explainedVariance each component's share of the variance. It keeps both.
func NewPCAModel(params PCA, pc *linalg.Matrix, explainedVariance []float64) (*PCAModel, error) {
	if _, params.K = pc.Dims(); params.K == 0 || len(explainedVariance) != params.K {
		return nil, fmt.Errorf("feature: %d components and %d explained variances", params.K, len(explainedVariance))
	}
	return &PCAModel{params, pc, explainedVariance}, nil
}

// Params returns the parameters that the model was fitted with.
func (m *PCAModel) Params() PCA { return m.params }

// PC returns a row for each feature, with a column for each component.
func (m *PCAModel) PC() *linalg.Matrix { return m.pc }

// ExplainedVariance returns a copy of each component's share of the variance.
func (m *PCAModel) ExplainedVariance() []float64 { return slices.Clone(m.explained) }

// Plan implements [pipeline.Stage].
func (m *PCAModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil || m.pc == nil {
		return pipeline.Plan{}, predictor.ErrNotFitted
	}
	return planSized(in, m.params.InputCol, m.pc.Len(), vectorField(m.params.OutputCol, m.params.K), "projected")
}

// NewKernel implements [pipeline.Transformer].
func (m *PCAModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	var out linalg.Builder
	zeros := linalg.NewDense(make([]float64, m.params.K))
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		in := b.In[0].Vectors()
		if err := checkSize(p.Inputs[0].Name, in.Row(0).Len(), m.pc.Len()); err != nil {
			return err
		}
		out.Reset()
		for _, v := range in.All() {
			sums := out.Append(zeros)
			for i, x := range v.All() {
				for k, weight := range m.pc.Row(i).All() {
					sums[k] += float64(weight * x)
				}
			}
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}, nil
}
