package feature

import (
	"context"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// OneHotEncoder learns how many categories a column of category numbers has.
// Its model writes a sparse vector with a 1 at the row's number.
type OneHotEncoder struct {
	InputCol  string `param:"inputCol,input"`   // a float column
	OutputCol string `param:"outputCol,output"` // default "encoded"
	// InputCols and OutputCols, in place of the two above, encode several columns.
	InputCols  []string `param:"inputCols,input"`
	OutputCols []string `param:"outputCols,output"`

	// KeepLast gives the last category a position too. Otherwise it is the vector
	// of zeros. It is Spark's dropLast=false.
	KeepLast bool `param:"dropLast,negated"`
	// HandleInvalid is InvalidError, or InvalidKeep to put the numbers that are no
	// category into one more, which is then the last. A null stays null.
	HandleInvalid InvalidPolicy `param:"handleInvalid" default:"error" oneof:"error keep"`
}

// Plan implements [pipeline.Stage].
func (e *OneHotEncoder) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(e); err != nil {
		return pipeline.Plan{}, err
	}
	inputs, outputs, err := columnPairs(e.InputCol, e.OutputCol, e.InputCols, e.OutputCols)
	plan := pipeline.Plan{AcceptsNulls: true}
	for i := range inputs {
		p, err := unary(in, inputs[i], pipeline.TypeFloat, vectorField(outputs[i], 0), "encoded")
		if err == nil {
			in, err = in.After(p)
		}
		if err != nil {
			return pipeline.Plan{}, err
		}
		plan.Inputs, plan.Outputs = append(plan.Inputs, p.Inputs...), append(plan.Outputs, p.Outputs...)
	}
	return plan, err
}

// FitStage implements [pipeline.Estimator]. Its error is [errors.ErrUnsupported].
func (e *OneHotEncoder) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return nil, predictor.LoadsOnly("OneHotEncoder")
}

// A OneHotEncoderModel turns category numbers into sparse vectors. As in Spark,
// it cuts a fraction off.
type OneHotEncoderModel struct {
	params OneHotEncoder
	sizes  []int
}

// NewOneHotEncoderModel returns the model of the given number of categories for
// each input column. With nil it takes them from the labels that the columns
// carry, as the OneHotEncoder of Spark 2 did.
func NewOneHotEncoderModel(params OneHotEncoder, categorySizes []int) (*OneHotEncoderModel, error) {
	if err := param.Check(&params); err != nil {
		return nil, fmt.Errorf("feature: %w", err)
	}
	bad := func(n int) bool { return n < 1 || n >= math.MaxInt32 }
	if columns := max(len(params.InputCols), 1); categorySizes != nil && len(categorySizes) != columns ||
		slices.ContainsFunc(categorySizes, bad) {
		return nil, fmt.Errorf("feature: %.80s are not the numbers of categories of %d columns",
			fmt.Sprint(categorySizes), columns)
	}
	return &OneHotEncoderModel{deepcopy.Of(params), slices.Clone(categorySizes)}, nil
}

// Params returns the parameters that the model was fitted with.
func (m *OneHotEncoderModel) Params() OneHotEncoder { return deepcopy.Of(m.params) }

// CategorySizes returns a copy of the number of categories of each input column.
func (m *OneHotEncoderModel) CategorySizes() []int { return slices.Clone(m.sizes) }

func (m *OneHotEncoderModel) categories(p pipeline.Plan, column int) int {
	if m.sizes == nil {
		return len(p.Inputs[column].Labels)
	}
	return m.sizes[column]
}

// Plan implements [pipeline.Stage].
func (m *OneHotEncoderModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	plan, err := m.params.Plan(in)
	for k := range plan.Outputs {
		size := m.categories(plan, k)
		if size == 0 {
			return pipeline.Plan{}, fmt.Errorf("column %q carries no labels, so its number of categories is not known",
				plan.Inputs[k].Name)
		}
		if m.params.HandleInvalid == InvalidKeep {
			size++
		}
		if !m.params.KeepLast {
			size--
		}
		plan.Outputs[k].Size = size
	}
	return plan, err
}

// NewKernel implements [pipeline.Transformer].
func (m *OneHotEncoderModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	encoders := make([]oneHot, len(p.Inputs))
	for k := range encoders {
		encoders[k] = oneHot{
			name: p.Inputs[k].Name, categories: m.categories(p, k), size: p.Outputs[k].Size,
			keep: m.params.HandleInvalid == InvalidKeep, one: [1]float64{1},
		}
	}
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		for k := 0; k < len(encoders) && err == nil; k++ {
			b.Out[k], err = encoders[k].encode(b.In[k])
		}
		return err
	}, nil
}

// A oneHot is the kernel of one column.
type oneHot struct {
	name             string
	categories, size int
	keep             bool

	index [1]int32
	one   [1]float64
	nulls []bool
	out   linalg.Builder
}

func (h *oneHot) encode(in pipeline.Column) (pipeline.Column, error) {
	h.out.Reset()
	h.nulls = h.nulls[:0]
	for row, x := range in.Floats() {
		h.nulls, h.index[0] = append(h.nulls, in.IsNull(row)), int32(h.categories)
		switch {
		case in.IsNull(row):
		case x >= 0 && x < float64(h.categories):
			h.index[0] = int32(x)
		case !h.keep:
			err := fmt.Errorf("column %q has %v, and its categories are 0 to %d; HandleInvalid can keep such rows",
				h.name, x, h.categories-1)
			return pipeline.Column{}, &pipeline.RowError{Row: row, Err: err}
		}
		stored := 0
		if int(h.index[0]) < h.size {
			stored = 1
		}
		v, _ := linalg.NewSparse(h.size, h.index[:stored], h.one[:stored]) // the index is below the size
		h.out.Append(v)
	}
	c, err := vectorColumn(&h.out)
	if slices.Contains(h.nulls, true) {
		c = c.WithNulls(h.nulls)
	}
	return c, err
}
