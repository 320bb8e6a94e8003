package feature

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/param"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// VectorAssembler joins numbers and vectors end to end. As in Spark, it leaves
// zeros out, and writes each row sparse or dense, whichever is smaller.
type VectorAssembler struct {
	InputCols []string `param:"inputCols,input"`  // vector or float columns
	OutputCol string   `param:"outputCol,output"` // default "features"

	// HandleInvalid is for nulls, and for NaN in a float column. InvalidKeep
	// writes NaN.
	HandleInvalid InvalidPolicy `param:"handleInvalid" default:"error" oneof:"error skip keep"`
}

// Plan implements [pipeline.Stage].
func (a *VectorAssembler) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(a); err != nil {
		return pipeline.Plan{}, err
	}
	if len(a.InputCols) == 0 {
		return pipeline.Plan{}, param.Errorf("InputCols", "InputCols is empty")
	}
	plan := pipeline.Plan{AcceptsNulls: true, DropsRows: a.HandleInvalid == InvalidSkip}
	size, known := 0, true
	for _, name := range a.InputCols {
		f, err := in.Input(name, pipeline.TypeVector, pipeline.TypeFloat)
		if err != nil {
			return pipeline.Plan{}, err
		}
		width := f.Size
		if f.Type == pipeline.TypeFloat {
			width = 1
		}
		if width > math.MaxInt32-size {
			return pipeline.Plan{}, errTooWide
		}
		plan.Inputs, size, known = append(plan.Inputs, f), size+width, known && width > 0
	}
	if !known {
		size = 0
	}
	plan.Outputs = []pipeline.Field{vectorField(in.OutputName(a.OutputCol, "features"), size)}
	return plan, nil
}

var errTooWide = errors.New("the columns add up to more than 2^31-1 features")

// NewKernel implements [pipeline.Transformer].
func (a *VectorAssembler) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if err := param.Check(a); err != nil {
		return nil, err
	}
	return (&assembler{policy: a.HandleInvalid, fields: p.Inputs}).run, nil
}

type assembler struct {
	policy InvalidPolicy
	fields []pipeline.Field

	indices       []int32
	values, dense []float64
	out           linalg.Builder
}

func (a *assembler) run(_ context.Context, b *pipeline.Batch) (err error) {
	a.out.Reset()
	for row := range b.Len() {
		size, err := a.gather(b, row)
		if err == nil {
			err = a.emit(size)
		}
		if err != nil {
			return &pipeline.RowError{Row: row, Err: err}
		}
	}
	b.Out[0], err = vectorColumn(&a.out)
	return err
}

// gather collects the values of a row that are not zero, and returns its size.
func (a *assembler) gather(b *pipeline.Batch, row int) (size int, err error) {
	a.indices, a.values = a.indices[:0], a.values[:0]
	for k := range b.In {
		c := &b.In[k]
		var v linalg.Vector
		invalid := c.IsNull(row)
		if c.Type() == pipeline.TypeFloat {
			v = linalg.NewDense(c.Floats()[row : row+1])
			invalid = invalid || math.IsNaN(c.Floats()[row])
		} else {
			v = c.Vectors().Row(row)
		}
		switch {
		case v.Len() > math.MaxInt32-size:
			return 0, errTooWide
		case !invalid:
			for i, x := range v.All() {
				if x != 0 {
					a.indices, a.values = append(a.indices, int32(size+i)), append(a.values, x)
				}
			}
		case a.policy == InvalidKeep:
			for i := range v.Len() {
				a.indices, a.values = append(a.indices, int32(size+i)), append(a.values, math.NaN())
			}
		case a.policy == InvalidSkip:
			b.Drop(row)
		default:
			return 0, fmt.Errorf("column %q is null or NaN; HandleInvalid can skip or keep such rows", a.fields[k].Name)
		}
		size += v.Len()
	}
	return size, nil
}

func (a *assembler) emit(size int) error {
	if 1.5*float64(len(a.values))+2 < float64(size) { // Spark 4.3's rule; at exactly equal, 3.5 is sparse
		v, err := linalg.NewSparse(size, a.indices, a.values)
		a.out.Append(v)
		return err
	}
	a.dense = slices.Grow(a.dense[:0], size)[:size]
	clear(a.dense)
	for k, i := range a.indices {
		a.dense[i] = a.values[k]
	}
	a.out.Append(linalg.NewDense(a.dense))
	return nil
}
