package feature

import (
	"context"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
)

// ChiSqSelector learns which features to keep, by a chi-squared test of each
// against the label. It takes every distinct value of a feature for a category.
type ChiSqSelector struct {
	// FeaturesCol is a vector column. The default is the one that the stage
	// before wrote or, if that is no vector, "features" or else the last vector column.
	FeaturesCol string `param:"featuresCol,input" default:"features"`
	LabelCol    string `param:"labelCol,training" default:"label"` // a float column
	OutputCol   string `param:"outputCol,output"`                  // default "selected"

	// SelectorType says which of the fields below counts. Default SelectTop.
	SelectorType SelectionMode `param:"selectorType" default:"numTopFeatures" oneof:"numTopFeatures percentile fpr fdr fwe"`
	// NumTopFeatures is by default 50.
	NumTopFeatures int `param:"numTopFeatures,training" default:"50" range:"[1,inf]"`
	// Percentile is a share, by default 0.1.
	Percentile float64 `param:"percentile,training" default:"0.1" range:"(0,1]"`
	// FPR, FDR and FWE are the limits of the modes of those names, by default 0.05.
	FPR float64 `param:"fpr,training" default:"0.05" range:"(0,1]"`
	FDR float64 `param:"fdr,training" default:"0.05" range:"(0,1]"`
	FWE float64 `param:"fwe,training" default:"0.05" range:"(0,1]"`
}

// Plan implements [pipeline.Stage].
func (e *ChiSqSelector) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return planSelector(e, in)
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *ChiSqSelector) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("ChiSqSelector")
}

// A ChiSqSelectorModel keeps the selected features of a vector, in their order.
type ChiSqSelectorModel struct {
	params    ChiSqSelector
	selection selection
}

// NewChiSqSelectorModel returns the model of features selected elsewhere, in any order.
func NewChiSqSelectorModel(params ChiSqSelector, selected []int) (*ChiSqSelectorModel, error) {
	s, err := newSelection(&params, selected)
	if err != nil {
		return nil, err
	}
	return &ChiSqSelectorModel{deepcopy.Of(params), s}, nil
}

// Params returns the parameters that the model was fitted with.
func (m *ChiSqSelectorModel) Params() ChiSqSelector { return deepcopy.Of(m.params) }

// SelectedFeatures returns the positions that are kept, in increasing order.
func (m *ChiSqSelectorModel) SelectedFeatures() []int { return m.selection.features() }

// Plan implements [pipeline.Stage].
func (m *ChiSqSelectorModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	return m.selection.plan(in, m.params.FeaturesCol, m.params.OutputCol)
}

// NewKernel implements [pipeline.Transformer].
func (m *ChiSqSelectorModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	return m.selection.newKernel(p), nil
}
