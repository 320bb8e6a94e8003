package feature

import (
	"context"
	"errors"
	"fmt"
	"math"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A SelectionMode says how many features a selector keeps, by the p-values of their tests.
type SelectionMode string

// The modes, with Spark's values. The empty mode is SelectTop.
const (
	SelectTop        SelectionMode = "numTopFeatures" // a number of the best
	SelectPercentile SelectionMode = "percentile"     // a share of the best
	SelectFPR        SelectionMode = "fpr"            // those with a p-value under a limit
	SelectFDR        SelectionMode = "fdr"            // as many as keep the false discovery rate within a limit
	SelectFWE        SelectionMode = "fwe"            // those with a p-value under a limit over the number of features
)

// planSelector is the Plan of a selector that is yet to be fitted.
func planSelector(params any, in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(params); err != nil {
		return pipeline.Plan{}, err
	}
	column := func(name string) string {
		value, _ := param.Get[string](params, name)
		return value
	}
	plan, err := new(selection).plan(in, column("featuresCol"), column("outputCol"))
	if err != nil {
		return plan, err
	}
	label, err := in.Input(column("labelCol"), pipeline.TypeFloat)
	if err != nil {
		return pipeline.Plan{}, fmt.Errorf("LabelCol must hold numbers, such as a StringIndexer writes: %w", err)
	}
	plan.Inputs = append(plan.Inputs, label)
	return plan, nil
}

// A selection is what both selectors learn.
type selection struct {
	kept  predictor.FeatureSet
	least int // the size of the smallest vector that has them all
}

func newSelection(params any, selected []int) (selection, error) {
	if err := param.Check(params); err != nil {
		return selection{}, fmt.Errorf("feature: %w", err)
	}
	var s selection
	features := make([]int32, len(selected))
	for k, i := range selected {
		if i < 0 || i >= math.MaxInt32 {
			return s, fmt.Errorf("feature: no vector has the selected feature %d", i)
		}
		features[k], s.least = int32(i), max(s.least, i+1)
	}
	if s.kept = predictor.FeatureSetOf(s.least, features); len(s.kept.Indices) < len(selected) {
		return s, errors.New("feature: a feature is selected twice")
	}
	return s, nil
}

func (s *selection) features() []int {
	out := make([]int, len(s.kept.Indices))
	for k, i := range s.kept.Indices {
		out[k] = int(i)
	}
	return out
}

func (s *selection) plan(in pipeline.Schema, featuresCol, outputCol string) (pipeline.Plan, error) {
	input, err := predictor.Features(in, featuresCol)
	if err == nil && input.Size != 0 {
		err = s.checkSize(input.Name, input.Size)
	}
	output := vectorField(in.OutputName(outputCol, "selected"), len(s.kept.Indices))
	return pipeline.Plan{Inputs: []pipeline.Field{input}, Outputs: []pipeline.Field{output}}, err
}

func (s *selection) checkSize(column string, size int) error {
	if size < s.least {
		return fmt.Errorf("column %q has vectors of size %d, but the model selects feature %d", column, size, s.least-1)
	}
	return nil
}

func (s *selection) newKernel(p pipeline.Plan) pipeline.Kernel {
	var (
		indices []int32
		values  []float64
		out     linalg.Builder
	)
	size := len(s.kept.Indices)
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		in := b.In[0].Vectors()
		if err := s.checkSize(p.Inputs[0].Name, in.Row(0).Len()); err != nil {
			return err
		}
		out.Reset()
		for _, v := range in.All() {
			indices, values = indices[:0], values[:0]
			for i, x := range v.All() {
				if i >= s.least {
					break
				}
				if k := s.kept.Find(i); k < size {
					indices, values = append(indices, int32(k)), append(values, x)
				}
			}
			selected := linalg.NewDense(values)
			if !v.IsDense() {
				selected, _ = linalg.NewSparse(size, indices, values) // they rise as v's do
			}
			out.Append(selected)
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}
}
