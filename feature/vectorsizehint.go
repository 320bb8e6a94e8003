package feature

import (
	"context"
	"fmt"

	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// VectorSizeHint makes sure that a column's vectors have one size, and writes
// nothing. Spark needs it before a VectorAssembler on a stream; textml does not.
type VectorSizeHint struct {
	InputCol string `param:"inputCol,input"` // a vector column

	// Size is that of the vectors. As in Spark, it has no default.
	Size int `param:"size" range:"[0,2147483647]"`
	// HandleInvalid is for nulls and for vectors of another size: InvalidError,
	// InvalidSkip or InvalidOptimistic.
	HandleInvalid InvalidPolicy `param:"handleInvalid" default:"error" oneof:"error skip optimistic"`
}

// Plan implements [pipeline.Stage].
func (h *VectorSizeHint) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(h); err != nil {
		return pipeline.Plan{}, err
	}
	input, err := in.Input(h.InputCol, pipeline.TypeVector)
	if err == nil && input.Size != 0 && h.HandleInvalid != InvalidSkip {
		err = h.checkSize(input.Name, input.Size)
	}
	// DropsRows makes a stage run although nobody reads from it.
	return pipeline.Plan{Inputs: []pipeline.Field{input}, AcceptsNulls: true, DropsRows: h.HandleInvalid != InvalidOptimistic}, err
}

func (h *VectorSizeHint) checkSize(column string, size int) error {
	if size != h.Size {
		return fmt.Errorf("column %q has vectors of size %d, not %d", column, size, h.Size)
	}
	return nil
}

// NewKernel implements [pipeline.Transformer].
func (h *VectorSizeHint) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return func(_ context.Context, b *pipeline.Batch) error {
		for row, v := range b.In[0].Vectors().All() {
			switch null := b.In[0].IsNull(row); {
			case !null && v.Len() == h.Size || h.HandleInvalid == InvalidOptimistic:
			case h.HandleInvalid == InvalidSkip:
				b.Drop(row)
			case null:
				return &pipeline.RowError{Row: row, Err: fmt.Errorf("column %q is null", p.Inputs[0].Name)}
			default:
				return &pipeline.RowError{Row: row, Err: h.checkSize(p.Inputs[0].Name, v.Len())}
			}
		}
		return nil
	}, param.Check(h)
}
