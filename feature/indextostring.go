package feature

import (
	"context"
	"fmt"

	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// IndexToString turns class numbers back into their labels. A null stays null,
// and a number that has no label is an error.
type IndexToString struct {
	InputCol  string `param:"inputCol,input"`   // a float column
	OutputCol string `param:"outputCol,output"` // default "predictedLabel"

	// Labels has the label of each number. By default they are those that the
	// input column carries, as the output of a StringIndexerModel does.
	Labels []string `param:"labels"`
}

// Plan implements [pipeline.Stage].
func (s *IndexToString) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(s); err != nil {
		return pipeline.Plan{}, err
	}
	plan, err := unary(in, s.InputCol, pipeline.TypeFloat, pipeline.Field{Name: s.OutputCol, Type: pipeline.TypeString}, "predictedLabel")
	plan.AcceptsNulls = true
	return plan, err
}

// NewKernel implements [pipeline.Transformer].
func (s *IndexToString) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if err := param.Check(s); err != nil {
		return nil, err
	}
	labels := s.Labels
	if len(labels) == 0 {
		labels = p.Inputs[0].Labels // not there in Plan, if an earlier stage is yet to be fitted
	}
	if len(labels) == 0 {
		return nil, fmt.Errorf("column %q carries no labels, and Labels is empty", p.Inputs[0].Name)
	}
	var out []string
	var nulls []bool
	return func(_ context.Context, b *pipeline.Batch) error {
		out, nulls = out[:0], nulls[:0]
		anyNull := false
		for row, x := range b.In[0].Floats() {
			null := b.In[0].IsNull(row)
			if null {
				x, anyNull = 0, true
			}
			if !(x > -1 && x < float64(len(labels))) { // Spark cuts a fraction off
				return &pipeline.RowError{Row: row, Err: fmt.Errorf("column %q has %v, and there are labels for 0 to %d", p.Inputs[0].Name, x, len(labels)-1)}
			}
			out, nulls = append(out, labels[int(x)]), append(nulls, null)
		}
		if b.Out[0] = pipeline.StringColumn(out); anyNull {
			b.Out[0] = b.Out[0].WithNulls(nulls)
		}
		return nil
	}, nil
}
