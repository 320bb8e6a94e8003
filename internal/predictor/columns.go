// Package predictor is what all classifiers share: their columns and
// thresholds, the reading of examples, and the kernel that scores a batch.
//
// A classifier is a struct of parameters under Spark's names (see package
// param), which this package reads by those names. What is left for it to write
// is its fitting, from [ReadExamples], and its raw scores, as a [Scorer].
package predictor

import (
	"fmt"
	"slices"

	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

func column(params any, name string) string {
	value, _ := param.Get[string](params, name)
	return value
}

// Check is param.Check, and the rule for thresholds that no tag can state.
func Check(params any) error {
	if err := param.Check(params); err != nil {
		return err
	}
	thresholds, _ := param.Get[[]float64](params, "thresholds")
	if i := slices.Index(thresholds, 0); i >= 0 && slices.Contains(thresholds[i+1:], 0) {
		return param.Errorf("Thresholds", "more than one of the Thresholds %v is 0", thresholds)
	}
	return nil
}

// Features finds the column that featuresCol names. If that is empty, it finds
// the vectors even when a label's indexer wrote the default column.
func Features(in pipeline.Schema, featuresCol string) (pipeline.Field, error) {
	field, err := in.Input(featuresCol, pipeline.TypeVector)
	if err == nil || featuresCol != "" {
		return field, err
	}
	if f, missing := in.Field("features"); missing == nil && f.Type == pipeline.TypeVector {
		return f, nil
	}
	if f, ok := lastVector(in); ok {
		return f, nil
	}
	if f, missing := in.Input("features", pipeline.TypeVector); missing == nil { // an open schema
		return f, nil
	}
	return field, err
}

// FeaturesCol returns the featuresCol for the model of an estimator that was
// planned on in. It names the column if that was preferred to a later vector
// column, which becomes the default where a label's indexer is skipped.
func FeaturesCol(params any, in pipeline.Schema, plan pipeline.Plan) string {
	found := plan.Inputs[0].Name
	if last, _ := lastVector(in); found == in.Default() || found == last.Name {
		return column(params, "featuresCol")
	}
	return found
}

func lastVector(in pipeline.Schema) (pipeline.Field, bool) {
	for _, f := range slices.Backward(in.Fields()) {
		if f.Type == pipeline.TypeVector {
			return f, true
		}
	}
	return pipeline.Field{}, false
}

// planScoring plans the columns of a model. width is the size of its output
// vectors, and leaves that of an ensemble's leaf column, or -1 for one tree.
func planScoring(params any, in pipeline.Schema, width, leaves int) (pipeline.Plan, error) {
	features, err := Features(in, column(params, "featuresCol"))
	if err != nil {
		return pipeline.Plan{}, err
	}
	plan := pipeline.Plan{Inputs: []pipeline.Field{features}}
	for _, f := range []pipeline.Field{
		{Name: "rawPrediction", Type: pipeline.TypeVector, Size: width},
		{Name: "probability", Type: pipeline.TypeVector, Size: width},
		{Name: "prediction", Type: pipeline.TypeFloat},
	} {
		if !param.IsLeftOut(params, f.Name+"Col") {
			f.Name = in.OutputName(column(params, f.Name+"Col"), f.Name)
			plan.Outputs = append(plan.Outputs, f)
		}
	}
	switch name := column(params, "leafCol"); {
	case name == "":
	case leaves == OneTree:
		plan.Outputs = append(plan.Outputs, pipeline.Field{Name: name, Type: pipeline.TypeFloat})
	default:
		plan.Outputs = append(plan.Outputs, pipeline.Field{Name: name, Type: pipeline.TypeVector, Size: leaves})
	}
	return plan, nil
}

// OneTree says that a leaf column has a number, and not a vector with one for each tree.
const OneTree = -1

// PlanFit is the Plan of an estimator. Its inputs are the features, the label and any weight.
func PlanFit(params any, in pipeline.Schema) (pipeline.Plan, error) {
	return PlanTreeFit(params, in, 0)
}

// PlanTreeFit is PlanFit for an estimator of so many trees, or of OneTree.
func PlanTreeFit(params any, in pipeline.Schema, trees int) (pipeline.Plan, error) {
	if err := Check(params); err != nil {
		return pipeline.Plan{}, err
	}
	plan, err := planScoring(params, in, 0, trees)
	if err != nil {
		return plan, err
	}
	label, err := in.Input(column(params, "labelCol"), pipeline.TypeFloat)
	if err != nil {
		return pipeline.Plan{}, fmt.Errorf("LabelCol must hold class numbers, such as a StringIndexer writes: %w", err)
	}
	plan.Inputs = append(plan.Inputs, label)
	if name := column(params, "weightCol"); name != "" {
		weight, err := in.Input(name, pipeline.TypeFloat)
		if err != nil {
			return pipeline.Plan{}, fmt.Errorf("WeightCol: %w", err)
		}
		plan.Inputs = append(plan.Inputs, weight)
	}
	return plan, nil
}
