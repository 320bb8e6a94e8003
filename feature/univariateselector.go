package feature

import (
	"context"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
)

// A VariableType says whether a column's values are categories or quantities.
type VariableType string

// The types, with Spark's values.
const (
	Categorical VariableType = "categorical"
	Continuous  VariableType = "continuous"
)

// UnivariateFeatureSelector learns which features to keep, by a test of each
// against the label: chi-squared if both are categorical, the analysis of
// variance for continuous features and a categorical label, and the F-test of a
// regression if both are continuous.
type UnivariateFeatureSelector struct {
	// FeaturesCol is a vector column. The default is the one that the stage
	// before wrote or, if that is no vector, "features" or else the last vector column.
	FeaturesCol string `param:"featuresCol,input" default:"features"`
	LabelCol    string `param:"labelCol,training" default:"label"` // a float column
	OutputCol   string `param:"outputCol,output"`                  // default "selected"

	// FeatureType and LabelType choose the test. As in Spark, they have no default.
	FeatureType VariableType `param:"featureType,optional" oneof:"categorical continuous"`
	LabelType   VariableType `param:"labelType,optional" oneof:"categorical continuous"`
	// SelectionMode is by default SelectTop.
	SelectionMode SelectionMode `param:"selectionMode" default:"numTopFeatures" oneof:"numTopFeatures percentile fpr fdr fwe"`
	// SelectionThreshold is the mode's number, share or limit. By default it is 50
	// for SelectTop, 0.1 for SelectPercentile, and else 0.05.
	SelectionThreshold *float64 `param:"selectionThreshold,optional" range:"[0,inf]"`
}

// Plan implements [pipeline.Stage].
func (e *UnivariateFeatureSelector) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	plan, err := planSelector(e, in)
	if err == nil &&
		(e.FeatureType == "" || e.LabelType == "" || e.FeatureType == Categorical && e.LabelType == Continuous) {
		err = param.Errorf("FeatureType",
			"there is no test for the FeatureType %q and the LabelType %q", e.FeatureType, e.LabelType)
	}
	return plan, err
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *UnivariateFeatureSelector) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("UnivariateFeatureSelector")
}

// A UnivariateFeatureSelectorModel keeps the selected features of a vector, in their order.
type UnivariateFeatureSelectorModel struct {
	params    UnivariateFeatureSelector
	selection selection
}

// NewUnivariateFeatureSelectorModel returns the model of features selected elsewhere, in any order.
func NewUnivariateFeatureSelectorModel(
	params UnivariateFeatureSelector, selected []int,
) (*UnivariateFeatureSelectorModel, error) {
	s, err := newSelection(&params, selected)
	if err != nil {
		return nil, err
	}
	return &UnivariateFeatureSelectorModel{deepcopy.Of(params), s}, nil
}

// Params returns the parameters that the model was fitted with.
func (m *UnivariateFeatureSelectorModel) Params() UnivariateFeatureSelector {
	return deepcopy.Of(m.params)
}

// SelectedFeatures returns the positions that are kept, in increasing order.
func (m *UnivariateFeatureSelectorModel) SelectedFeatures() []int { return m.selection.features() }

// Plan implements [pipeline.Stage].
func (m *UnivariateFeatureSelectorModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	return m.selection.plan(in, m.params.FeaturesCol, m.params.OutputCol)
}

// NewKernel implements [pipeline.Transformer].
func (m *UnivariateFeatureSelectorModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	return m.selection.newKernel(p), nil
}
